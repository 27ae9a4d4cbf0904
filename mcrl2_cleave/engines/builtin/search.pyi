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
    def complaint(self, summand: int, unsure: bool, /) -> Exception: ...

@final
class Search:
    """Runs once, as either an exploration or a sample."""

    def __init__(self, meter: Meter, states: States, index: Index, client: _Client) -> None: ...
    def explore(self, tolerant: bool) -> Lts: ...
    def sample(self) -> tuple[int, list[list[int]], tuple[Sequence[int], ...], Lts | None]:
        """The count of states, each parameter's value numbers and column, and the whole if any."""
