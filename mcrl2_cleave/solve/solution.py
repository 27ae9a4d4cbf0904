"""Solving a formula on a state space, or on the part of one that has been explored."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.solve.equations import PROVER, REFUTER, Proof
from mcrl2_cleave.solve.game import Game
from mcrl2_cleave.solve.parity import Strategies
from mcrl2_cleave.solve.partial import is_partial
from mcrl2_cleave.solve.positions import Grounding, Position, Positions
from mcrl2_cleave.solve.verifier import verify

# The game is solved each time it has grown so much, since a part may settle it: an endless one too.
# Growing by about e wastes least on a game that some unknown part of it settles.
_FIRST_VERTICES, _GROWTH = 4096, 3
# Merging positions saves work for each state, so on a large system it may take this share.
_TRANSITIONS_PER_INSTANCE, _LEAST_INSTANCES, _MOST_INSTANCES = 4, 2000, 200_000
_HALVINGS = 12

Assumptions = Mapping[tuple[int, Position], int]
"""Who is known to win some positions in some states."""


@dataclass(frozen=True)
class Solution:
    """A game, and strategies under which one player wins its start, whatever is still unknown."""

    space: StateSpace
    positions: Positions
    game: Game
    start: Position
    winner: int
    strategies: Strategies
    expanded: int
    """How much of the game the strategies are for."""

    @property
    def holds(self) -> bool:
        return self.winner == PROVER

    @property
    def root(self) -> int:
        return self.positions.number(self.start)

    def wins(self, state: int, position: int) -> bool:
        """Whether the winner of the start is known to win here too."""
        vertex = self.game.find(state, position)
        return vertex is not None and self.strategies.winner(vertex) == self.winner

    def proof(self, pulse: Pulse) -> Proof:
        return self.game.proof(self.strategies, 0, self.root, pulse)

    def verified(self, pulse: Pulse) -> Proof:
        """Raises `ProofError` unless the verifier finds that the proof shows the verdict."""
        proof = self.proof(pulse)._replace(winner=self.winner)
        labels = len(self.space.labels)
        verify(proof, self.space.lts, labels, self.positions.equation, self.root, pulse)
        return proof

    def nearest(self, pulse: Pulse) -> Solution:
        """On about the least part of the game that settles it, where its plays are short."""
        best, too_few, root = self, 0, self.game.vertex(0, self.root)
        for _ in range(_HALVINGS):
            expanded = (too_few + best.expanded) // 2
            if expanded <= max(too_few, root):
                break
            strategies = self.game.solve(1 - self.winner, pulse, expanded)
            if strategies.winner(root) == self.winner:
                best = replace(self, strategies=strategies, expanded=expanded)
            else:
                too_few = expanded
        return best


class Unsettled:
    """What a game shows that neither player is sure to win."""

    def __init__(self, positions: Positions, game: Game, sure: dict[int, Strategies]) -> None:
        self.refusal: UnsupportedError | None = positions.refusal
        """Why a part of the formula is unknown, if one is."""
        self._positions, self._game, self._sure = positions, game, sure

    def is_open(self, state: int, position: Position) -> bool:
        """Whether a play gets there, and neither player is sure to win from there."""
        vertex = self._game.find(state, self._positions.number(position))
        return vertex is not None and all(s.winner(vertex) != p for p, s in self._sure.items())


def solve(
    grounding: Grounding,
    space: StateSpace,
    pulse: Pulse,
    *,
    start: Position | None = None,
    assumptions: Assumptions | None = None,
    whole_game: bool = False,
) -> Solution | Unsettled:
    """With `whole_game` it does not stop at the first part of the game that settles the start."""
    positions = _positions(grounding, space, pulse)
    start = start or positions.position(grounding.formula, {})
    game = Game(space.lts, len(space.labels), positions.equation)
    for (state, position), player in (assumptions or {}).items():
        game.assume(state, positions.number(position), player)
    root, most = game.vertex(0, positions.number(start)), _FIRST_VERTICES
    while True:
        complete = game.expand(most, pulse)
        most *= _GROWTH
        if whole_game and not complete:
            continue
        sure: dict[int, Strategies] = {}
        for player in (REFUTER, PROVER):
            sure[player] = strategies = game.solve(1 - player, pulse)
            winner = strategies.winner(root)
            if winner is not None and (winner == player or (complete and not game.has_unknowns)):
                return Solution(space, positions, game, start, winner, strategies, game.expanded)
        if complete:
            return Unsettled(positions, game, sure)


def _positions(grounding: Grounding, space: StateSpace, pulse: Pulse) -> Positions:
    """The latest serve again for the same labels, as when a counterexample is being shortened."""
    instances = min(space.lts.transitions // _TRANSITIONS_PER_INSTANCE, _MOST_INSTANCES)
    merges, partial = instances >= _LEAST_INSTANCES, is_partial(space)
    positions = grounding.latest
    if positions is None or not positions.fit(space.labels, partial, merged=merges):
        positions = Positions(grounding, space.labels, partial)
    positions.pulse = pulse
    if merges and not positions.merged:
        positions.merge(instances)
    grounding.latest = positions
    return positions
