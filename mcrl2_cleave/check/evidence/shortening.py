"""Leaving the detours out of a counterexample."""

from __future__ import annotations

from mcrl2_cleave.check.evidence.counterexample import Counterexample, along, counterexample_in
from mcrl2_cleave.check.evidence.plays import StatePath
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.solve.partial import subspace
from mcrl2_cleave.solve.solution import Solution, solve

# The effort is quadratic in the length of the path. This is about a second of it.
_MOST_STEPS_RETRIED, _LONGEST = 15_000, 2_000
# How many states beyond the last one the formula may need to see.
_LOOKAHEADS = (0, 30, 500)


def shortened(found: Counterexample, exploration: Exploration, pulse: Pulse) -> Counterexample:
    """Drops each step in turn, with the later ones that need it, if the rest still will do."""
    winner, grounding = found.solution.winner, found.solution.positions.grounding

    def judged(path: StatePath, lookahead: int) -> Counterexample | None:
        states = [*path.states, *_beyond(exploration, path.states[-1], lookahead)]
        steps = {state: exploration.successors(state) for state in states}
        space, origins = subspace(steps.get, exploration.labels, states)
        outcome = solve(grounding, space, pulse, whole_game=path.loop is not None)
        if exploration.trouble or not isinstance(outcome, Solution) or outcome.winner != winner:
            return None
        if path.loop is None:
            shorter = counterexample_in(outcome, pulse)
        else:
            numbers = {state: number for number, state in enumerate(origins)}
            inner = tuple([(label, numbers[target]) for label, target in path.steps])
            shorter = along(StatePath(inner, path.loop), outcome, pulse)
        return shorter and shorter.renumbered(origins)

    if len(found.path.steps) > _LONGEST:
        return found
    lookahead = next((n for n in _LOOKAHEADS if judged(found.path, n)), None)
    index = effort = 0
    while lookahead is not None and index < len(found.path.steps) and effort < _MOST_STEPS_RETRIED:
        effort += len(found.path.steps) + lookahead
        path = _without(index, found.path, exploration)
        shorter = path and judged(path, lookahead)
        if shorter and len(shorter.path.steps) < len(found.path.steps):
            found = shorter
        else:
            index += 1
    return found


def _without(dropped: int, path: StatePath, exploration: Exploration) -> StatePath | None:
    """The later steps are taken where they are still possible. None if a cycle then stays open."""
    states, steps = path.states, list(path.steps[:dropped])
    state, loop = states[dropped], path.loop and min(path.loop, dropped)
    for index in range(dropped + 1, len(path.steps)):
        if index == path.loop:
            loop = len(steps)
        effect = _changes(exploration, states[index], states[index + 1])
        for label, target in exploration.successors(state):
            if label == path.steps[index][0] and _changes(exploration, state, target) == effect:
                steps.append((label, state := target))
                break
    shorter = StatePath(tuple(steps), loop)
    return (
        shorter if loop is None or (loop < len(steps) and shorter.states[loop] == state) else None
    )


def _changes(exploration: Exploration, source: int, target: int) -> list[tuple[int, int]]:
    pairs = enumerate(zip(exploration.row(source), exploration.row(target), strict=True))
    return [(index, new) for index, (old, new) in pairs if old != new]


def _beyond(exploration: Exploration, state: int, count: int) -> list[int]:
    """The nearest states that a state leads to."""
    found, seen = [state], {state}
    for source in found:
        if len(found) > count:
            break
        targets = dict.fromkeys(target for _, target in exploration.successors(source))
        found += [target for target in targets if target not in seen]
        seen.update(targets)
    return found[1 : count + 1]
