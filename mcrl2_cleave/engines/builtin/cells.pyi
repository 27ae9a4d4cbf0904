from collections.abc import Callable, Iterable, Sequence
from typing import Any, final

from mcrl2_cleave.data.meter import Meter

@final
class Register:
    """Numbers the values of one variable, and holds the number of its present value."""

    values: list[Any]
    current: int
    def number(self, value: Any) -> int: ...

@final
class Cell:
    """A term as a function of registers: the number of its value in a target register.

    Without a target, it gives the truth of a condition.
    """

    @staticmethod
    def fixed(value: Any, target: Register | None) -> Cell: ...
    @staticmethod
    def computed(
        meter: Meter,
        reads: tuple[Register, ...],
        recipe: Callable[[], tuple[Callable[..., Any], int]],
        target: Register | None,
    ) -> Cell:
        """The first miss asks `recipe` for the code and for the cost of running it once."""
    @staticmethod
    def all_of(meter: Meter, parts: tuple[Cell, ...]) -> Cell: ...
    @staticmethod
    def any_of(meter: Meter, parts: tuple[Cell, ...]) -> Cell: ...
    @staticmethod
    def negation(part: Cell) -> Cell: ...
    @staticmethod
    def branch(condition: Cell, then: Cell, otherwise: Cell, whole: Cell) -> Cell:
        """`whole` decides where the condition is undefined."""

@final
class Level:
    """The values of some sum variables, cached on the registers that they depend on.

    They are the added rows that pass `guard`, or else the (values, truth) pairs that `solve`
    gives for the values of `reads`; no values stand for an undefined condition.
    """

    def __init__(
        self,
        meter: Meter,
        variables: tuple[Register, ...],
        reads: tuple[Register, ...],
        guard: Cell | None,
        solve: Callable[..., Iterable[tuple[Sequence[Any] | None, Any]]] | None,
    ) -> None: ...
    def add_row(self, values: Sequence[Any]) -> None: ...
