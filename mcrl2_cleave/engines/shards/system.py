"""A transition system that stays in its shards."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, TypeVar

from mcrl2_cleave.engines.shards.interface import Shards, awaited, start_all
from mcrl2_cleave.engines.shards.worker import ShardCounts, ShardWorker
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.shards.shard import Gatherer
from mcrl2_cleave.lts.system import Lts

T = TypeVar("T")

_log = logging.getLogger(__name__)

_SECONDS_BETWEEN_REPORTS = 1.0


class ShardedLts:
    """All its states are reachable. Unlike an `Lts` it is changed in place, to save memory."""

    def __init__(self, shards: Shards, counts: Sequence[ShardCounts]) -> None:
        self._shards = shards
        self._note(counts)

    def relabel(self, images: Sequence[int], pulse: Pulse) -> None:
        self._note(self._call(pulse, self.states, ShardWorker.relabel, images))

    def minimise(self, equivalence: Equivalence, strong: Collection[int], pulse: Pulse) -> None:
        self._call(pulse, 1, ShardWorker.begin_refining, equivalence, strong)
        blocks, final = 1, False
        while not final:
            reports = self._call(pulse, blocks, ShardWorker.refine, _SECONDS_BETWEEN_REPORTS)
            blocks, final = reports[0]
        self._note(self._call(pulse, blocks, ShardWorker.end_refining))

    def export(self, add_rows: Callable[[int, bytes], None], pulse: Pulse) -> None:
        """Hand over the rows in order, a piece at a time, while the next piece is on its way."""
        starts = list(accumulate((shard.states for shard in self._counts), initial=0))
        for rank, shard in enumerate(self._counts):
            first, call = 0, self._shards.start(ShardWorker.export, {rank: (0, starts)})
            while True:
                ((end, words),) = awaited(call, pulse, self.states, self.transitions)
                if end < shard.states:
                    call = self._shards.start(ShardWorker.export, {rank: (end, starts)})
                add_rows(starts[rank] + first, words)
                pulse(self.states, self.transitions)
                if (first := end) == shard.states:
                    break

    def gathered(self, pulse: Pulse) -> Lts:
        """Move it to this process."""
        gatherer = Gatherer()
        self.export(gatherer.add_rows, pulse)
        self.close()
        return gatherer.take()

    def close(self) -> None:
        self._shards.close()

    def _call(
        self, pulse: Pulse, states: int, method: Callable[..., T], *arguments: Any
    ) -> list[T]:
        return awaited(start_all(self._shards, method, *arguments), pulse, states, self.transitions)

    def _note(self, counts: Sequence[ShardCounts]) -> None:
        self._counts = counts
        self.states = sum(shard.states for shard in counts)
        self.transitions = sum(shard.transitions for shard in counts)
        _log.debug(
            "%d shards hold %d states and %d transitions, after %d exchanges of %d bytes in all",
            len(counts),
            self.states,
            self.transitions,
            counts[0].exchanges,
            sum(shard.bytes_sent for shard in counts),
        )


class ShardedSpace(NamedTuple):
    """As `StateSpace`."""

    lts: ShardedLts
    labels: tuple[MultiAction, ...]
