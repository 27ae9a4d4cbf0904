from collections.abc import Sequence
from typing import Any, Protocol, final

from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.engines.builtin.caches import Register
from mcrl2_cleave.engines.builtin.summands import CompiledSummand, SummandIndex
from mcrl2_cleave.lts.system import Lts

class _Client(Protocol):
    def program(self, summand: int, indexed: bool, /) -> CompiledSummand: ...
    def label(self, number: int, undefined: bool, /) -> int: ...
    def undefined(self, summand: int, state: int, unsure: bool, /) -> None:
        """A step with an undefined condition is left out. The first of these is always told."""

@final
class Search:
    """Both ways to advance stop once more than `most` states are found, and can be resumed."""

    def __init__(
        self,
        meter: Meter,
        initial: Sequence[tuple[Register, Any]],
        index: SummandIndex,
        client: _Client,
        tolerant: bool,
        threads: int,
    ) -> None:
        """If `tolerant`, a step with an undefined condition becomes a marked loop."""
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
    def switch(self, index: SummandIndex) -> None:
        """From now on, summands are numbered as in this index."""
    def sweep(self, most: int) -> None:
        """Breadth first, which is fastest. It uses the threads unless the meter limits work."""
    def diversify(self, most: int) -> None:
        """In an order that shows many values of each parameter early."""
    def visit(self, state: int) -> None:
        """Expand one state, unless it has been."""
    def take(self) -> Lts: ...
    def explored(self, unexpanded: int) -> Lts:
        """A copy of the rows so far. A state that has none yet gets a loop with this label."""
    def steps_of(self, state: int) -> list[tuple[int, int]] | None: ...
    def numbers_of(self, state: int) -> list[int]: ...
    def column(self, parameter: int, count: int, stride: int) -> tuple[list[int], Sequence[int]]:
        """A parameter's value numbers in every `stride`th state, and their indices into those."""
    def path(self, goal: int, is_label: bool) -> list[tuple[int, int]] | None: ...
