from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import final

from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.values import Operator
from mcrl2_cleave.data.vocabulary import Code, Value

class Expression:
    """Where a node takes `code`, that is the library's, for the operands that it cannot handle."""

    def __call__(self, *frame: Value) -> Value: ...

@final
class Constant(Expression):
    def __init__(self, constant: Value) -> None: ...

@final
class Once(Expression):
    """An expression without variables, evaluated when it is first needed."""

    def __init__(self, closed: Expression) -> None: ...

@final
class VariableSlot(Expression):
    """A variable, by its position in the frame."""

    def __init__(self, position: int) -> None: ...

@final
class ArgumentOf(Expression):
    """An argument of a node."""

    def __init__(self, whole: Expression, position: int) -> None: ...

@final
class TupleExpression(Expression):
    """A tuple of values."""

    def __init__(self, parts: Iterable[Expression]) -> None: ...

@final
class CallExpression(Expression):
    def __init__(self, code: Code, arguments: Iterable[Expression]) -> None: ...

@final
class Let(Expression):
    """The body finds the values at the end of its frame."""

    def __init__(self, values: Iterable[Expression], body: Expression) -> None: ...

@final
class Connective(Expression):
    """`&&`, `||` or `=>`. The right operand is skipped where the left decides."""

    def __init__(self, code: Code, name: str, left: Expression, right: Expression) -> None: ...

@final
class Selection(Expression):
    """A case function. Like `if`, it evaluates only the argument that its first one selects."""

    def __init__(
        self, code: Code, positions: Mapping[Value, int], arguments: Sequence[Expression]
    ) -> None: ...

@final
class If(Expression):
    def __init__(
        self, code: Code, condition: Expression, then: Expression, otherwise: Expression
    ) -> None: ...

@final
class Identical(Expression):
    """Whether two normal forms are the same."""

    def __init__(self, left: Expression, right: Expression) -> None: ...

@final
class Applies(Expression):
    """Whether a value is this operator with arguments."""

    def __init__(self, op: Operator, whole: Expression) -> None: ...

@final
class Rewrite:
    """One equation. On first use, `recipe` gives its tests, its right side and that side's cost.

    It applies if all tests are true; `undecided` hears of one that is neither true nor false.
    """

    def __init__(
        self,
        recipe: Callable[[], tuple[Sequence[Expression], Expression, int]],
        undecided: Callable[[Value], object],
    ) -> None: ...

@final
class Tier:
    """Equations by the literal that they want at one position, and those that want none."""

    def __init__(
        self, position: int, keyed: Mapping[Value, Iterable[Rewrite]], others: Iterable[Rewrite]
    ) -> None: ...

@final
class Rewriting(Expression):
    """The result of the first tier in which an equation applies.

    `disagree` gets the arguments if two in that tier differ, and `otherwise` if none applies.
    """

    def __init__(
        self, meter: Meter, tiers: Iterable[Tier], disagree: Code, otherwise: Code
    ) -> None: ...
