from collections.abc import Callable
from typing import final

from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.solve.equations import GroundEquation, Proof
from mcrl2_cleave.solve.parity import ParityGame, Strategies

@final
class Game(ParityGame):
    """Grows breadth first. Vertices 0, 1 and 2 stand for true, false and unknown in any state.

    No label number is above `labels`.
    `equation_of` is asked for a position when a play first reaches it; None makes it unknown.
    """

    def __init__(
        self, lts: Lts, labels: int, equation_of: Callable[[int], GroundEquation | None]
    ) -> None: ...
    @property
    def has_unknowns(self) -> bool:
        """Whether a play through the expanded vertices can reach the unknown one."""
    def vertex(self, state: int, position: int) -> int:
        """Added if it is new. It is a constant if the state's own steps decide the position."""
    def find(self, state: int, position: int) -> int | None: ...
    def assume(self, state: int, position: int, winner: int) -> None:
        """Before any other vertex is added, give one to a player."""
    def expand(self, most: int, pulse: Pulse) -> bool:
        """Go on until this many vertices are expanded. Says whether all are."""
    def moves(self, state: int, position: int) -> list[tuple[int | None, int, int, bool]]:
        """Of each: its step's label if any, the next state and position, and whether it stays."""
    def steps(self, state: int) -> list[tuple[int, int]]:
        """The label and the target of each."""
    def proof(self, strategies: Strategies, state: int, position: int, pulse: Pulse) -> Proof: ...
    def steps_in(self, proof: Proof) -> set[tuple[int, int, int]]:
        """The transitions that a proof uses."""

def has_deadlock(lts: Lts) -> bool: ...
