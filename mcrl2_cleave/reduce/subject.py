"""The process that a run works on, with everything derived from it on demand."""

from __future__ import annotations

import logging
from collections.abc import Collection, Iterable
from functools import cached_property

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.errors import NoCutError, unknown
from mcrl2_cleave.lps.normalise import Normalised, normalise
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.partition.candidates import Candidate, Proposer
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.groups import matching, named_partition, resized, share
from mcrl2_cleave.partition.registry import Registry
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.report import SummandReport
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.sampling import Sampler

_log = logging.getLogger(__name__)


class Subject:
    def __init__(
        self,
        original: LinearProcess,
        cut: Cut,
        run: Run,
        registry: Registry,
        hide: Collection[str] = (),
    ) -> None:
        actions = list(dict.fromkeys(label.name for label in original.action_labels))
        for name in hide:
            if name not in actions:
                raise unknown("action", name, actions)
        self.original, self.cut, self.hide = original, cut, frozenset(hide)
        self.invariant = Invariant()
        self.sampler = Sampler(original, run.learning.engines, run.watch, lambda: self.process)
        self.registry = registry
        self._shared = matching(original, cut.shared)
        if not cut.automatic and not cut.parameters:
            registry.heuristic(cut.partition)

    @cached_property
    def normalised(self) -> Normalised:
        summands = tuple(
            s._replace(actions=tuple(a for a in s.actions if a.label.name not in self.hide))
            for s in self.original.summands
        )
        visible = self.original._replace(summands=summands)
        return normalise(visible, split_disjunctions=self.cut.split_summands)

    @property
    def process(self) -> LinearProcess:
        return self.normalised.process

    @cached_property
    def proposer(self) -> Proposer:
        return Proposer(self.process, self.registry, lambda: self.sampler.at(0))

    def sample(self) -> Census:
        """The first sample of the whole process."""
        return self.sampler.at(0)

    def require_parameters(self) -> None:
        count = len(self.original.parameters)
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
        return [(name, share(self.process, way, self._shared)) for way in sized]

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
        process = self.process if "normalised" in vars(self) else self.original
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
