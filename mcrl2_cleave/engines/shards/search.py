"""Driving the search through a product or a process that shards do together."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import accumulate
from typing import Any, Self, TypeVar

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.shards.interface import Shards, awaited, start_all
from mcrl2_cleave.engines.shards.system import ShardedLts
from mcrl2_cleave.engines.shards.worker import ShardWorker, Stretch
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.pulse import Pulse

T = TypeVar("T")

Valuation = tuple[Term, ...]

# The shards rest after so long unless they are asked to go on. Asking takes a hundredth of that.
_STRETCH_SECONDS = 1.0


class ShardedSearch:
    """The counts are over all shards, as of the last stretch."""

    def __init__(self, shards: Shards, beginning: Background[list[None]]) -> None:
        self.states, self.expanded, self.transitions = 1, 0, 0
        self.complete = False
        self.rate = 0.0
        """Transitions a second, in the last stretch."""
        self.escaped: set[int] = set()
        self.labels: list[MultiAction] = []
        self._shards = shards
        self._beginning: Background[list[None]] | None = beginning
        self._stretch: Background[list[Stretch]] | None = None
        self._starts = [0]

    @classmethod
    def of_product(
        cls, shards: Shards, network: Network, escapes: Collection[int], keep: bool
    ) -> Self:
        return cls(shards, start_all(shards, ShardWorker.begin_product, network, escapes, keep))

    @classmethod
    def of_process(cls, shards: Shards, process: LinearProcess, summands: LinearProcess) -> Self:
        """`summands` is any process with the same states and steps."""
        return cls(shards, start_all(shards, ShardWorker.begin_process, process, summands))

    def advance(self, seconds: float, pulse: Pulse) -> None:
        """Keep the shards at work, and wait at most so long for news of them."""

        def own_pulse(states: int, transitions: int) -> None:
            pulse(self.states, self.transitions)

        if self._beginning is not None:
            if not self._beginning.wait(seconds, own_pulse):
                return
            self._beginning.result(own_pulse)
            self._beginning = None
        if self._stretch is None:
            self._stretch = start_all(self._shards, ShardWorker.explore, _STRETCH_SECONDS)
        if self._stretch.wait(seconds, own_pulse):
            stretch, self._stretch = self._stretch, None
            self._note(stretch.result(own_pulse))

    def _note(self, stretches: Sequence[Stretch]) -> None:
        transitions = sum(stretch.transitions for stretch in stretches)
        self.rate = (transitions - self.transitions) / max(1e-6, stretches[0].seconds)
        self.transitions = transitions
        self._starts = list(accumulate((stretch.states for stretch in stretches), initial=0))
        self.states = self._starts[-1]
        self.expanded = sum(stretch.expanded for stretch in stretches)
        self.complete = stretches[0].complete
        self.escaped.update(*(stretch.escaped for stretch in stretches))
        self.labels += stretches[0].new_labels

    def witnesses(self, pulse: Pulse) -> list[int]:
        """Of a complete exploration: for each summand that fired, states in which it did."""
        found = awaited(start_all(self._shards, ShardWorker.witnesses), pulse)
        return [self._starts[rank] + state for rank, own in enumerate(found) for state in own]

    def steps_at(
        self, states: Sequence[int], pulse: Pulse
    ) -> list[tuple[Valuation, set[tuple[MultiAction, Valuation]]]]:
        """Of a complete exploration: these states with their steps, as the shards keep them."""
        rows = {
            state: [(label, self._starts[shard] + target) for label, shard, target in row]
            for state, row in self._ask(ShardWorker.steps_of, states, pulse).items()
        }
        targets = {target for row in rows.values() for _, target in row}
        values = self._ask(ShardWorker.valuations, targets.union(states), pulse)
        return [
            (values[state], {(self.labels[label], values[target]) for label, target in rows[state]})
            for state in states
        ]

    def _ask(
        self, method: Callable[[Any, list[int]], list[T]], states: Iterable[int], pulse: Pulse
    ) -> dict[int, T]:
        owned: dict[int, list[int]] = {}
        for state in states:
            rank = bisect_right(self._starts, state) - 1
            owned.setdefault(rank, []).append(state - self._starts[rank])
        call = self._shards.start(method, {rank: (own,) for rank, own in owned.items()})
        return {
            self._starts[rank] + state: answer
            for (rank, own), answers in zip(owned.items(), awaited(call, pulse), strict=True)
            for state, answer in zip(own, answers, strict=True)
        }

    def take(self, pulse: Pulse) -> ShardedLts:
        """The transitions of a complete search. The values of the states are freed."""
        call = start_all(self._shards, ShardWorker.end_search)
        return ShardedLts(self._shards, awaited(call, pulse, self.states, self.transitions))

    def close(self) -> None:
        self._shards.close()
