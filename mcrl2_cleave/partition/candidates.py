"""Gathering the partitions that the heuristics propose, and ranking them."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.errors import PluginError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.cost import CostModel
from mcrl2_cleave.partition.registry import Registry, proposal_of
from mcrl2_cleave.partition.view import ProcessView

_log = logging.getLogger(__name__)


class Candidate(NamedTuple):
    """A proposed partition, with its estimated cost."""

    heuristic: str
    partition: Partition
    cost: int


class Proposer:
    """Asks the heuristics of a registry about one normalised process."""

    def __init__(
        self, process: LinearProcess, registry: Registry, census: Callable[[], Census], pulse: Pulse
    ) -> None:
        self.view = ProcessView(process, census)
        self._process, self._registry, self._census = process, registry, census
        self._pulse = pulse

    def named(self, name: str) -> tuple[str, Partition]:
        """One heuristic's partition, or the one by dependencies if it sees no cut."""
        partition = proposal_of(self._registry.heuristic(name), self.view, self._process)
        if len(partition) < 2 and name != "dependency":
            _log.warning(
                "heuristic %s would leave one side empty; cutting by dependencies instead", name
            )
            return self.named("dependency")
        return name, partition

    def proposals(self) -> dict[str, Partition]:
        """The answer of every heuristic that works, whether or not it is a cut."""
        found = {}
        for name, (heuristic, _) in self._registry.heuristics.items():
            self._pulse(0, 0)
            try:
                found[name] = proposal_of(heuristic, self.view, self._process)
            except PluginError as error:
                self._registry.report(error)
        return found

    def ranked(self, proposals: Sequence[tuple[str, Partition]]) -> list[Candidate]:
        """The distinct cuts among the proposals, cheapest first."""
        candidates: dict[frozenset[object], Candidate] = {}
        for name, partition in proposals:
            if frozenset(partition) not in candidates:
                candidates[frozenset(partition)] = Candidate(name, partition, self.cost(partition))
        return sorted(candidates.values(), key=lambda candidate: candidate.cost)

    def cost(self, partition: Partition) -> int:
        return self._model.estimate(partition, self._pulse)

    @cached_property
    def _model(self) -> CostModel:
        return CostModel(self._process, self._census())
