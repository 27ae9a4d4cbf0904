from collections.abc import Callable
from typing import Any, final

from mcrl2_cleave.errors import BudgetExceededError
from mcrl2_cleave.lts.pulse import Pulse

class ExhaustedError(BudgetExceededError): ...

@final
class Meter:
    """Counts work, calls the pulse, and raises `ExhaustedError` when the budget is spent."""

    @property
    def work(self) -> int: ...
    def start(self, work: int | None, duration: float | None, pulse: Pulse | None) -> None: ...
    def charge(self, cost: int) -> None:
        """Account for `cost` thousandths of a unit of work."""

@final
class CallStack:
    """The stack and the memory that a family of memoised functions share."""

    def __init__(self, meter: Meter) -> None: ...

@final
class Memoised:
    """A pure function that remembers its results and may recurse to any reasonable depth.

    The first call asks `recipe` for the code and for the cost of running it once.
    """

    name: str
    def __init__(
        self, calls: CallStack, name: str, recipe: Callable[[], tuple[Callable[..., Any], int]]
    ) -> None: ...
    def __call__(self, *args: Any) -> Any: ...
