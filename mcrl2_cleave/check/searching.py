"""Searching a system for a path that a refuter accepts."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count, cycle
from typing import NamedTuple, Protocol

from mcrl2_cleave.check.systems import System
from mcrl2_cleave.logic.refutation import Refuter, Sides
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.pulse import Pulse

_STEPS_BETWEEN_PULSES = 2_000


class Visit(NamedTuple):
    """A state and a position of the refuter, with the way there."""

    state: int = 0
    position: int = 0
    label: int = 0
    before: Visit | None = None
    depth: int = 0

    def history(self) -> list[Visit]:
        """From the initial visit to this one."""
        visits = [self]
        while visits[-1].before is not None:
            visits.append(visits[-1].before)
        return visits[::-1]


class Pursuit:
    """A system and a refuter in step, on the `positions` that are worth a visit, if given."""

    def __init__(
        self, system: System, refuter: Refuter, positions: Mapping[int, int] | None = None
    ) -> None:
        self.system = system
        self._refuter, self._positions = refuter, positions
        self._moves: dict[tuple[int, int], list[tuple[Sides, int]]] = {}

    def ends(self, visit: Visit) -> bool:
        return any(self._fail(sides, visit) for sides in self._refuter.endings(visit.position))

    def positions_after(self, visit: Visit, label: int) -> list[int]:
        moves = self._moves.get((visit.position, label))
        if moves is None:
            moves = self._refuter.moves(visit.position, self.system.label(label))
            if self._positions is not None:
                moves = [move for move in moves if move[1] in self._positions]
            self._moves[visit.position, label] = moves
        return [position for sides, position in moves if not sides or self._fail(sides, visit)]

    def _fail(self, sides: Sides, visit: Visit) -> bool:
        return self._refuter.fail(sides, visit.state, self._successors)

    def _successors(self, state: int) -> Iterator[tuple[MultiAction, int]]:
        return ((self.system.label(label), target) for label, target in self.system.steps(state))


class Frontier(Protocol):
    def add(self, visit: Visit, siblings: int) -> None: ...

    def take(self) -> Visit | None: ...


class BreadthFirst:
    """Finds a shortest path, or gives up once `most` visits have been added."""

    def __init__(self, most: float = float("inf")) -> None:
        self._queue: deque[Visit] = deque()
        self._room = most

    def add(self, visit: Visit, siblings: int) -> None:
        self._queue.append(visit)
        self._room -= 1

    def take(self) -> Visit | None:
        return self._queue.popleft() if self._queue and self._room > 0 else None


class BestFirst:
    """For systems that are too large to sweep. `ranks` says how far along each position is.

    Two queues put first the states that show a new value, or a new pair of values, in their
    position: so parts of the process that have nothing to do with the goal are tried, but not in
    all combinations. One of them prefers shallow states and the other deep ones. If `narrowing`,
    a third heads for states with few steps, as near a deadlock. The queues take turns.
    """

    def __init__(self, system: System, ranks: Mapping[int, int], *, narrowing: bool) -> None:
        self._row, self._ranks = system.row, ranks
        self._queues: list[list[tuple[tuple[int, ...], int, Visit]]] = [[], []]
        self._queues += [[]] if narrowing else []
        self._turns = cycle(self._queues)
        self._arrivals = count()
        self._taken: set[tuple[int, int]] = set()
        self._company: dict[tuple[int, int, Hashable], set[tuple[int, Hashable]]] = {}

    def add(self, visit: Visit, siblings: int) -> None:
        rank, width, depth = -self._ranks.get(visit.position, 0), self._width(visit), visit.depth
        keys = (width, rank, depth), (width, rank, -depth), (rank, siblings, width, -depth)
        arrival = next(self._arrivals)
        for queue, key in zip(self._queues, keys, strict=False):
            heappush(queue, (key, arrival, visit))

    def take(self) -> Visit | None:
        queue = next(self._turns)
        while queue:
            visit = heappop(queue)[-1]
            if visit[:2] not in self._taken:
                self._taken.add(visit[:2])
                return visit
        return None

    def _width(self, visit: Visit) -> int:
        """How many of its values it takes to tell a visit from all earlier ones, up to 3."""
        row, before = self._row(visit.state), visit.before
        facts = list(enumerate(row))
        changed: Sequence[tuple[int, Hashable]] = facts
        if before is not None and before.position == visit.position:
            earlier = self._row(before.state)
            changed = [fact for fact, value in zip(facts, earlier, strict=True) if fact[1] != value]
        width = 3
        for fact in changed:
            company = self._company.setdefault((visit.position, *fact), set())
            if not company.issuperset(facts):
                width = min(width, 2 if company else 1)
                company.update(facts)
        return width


def search(pursuit: Pursuit, frontier: Frontier, pulse: Pulse) -> Visit | None:
    """The last visit of a refuting path."""
    seen = {(0, 0)}
    visit: Visit | None = Visit()
    taken = due = 0
    while visit is not None and not pursuit.ends(visit):
        steps = pursuit.system.steps(visit.state)
        for label, target in steps:
            for position in pursuit.positions_after(visit, label):
                if (target, position) not in seen:
                    seen.add((target, position))
                    frontier.add(Visit(target, position, label, visit, visit.depth + 1), len(steps))
        if (taken := taken + len(steps) + 1) > due:
            due = taken + _STEPS_BETWEEN_PULSES
            pulse(len(seen), taken)
        visit = frontier.take()
    return visit
