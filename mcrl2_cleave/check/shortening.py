"""Leaving the detours out of a refuting path."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from mcrl2_cleave.check.searching import Pursuit, Visit
from mcrl2_cleave.check.systems import System
from mcrl2_cleave.lts.pulse import Pulse

# The effort is quadratic in the length of the path. This is about a second of it.
_MOST_STEPS_RETRIED = 30_000


def shortened(pursuit: Pursuit, end: Visit, pulse: Pulse) -> Visit:
    """Drops each step in turn, with the later ones that need it, if the rest still refutes."""
    visits, index, effort = end.history(), 1, 0
    while index < len(visits) and effort < _MOST_STEPS_RETRIED:
        effort += len(visits) - index
        pulse(len(visits), effort)
        shorter = _resumed(pursuit, visits[index - 1], visits[index + 1 :])
        if shorter is None:
            index += 1
        else:
            visits = shorter.history()
    return visits[-1]


def _resumed(pursuit: Pursuit, start: Visit, rest: Sequence[Visit]) -> Visit | None:
    """Takes those of the steps that are still possible, until the path ends."""
    system, current = pursuit.system, [start]
    for model in rest:
        if any(map(pursuit.ends, current)):
            break
        assert model.before is not None
        effect, state = _changes(system, model.before.state, model.state), current[0].state
        for label, target in system.steps(state):
            if label == model.label and _changes(system, state, target) == effect:
                after = {
                    position: Visit(target, position, label, visit, visit.depth + 1)
                    for visit in current
                    for position in pursuit.positions_after(visit, label)
                }
                current = list(after.values()) or current
                break
    return next(filter(pursuit.ends, current), None)


def _changes(system: System, source: int, target: int) -> list[tuple[int, Hashable]]:
    pairs = enumerate(zip(system.row(source), system.row(target), strict=True))
    return [(index, new) for index, (old, new) in pairs if old != new]
