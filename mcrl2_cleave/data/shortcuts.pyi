from collections.abc import Iterable
from typing import final

from mcrl2_cleave.data.expressions import Expression
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.values import Operator
from mcrl2_cleave.data.vocabulary import Code

# The kinds of `Unary` and `Binary`, by the name and the arity of a standard symbol.
ON_ANYTHING: dict[tuple[str, int], int]
ON_NUMBERS: dict[tuple[str, int], int]
"""Booleans count as numbers."""
ON_CHAINS: dict[tuple[str, int], int]
"""Lists and finite sets."""

@final
class Unary(Expression):
    def __init__(self, kind: int, code: Code, operand: Expression) -> None: ...

@final
class Binary(Expression):
    def __init__(
        self, kind: int, code: Code, meter: Meter, left: Expression, right: Expression
    ) -> None: ...

@final
class FieldAccess(Expression):
    """Or a recogniser; `positions` is as in `library.structures`."""

    def __init__(
        self, code: Code, positions: Iterable[int | None], operand: Expression
    ) -> None: ...

@final
class Image(Expression):
    """A function value applied to one argument; `update` makes the nodes of its updates."""

    def __init__(
        self, code: Code, update: Operator, meter: Meter, function: Expression, point: Expression
    ) -> None: ...
