"""A formula without its data: an equation for each position, which the states have in common."""

from __future__ import annotations

from typing import NamedTuple

PROVER, REFUTER = 0, 1
"""The players. The prover chooses at `||`, `exists` and a diamond, and wants even priorities."""

TRUE_POSITION, FALSE_POSITION, UNKNOWN_POSITION = 0, 1, 2
"""The first two are each numbered as the player who wins it."""


class Move(NamedTuple):
    """For each step with one of these labels, on to a position in the step's target."""

    labels: int
    """A bit for each label number."""
    position: int
    stays: bool = False
    """Whether the step only has to be possible, and the play goes on in its source."""


class GroundEquation(NamedTuple):
    """The conjunction (the refuter's) or disjunction (the prover's) of operands and moves."""

    owner: int
    priority: int = 0
    """That of a fixed point, even for a greatest one; 0 for any other formula."""
    operands: tuple[int, ...] = ()
    """Positions in the same state."""
    moves: tuple[Move, ...] = ()


class Proof(NamedTuple):
    """The plays that follow a strategy, as a graph in arrays of native uint32.

    Vertex 0 starts them. The edges of a vertex are one for the winner, and for the other player
    first the operands and then, step by step, the moves.
    """

    winner: int
    states: bytes
    positions: bytes
    offsets: bytes
    """Of each vertex's edges, and of their end."""
    successors: bytes
    steps: bytes
    """For each edge, which of the state's steps it is about; all ones for an operand."""
    ranks: dict[int, bytes]
    """For each priority that favours the loser, numbers that show it to be no cycle's highest."""
