"""Exploring a process along the visible steps of a counterexample, which has lost its hidden ones.

The process may be far too large to sweep, so the order of the states is all that counts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from heapq import heappop, heappush
from itertools import count, cycle
from typing import NamedTuple

from mcrl2_cleave.check.evidence.plays import StatePath
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.pulse import Pulse

_VISITS_BETWEEN_PULSES = 64


class Guide(NamedTuple):
    """The visible steps of a path; with a `loop`, those from there on repeat."""

    labels: tuple[MultiAction, ...]
    loop: int | None
    seen_as: Callable[[MultiAction], MultiAction]


def guide_of(
    path: StatePath, labels: tuple[MultiAction, ...], seen_as: Callable[[MultiAction], MultiAction]
) -> Guide:
    visible = tuple([labels[label] for label, _ in path.steps if label])
    loop = None if path.loop is None else sum(label != 0 for label, _ in path.steps[: path.loop])
    return Guide(visible, loop, seen_as)


class _GuidedState(NamedTuple):
    state: int
    stage: int
    """Which of the guide's labels comes next."""
    progress: int = 0
    """How many of them have been taken, those of a cycle in every round."""
    depth: int = 0


class GuidedSearch:
    """Three queues take turns.

    Two put first the states that show a new value, or a new pair of values, at their stage: so
    parts of the process that have nothing to do with the goal are tried, but not in all
    combinations. One of them prefers shallow states and the other deep ones. The third goes depth
    first, which closes cycles; on a finite path it heads for few steps, as near a deadlock.
    """

    def __init__(self, exploration: Exploration, guide: Guide) -> None:
        self._exploration, self._guide = exploration, guide
        self.arrivals: list[int] = []
        """The states that were visited after all labels of a finite guide."""
        self._queues: list[list[tuple[tuple[int, ...], int, _GuidedState]]] = [[], [], []]
        self._turns, self._order = cycle(self._queues), count()
        self._found: set[tuple[int, int]] = set()
        self._taken: set[tuple[int, int]] = set()
        self._bits: dict[tuple[int, int], int] = defaultdict(lambda: 1 << len(self._bits))
        self._facts = lru_cache(maxsize=4)(self._list_facts)
        self._seen_with: dict[tuple[int, int], int] = {}
        """For each stage and fact, the facts that it has been seen with."""
        self._seen_as: dict[int, MultiAction] = {}
        self._add(_GuidedState(0, 0), None, 0)

    def advance(self, visits: int, pulse: Pulse) -> None:
        """Expand this many states, but stop at the first that is at the end of the guide."""
        for done in range(visits):
            if (visit := self._take()) is None:
                return
            steps = self._exploration.successors(visit.state)
            for label, target in steps:
                if (after := self._after(visit, label, target)) is not None:
                    self._add(after, visit, len(steps))
            if self._guide.loop is None and visit.stage == len(self._guide.labels):
                self.arrivals.append(visit.state)
                if len(self.arrivals) == 1:
                    return
            if not done % _VISITS_BETWEEN_PULSES:
                pulse(self._exploration.states, self._exploration.transitions)

    def _after(self, visit: _GuidedState, label: int, target: int) -> _GuidedState | None:
        labels, loop, seen_as = self._guide
        if label not in self._seen_as:
            self._seen_as[label] = seen_as(self._exploration.labels[label]) if label else ()
        seen, (_, stage, progress, depth) = self._seen_as[label], visit
        # The formula may look beyond the end of a finite path, at any steps.
        if not seen or (loop is None and stage == len(labels)):
            return _GuidedState(target, stage, progress, depth + 1)
        if labels[stage : stage + 1] != (seen,):
            return None
        closes = loop is not None and stage + 1 == len(labels)
        return _GuidedState(target, (loop or 0) if closes else stage + 1, progress + 1, depth + 1)

    def _add(self, visit: _GuidedState, before: _GuidedState | None, siblings: int) -> None:
        if visit[:2] in self._found:
            return
        self._found.add(visit[:2])
        width, lead, depth = self._width(visit, before), -visit.progress, visit.depth
        third = (lead, siblings, width, -depth) if self._guide.loop is None else (lead, -depth)
        order = next(self._order)
        keys = (width, lead, depth), (width, lead, -depth), third
        for queue, key in zip(self._queues, keys, strict=True):
            heappush(queue, (key, order, visit))

    def _take(self) -> _GuidedState | None:
        queue = next(self._turns)
        while queue:
            visit = heappop(queue)[-1]
            if visit[:2] not in self._taken:
                self._taken.add(visit[:2])
                return visit
        return None

    def _width(self, visit: _GuidedState, before: _GuidedState | None) -> int:
        """How many of its values it takes to tell a visit from all earlier ones, up to 3."""
        facts = changed = self._facts(visit.state)
        if before is not None and before.stage == visit.stage:
            changed &= ~self._facts(before.state)
        width = 3
        while changed:
            key = visit.stage, changed.bit_length() - 1
            changed ^= 1 << key[1]
            if facts & ~(seen_with := self._seen_with.get(key, 0)):
                width = min(width, 2 if seen_with else 1)
                self._seen_with[key] = seen_with | facts
        return width

    def _list_facts(self, state: int) -> int:
        """A bit for each parameter with its value."""
        return sum(map(self._bits.__getitem__, enumerate(self._exploration.row(state))))
