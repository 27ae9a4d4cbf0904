from collections.abc import Sequence
from typing import final

from mcrl2_cleave.engines.builtin.caches import Register
from mcrl2_cleave.engines.builtin.cells import Cell
from mcrl2_cleave.engines.builtin.levels import Level

@final
class CompiledSummand:
    """A summand as the search runs it: a guard, nested choices, a label and updates.

    `rows` says how many rows of the first level count, if that is a table. No register that it
    uses has a slot from `slots` on.
    """

    def __init__(
        self,
        guard: Cell,
        levels: Sequence[Level],
        rows: int | None,
        label: Cell,
        bare_label: int,
        updates: Sequence[tuple[Register, Cell]],
        slots: int,
    ) -> None: ...

@final
class SummandIndex:
    """Each test is (summand, value number, whether the parameter must equal or differ from it).

    A parameter's tests come in the order of the summands, at most one for each. `conditions`
    gives, ascending, the summands with some other conjunct on that parameter alone.
    """

    def __init__(
        self,
        summands: int,
        tests: dict[Register, list[tuple[int, int, bool]]],
        conditions: dict[Register, list[int]],
    ) -> None: ...
