"""The process that a run works on, with everything derived from it on demand."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import chain

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.errors import InputError, NoCutError
from mcrl2_cleave.lps.globals import fix_globals
from mcrl2_cleave.lps.normalise import Normalised, normalise
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.lps.traversal import free_in
from mcrl2_cleave.partition.candidates import Candidate, Proposer
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.groups import matching, named_partition, resized, share
from mcrl2_cleave.partition.registry import Registry
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.prepare.form import Form, Model
from mcrl2_cleave.reduce.prepare.observer import Hiding, Observer
from mcrl2_cleave.reduce.prepare.sampler import Sampler
from mcrl2_cleave.reduce.report import SummandReport
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.unfold.marks import MISSHAPEN

_log = logging.getLogger(__name__)


class Subject:
    """A model in one form, as one observer sees it."""

    def __init__(self, original: LinearProcess, cut: Cut, run: Run, registry: Registry) -> None:
        self.original, self.cut, self.registry = original, cut, registry
        self.invariant = Invariant()
        self.observer: Observer = Hiding()
        # Every route and engine has to give the global variables the same values.
        self.model = Model(fix_globals(original) if original.global_variables else original, run)
        self.form = self.model.folded
        self._normalised: Normalised | None = None
        if not cut.automatic and not cut.parameters:
            registry.heuristic(cut.partition)

    def observed_by(self, observer: Observer) -> Subject:
        other = self.in_form(self.model.folded)
        other.observer = observer
        return other

    def in_form(self, form: Form) -> Subject:
        other = copy(self)
        other.form, other._normalised = form, None
        vars(other).pop("proposer", None)
        return other

    def for_cutting(self, *, proved: bool = False) -> Subject:
        """In the form whose parameters the user names, or else in the one that cuts better.

        With `proved`, an unfolding must be known never to leave its shape.
        """
        model, names = self.model, [*chain(*self.cut.parameters), *self.cut.shared]
        if names:
            with suppress(InputError):
                matching(model.folded.process, names)
                return self
        unasked = not names and self.sampler.is_builtin and self.may_cut_unfolded
        wanted = self.may_cut_unfolded if names else unasked and model.is_lumped()
        form = model.unfolded() if wanted else None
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
        folded = self.model.folded.sampler.first().sample.states
        return len(self.original.parameters) < 2 or budgets.GROWTH * census.sample.states >= folded

    @property
    def sampler(self) -> Sampler:
        return self.form.sampler

    def sample(self) -> Census:
        """The first sample of the whole process."""
        return self.sampler.first()

    def normalise(self) -> LinearProcess:
        """The form's normalised process with nothing hidden, which all observers share."""
        form, watch = self.form, self.model.run.watch
        if form.normalised is None:
            watch.stage("normalising")
            made = normalise(form.process, watch.pulse, split_disjunctions=self.cut.split_summands)
            if form.unfolding is not None:
                made = made._replace(origins=tuple(form.unfolding.origins[i] for i in made.origins))
            form.normalised = made
        return form.normalised.process

    def explore_normalised(self) -> None:
        """Summands that read less hit their caches more, unless they only became more."""
        process, made = self.normalise(), self.form.normalised
        if made and not made.clustered and process.summands != self.form.process.summands:
            self.sampler.summands = process

    @property
    def normalised(self) -> Normalised:
        """Without what the observer never sees. Its origins are summands of the original."""
        if self._normalised is None:
            process, origins = self.normalise(), dict[Summand, int]()
            assert self.form.normalised is not None
            for summand, origin in zip(process.summands, self.form.normalised.origins, strict=True):
                origins.setdefault(self._visible(summand), origin)
            visible = process._replace(summands=tuple(origins))
            self._normalised = Normalised(visible, tuple(origins.values()))
        return self._normalised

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

    @cached_property
    def proposer(self) -> Proposer:
        return Proposer(self.process, self.registry, self.sample, self.model.run.watch.pulse)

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
        process = self.process if self._normalised else self.form.process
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
