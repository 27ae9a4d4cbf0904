"""What the pipeline asks of an engine."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, Protocol

from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

UNDEFINED = Action(ActionLabel("@undefined"))
"""Marks a self-loop that stands for a step whose condition is neither true nor false.

Its label also holds the summand's actions. If the sum variables had no values yet, those
actions have no arguments.
"""


def is_defined(space: StateSpace) -> bool:
    """Whether no step is marked `UNDEFINED`, so that lps2lts can explore the same process."""
    return not any(UNDEFINED in label for label in space.labels)


class Budget(NamedTuple):
    """Bounds on one exploration; `None` is no bound.

    `work` counts the built-in engine's evaluations, about a microsecond each, so that giving up
    does not depend on the clock. The toolset cannot count them and heeds `seconds` instead.
    """

    states: int | None = None
    work: int | None = None
    seconds: float | None = None


Column = tuple[Sequence[Term], Sequence[int]]
"""Values of one parameter, and for each state the index of its value among them."""


class Sample(NamedTuple):
    """Some reachable states."""

    states: int
    column: Callable[[int, int], Column]
    """For the parameter at a position, in every so-manieth state; worked out when asked for."""
    whole: StateSpace | None
    """The state space, if the sample covers all of it."""


class Engine(Protocol):
    """Explores linear processes, and minimises and compares their state spaces."""

    @property
    def name(self) -> str: ...

    def explore(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> StateSpace:
        """The whole state space, never a part of it.

        Raises `BudgetExceededError`, `UndefinedConditionError` or `UnsupportedError` otherwise.
        """

    def minimise(
        self, lts: Lts, equivalence: Equivalence, pulse: Pulse, *, strong: Collection[int] = ()
    ) -> Lts:
        """The quotient, with the same label numbers.

        Under a branching equivalence, steps with `strong` labels are still matched at once.
        """

    def compare(self, left: Lts, right: Lts, equivalence: Equivalence, pulse: Pulse) -> bool:
        """Whether two systems that number their labels alike are equivalent."""
