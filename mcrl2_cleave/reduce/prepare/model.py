"""The model that a question is about, with everything derived from it on demand."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.errors import InputError, NoCutError
from mcrl2_cleave.lps.globals import fix_globals
from mcrl2_cleave.lps.normalise import Normalised
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import free_in
from mcrl2_cleave.partition.candidates import Candidate, Proposer
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.groups import matching, named_partition, resized, share
from mcrl2_cleave.partition.registry import Registry
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.prepare.form import Form
from mcrl2_cleave.reduce.prepare.knowledge import Knowledge
from mcrl2_cleave.reduce.prepare.observer import Hiding, Observer
from mcrl2_cleave.reduce.prepare.sampler import Sampler
from mcrl2_cleave.reduce.report import SummandReport
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.unfold.marks import MISSHAPEN

_log = logging.getLogger(__name__)


@dataclass
class _Derived:
    """What follows from the fields of a `PreparedModel`, once someone has needed it."""

    # Not by `cached_property`: in Python 3.11 a route that pauses in one holds up all others.
    normalised: Normalised | None = None
    proposer: Proposer | None = None


@dataclass(frozen=True, eq=False)
class PreparedModel:
    """A model in one form, as one observer sees it, with how the user wants it cut.

    It never changes. What is learned on the way goes to `knowledge`, which its variants share.
    """

    original: LinearProcess
    cut: Cut
    registry: Registry
    knowledge: Knowledge
    form: Form
    observer: Observer = field(default_factory=Hiding)
    invariant: Invariant = field(default_factory=Invariant)
    _derived: _Derived = field(default_factory=_Derived, init=False, repr=False)

    def observed_by(self, observer: Observer) -> PreparedModel:
        return replace(self, observer=observer, form=self.knowledge.folded)

    def in_form(self, form: Form) -> PreparedModel:
        return replace(self, form=form)

    def under(self, invariant: Term) -> PreparedModel:
        return replace(self, invariant=Invariant(invariant, self.cut.use_next_state))

    @property
    def run(self) -> Run:
        return self.knowledge.run

    def for_cutting(self, *, proved: bool = False) -> PreparedModel:
        """In the form whose parameters the user names, or else in the one that cuts better.

        With `proved`, an unfolding must be known never to leave its shape.
        """
        knowledge, names = self.knowledge, [*chain(*self.cut.parameters), *self.cut.shared]
        if names:
            with suppress(InputError):
                matching(knowledge.folded.process, names)
                return self
        unasked = not names and self.sampler.is_builtin and self.may_cut_unfolded
        wanted = self.may_cut_unfolded if names else unasked and knowledge.is_lumped()
        form = knowledge.unfolded() if wanted else None
        if form is None or form.unfolding is None or (proved and not form.unfolding.proved):
            return self
        return self.in_form(form) if names or self.pays(form) else self

    @property
    def may_cut_unfolded(self) -> bool:
        """An invariant speaks of the parameters as they were written."""
        return self.cut.unfold and self.cut.invariant is None and self.invariant == Invariant()

    def pays(self, unfolded: Form) -> bool:
        """Whether the same work shows about as much of the unfolded form as of the folded one."""
        census = unfolded.sampler.first()
        if unfolded.is_misshapen():
            return False
        folded = self.knowledge.folded.sampler.first().sample.states
        return len(self.original.parameters) < 2 or budgets.GROWTH * census.sample.states >= folded

    @property
    def sampler(self) -> Sampler:
        return self.form.sampler

    def sample(self) -> Census:
        """The first sample of the whole process."""
        return self.sampler.first()

    @property
    def normalised(self) -> Normalised:
        """Without what the observer never sees. Its origins are summands of the original."""
        if self._derived.normalised is None:
            shared, origins = self.knowledge.normalised(self.form), dict[Summand, int]()
            for summand, origin in zip(shared.process.summands, shared.origins, strict=True):
                origins.setdefault(self._visible(summand), origin)
            visible = shared.process._replace(summands=tuple(origins))
            self._derived.normalised = Normalised(visible, tuple(origins.values()))
        return self._derived.normalised

    def _visible(self, summand: Summand) -> Summand:
        actions = self.observer.of_summand(summand.actions)
        if summand.actions in (actions, (MISSHAPEN,)):
            return summand
        visible = summand._replace(actions=actions)
        used = free_in(visible.terms())
        return visible._replace(variables=tuple(v for v in summand.variables if v in used))

    @property
    def process(self) -> LinearProcess:
        return self.normalised.process

    @property
    def proposer(self) -> Proposer:
        if self._derived.proposer is None:
            pulse = self.run.watch.pulse
            self._derived.proposer = Proposer(self.process, self.registry, self.sample, pulse)
        return self._derived.proposer

    def require_parameters(self) -> None:
        count = len(self.form.process.parameters)
        if count < 2 and not self.cut.parameters:
            raise NoCutError(
                f"the process has {'only one parameter' if count else 'no parameters'}, "
                "so there is nothing to split"
            )

    def requested_partition(self, count: int | None = None) -> tuple[str | None, Partition]:
        """The partition that the user listed, or that of the heuristic that they named."""
        if self.cut.parameters:
            return None, named_partition(self.process, self.cut.parameters, self.cut.shared)
        heuristic, partition = self.proposer.named(self.cut.partition)
        ways = self._ways(heuristic, partition, count)
        return heuristic, ways[0][1] if len(ways) == 1 else self.proposer.ranked(ways)[0].partition

    def _ways(
        self, name: str, partition: Partition, count: int | None
    ) -> list[tuple[str, Partition]]:
        sized = [partition] if count is None else resized(self.process, partition, count)
        shared = matching(self.process, self.cut.shared)
        return [(name, share(self.process, way, shared)) for way in sized]

    def candidates(self, count: int | None = None) -> list[Candidate]:
        """The cuts that the heuristics propose, cheapest first; in `count` components if given."""
        proposals = [
            way
            for name, partition in self.proposer.proposals().items()
            if len(partition) > 1
            for way in self._ways(name, partition, count)
        ]
        candidates = self.proposer.ranked(proposals)
        for c in candidates:
            _log.debug("%s: %d components, cost %d", c.heuristic, len(c.partition), c.cost)
        return candidates

    def matrix(self) -> tuple[SummandReport, ...]:
        """What each summand reads and writes: once normalised, if the run got that far."""
        process = self.process if self._derived.normalised else self.form.process
        position = {parameter: i for i, parameter in enumerate(process.parameters)}

        def names(variables: Iterable[Variable]) -> tuple[str, ...]:
            known = sorted((v for v in variables if v in position), key=position.__getitem__)
            return tuple(parameter.name for parameter in known)

        def row(summand: Summand) -> SummandReport:
            changes = [(p, v) for p, v in summand.updates if p is not v or p in summand.variables]
            changing = summand._replace(updates=tuple(changes))
            actions = tuple(action.label.name for action in summand.actions)
            return SummandReport(actions, names(changing.reads()), names(changing.writes()))

        return tuple(map(row, process.summands))


def prepare(original: LinearProcess, cut: Cut, run: Run, registry: Registry) -> PreparedModel:
    """The model as it was written, with nothing hidden and nothing learned yet."""
    # Every route and engine has to give the global variables the same values.
    process = fix_globals(original) if original.global_variables else original
    if not cut.automatic and not cut.parameters:
        registry.heuristic(cut.partition)
    knowledge = Knowledge(process, run, split_summands=cut.split_summands)
    return PreparedModel(original, cut, registry, knowledge, knowledge.folded)
