from collections.abc import Sequence
from typing import Protocol, final

from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.engines.builtin.cells import Cell, Level, Register
from mcrl2_cleave.engines.builtin.states import Index, States
from mcrl2_cleave.lts.system import Lts

@final
class Program:
    """A summand as the search runs it: a guard, nested choices, a label and updates.

    `rows` says how many rows of the first level count, if that is a table.
    """

    def __init__(
        self,
        guard: Cell,
        levels: Sequence[Level],
        rows: int | None,
        label: Cell,
        bare_label: int,
        updates: Sequence[tuple[Register, Cell]],
    ) -> None: ...

class _Client(Protocol):
    def program(self, summand: int, indexed: bool, /) -> Program: ...
    def label(self, number: int, undefined: bool, /) -> int: ...
    def marks_undefined(self, summand: int, state: int, unsure: bool, /) -> bool:
        """Whether a step with an undefined condition becomes a marked loop, or is left out."""

@final
class Search:
    """Both ways to advance stop once more than `most` states are found, and can be resumed."""

    def __init__(self, meter: Meter, states: States, index: Index, client: _Client) -> None: ...
    @property
    def found(self) -> int: ...
    @property
    def expanded(self) -> int: ...
    @property
    def transitions(self) -> int: ...
    @property
    def deadlock(self) -> int | None: ...
    @property
    def witnesses(self) -> list[int]:
        """For each summand that has fired, the first state in which it did."""
    def switch(self, index: Index) -> None:
        """From now on, summands are numbered as in this index."""
    def sweep(self, most: int) -> None:
        """Breadth first, which is fastest."""
    def roam(self, most: int) -> None:
        """In an order that shows many values of each parameter early."""
    def visit(self, state: int) -> None:
        """Expand one state, unless it has been."""
    def take(self) -> Lts: ...
    def steps_of(self, state: int) -> list[tuple[int, int]] | None: ...
    def numbers_of(self, state: int) -> list[int]: ...
    def column(self, parameter: int, count: int, stride: int) -> tuple[list[int], Sequence[int]]:
        """A parameter's value numbers in every `stride`th state, and their indices into those."""
    def path(self, goal: int, is_label: bool) -> list[tuple[int, int]] | None: ...
