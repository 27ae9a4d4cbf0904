"""Shortening a path and a cycle, on which a strategy wanders until it happens to repeat itself."""

from __future__ import annotations

from collections import deque

from mcrl2_cleave.check.evidence.plays import Play, Plays, StatePath, Step, Turn, shortest_steps
from mcrl2_cleave.solve.solution import Solution

_MOST_VISITS, _MOST_RETURNS_TRIED = 100_000, 40


def tightened(path: StatePath, play: Play, solution: Solution, plays: Plays) -> StatePath:
    """The shortest way to the cycle, and then the shortest way back after as few steps as will do.

    Each candidate is only a guess, until `plays` finds that it still shows the verdict.
    """
    positions = {turn.position for turn in play.turns[play.loop :]}
    nearer = _nearest_entry(path, positions, solution, plays)
    if nearer is not None and plays.along(nearer):
        path = nearer
    loop, states = path.loop or 0, path.states
    ways_back = _ways_back(path, positions, solution)
    candidates = []
    for end in range(loop + 1, len(path.steps)):
        back, state = [], states[end]
        while state != states[loop] and state in ways_back:
            back.append(ways_back[state])
            state = back[-1][1]
        if state == states[loop] and end + len(back) < len(path.steps):
            candidates.append(StatePath((*path.steps[:end], *back), loop))
        if len(candidates) > _MOST_RETURNS_TRIED**2:
            break
    candidates = sorted(dict.fromkeys(candidates), key=lambda candidate: len(candidate.steps))
    # All of the shortest, and ever fewer of the longer ones.
    chosen = (n + n**3 // _MOST_RETURNS_TRIED for n in range(_MOST_RETURNS_TRIED))
    return next(
        (candidates[n] for n in chosen if candidates[n:] and plays.along(candidates[n])), path
    )


def _nearest_entry(
    path: StatePath, positions: set[int], solution: Solution, plays: Plays
) -> StatePath | None:
    """Where several obligations arise, it is enough for the search that one gets there."""
    loop = path.loop or 0
    on_cycle = {state: index for index, state in enumerate(path.states[loop:-1], loop)}
    formulas = {solution.positions[position].formula for position in positions}
    passed: set[int] = set()

    def onward(state: int, position: int) -> list[Turn] | None:
        if position in positions and state in on_cycle:
            return None
        if position not in positions and solution.positions[position].formula in formulas:
            # The same part of the formula with other values mostly takes the same steps.
            if state in passed:
                return []
            passed.add(state)
        return plays.onward(state, position)

    steps = shortest_steps(solution.root, onward, _MOST_VISITS)
    if steps is None:
        return None
    entry = on_cycle[StatePath(steps).states[-1]]
    return StatePath((*steps, *path.steps[entry:], *path.steps[loop:entry]), len(steps))


def _ways_back(path: StatePath, positions: set[int], solution: Solution) -> dict[int, Step]:
    """From each state nearby, the first step towards the cycle's start, by the cycle's labels."""
    loop = path.loop or 0
    labels, found = (
        {label for label, _ in path.steps[loop:]},
        list(dict.fromkeys(path.states[loop:])),
    )
    arrivals: dict[int, list[tuple[int, int]]] = {state: [] for state in found}
    for source in found:
        for label, target in solution.game.steps(source):
            if label not in labels:
                continue
            is_new = target not in arrivals and len(found) < _MOST_VISITS
            if is_new and any(solution.wins(target, position) for position in positions):
                arrivals[target] = []
                found.append(target)
            if target in arrivals:
                arrivals[target].append((label, source))
    ways: dict[int, Step] = {}
    queue = deque(found[:1])
    while queue:
        for label, source in arrivals[target := queue.popleft()]:
            if source not in ways:
                ways[source] = label, target
                queue.append(source)
    return ways
