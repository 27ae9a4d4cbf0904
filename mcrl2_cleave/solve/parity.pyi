from collections.abc import Iterable, Sequence
from typing import final

from mcrl2_cleave.lts.pulse import Pulse

class ParityGame:
    """Player 0 wins a play if the highest priority that keeps coming back is even, else player 1.

    A player who cannot move loses. Priority 0 stands for none: every cycle must have a higher one.
    """

    def __init__(self, vertices: Sequence[tuple[int, int, Iterable[int]]]) -> None:
        """The owner, the priority and the successors of each vertex."""
    @property
    def vertices(self) -> int: ...
    @property
    def expanded(self) -> int:
        """How many of the vertices, from the first on, have their successors."""
    def solve(self, favoured: int, pulse: Pulse, expanded: int | None = None) -> Strategies:
        """The favoured player is given each vertex that is unknown, or not among the `expanded`."""

@final
class Strategies:
    def winner(self, vertex: int) -> int | None:
        """None if no vertex that was solved leads to it."""
    def choice(self, vertex: int) -> int:
        """The successor to which the owner moves, of a vertex that its owner wins."""
