from collections.abc import Sequence
from typing import Any, final

from mcrl2_cleave.engines.builtin.cells import Register

@final
class States:
    """Starts with the initial state."""

    def __init__(self, parameters: tuple[Register, ...], initial: Sequence[Any]) -> None: ...

@final
class Index:
    """Each test is (summand, value number, whether the parameter must equal or differ from it).

    A parameter's tests come in the order of the summands, at most one for each.
    """

    def __init__(
        self, summands: int, tests: dict[Register, list[tuple[int, int, bool]]]
    ) -> None: ...
