from collections.abc import Callable
from typing import Any, final

from mcrl2_cleave.engines.builtin.caches import Register

@final
class Cell:
    """A term as a function of registers: the number of its value in a target register.

    Without a target, it gives the truth of a condition.
    """

    @staticmethod
    def fixed(value: Any, target: Register | None) -> Cell: ...
    @staticmethod
    def computed(
        reads: tuple[Register, ...],
        recipe: Callable[[], tuple[Callable[..., Any], int]],
        target: Register | None,
    ) -> Cell:
        """The first miss asks `recipe` for the code and for the cost of running it once."""
    @staticmethod
    def all_of(parts: tuple[Cell, ...]) -> Cell: ...
    @staticmethod
    def any_of(parts: tuple[Cell, ...]) -> Cell: ...
    @staticmethod
    def negation(part: Cell) -> Cell: ...
    @staticmethod
    def branch(condition: Cell, then: Cell, otherwise: Cell, whole: Cell) -> Cell:
        """`whole` decides where the condition is undefined."""
