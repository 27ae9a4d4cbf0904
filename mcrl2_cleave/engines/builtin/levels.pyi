from collections.abc import Callable, Iterable, Sequence
from typing import Any, final

from mcrl2_cleave.engines.builtin.caches import Register
from mcrl2_cleave.engines.builtin.cells import Cell

@final
class Level:
    """The values of some sum variables, cached on the registers that they depend on.

    They are the added rows that pass `guard`, or else the (values, truth) pairs that `solve`
    gives for the values of `reads`; no values stand for an undefined condition.
    """

    def __init__(
        self,
        variables: tuple[Register, ...],
        reads: tuple[Register, ...],
        guard: Cell | None,
        solve: Callable[..., Iterable[tuple[Sequence[Any] | None, Any]]] | None,
    ) -> None: ...
    def add_row(self, values: Sequence[Any]) -> None: ...
