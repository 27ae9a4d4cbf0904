"""The priorities of a formula's fixed points in its game."""

from __future__ import annotations

from mcrl2_cleave.logic.dependencies import Dependencies
from mcrl2_cleave.logic.formula import FixedPoint, Formula


def priorities_of(dependencies: Dependencies) -> dict[Formula | None, int]:
    """Even for a greatest one, and as low as can be without being below one that returns to it.

    The outermost fixed point on a cycle is returned to from all others on it, directly or through
    each other, so its priority is the highest there. Without alternation, a cycle has only one.
    """
    priorities: dict[Formula | None, int] = {}
    least: dict[int, int] = {}
    for part in dependencies.order:
        if isinstance(part, FixedPoint):
            priority = least.get(part.number, 1)
            priorities[part] = priority = priority + (priority % 2 == part.greatest)
            for outer in dependencies.returns[part]:
                least[outer] = max(least.get(outer, 1), priority)
    return priorities
