"""State spaces of which only a part is explored.

A state that is not explored has a loop with the first number that stands for no label.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

StepsOf = Callable[[int], Sequence[tuple[int, int]] | None]
"""The label number and the target of each step of a state; None if those are not known."""


class Subspace(NamedTuple):
    """A part of a state space, with its states numbered anew."""

    space: StateSpace
    origins: list[int]
    """For each state, its number in the system that it was taken from."""


def is_partial(space: StateSpace) -> bool:
    return len(space.labels) in space.lts.label_counts()


def subspace(steps_of: StepsOf, labels: Sequence[MultiAction], states: Iterable[int]) -> Subspace:
    """The initial state and these are explored in it, and the others that they lead to are not."""
    numbers = {state: number for number, state in enumerate(dict.fromkeys((0, *states)))}
    transitions, explored = [], set()
    for state, number in list(numbers.items()):
        if (steps := steps_of(state)) is not None:
            explored.add(number)
            transitions += [(number, a, numbers.setdefault(to, len(numbers))) for a, to in steps]
    transitions += [(n, len(labels), n) for n in range(len(numbers)) if n not in explored]
    return Subspace(StateSpace(Lts(len(numbers), transitions), tuple(labels)), list(numbers))


def with_dead_ends(space: StateSpace) -> StateSpace:
    """One of the state spaces that it may be a part of: that in which nothing more happens."""
    return space._replace(lts=space.lts.relabel([*([n] for n in range(len(space.labels))), []]))
