"""Positions that mean the same because their equations are bisimilar.

A formula about justness has a fixed point for each action, and all the actions of one process
often give the same one. Each position that goes saves a vertex for every state.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

from mcrl2_cleave.solve.equations import GroundEquation, Move

# A long chain of positions takes a round for each, and has nothing to merge.
_MOST_ROUNDS = 32


def bisimilar_positions(
    kinds: Sequence[Hashable], equations: Mapping[int, GroundEquation | None]
) -> Sequence[int]:
    """For each position, the first of its kind that is bisimilar; one without equation is apart."""
    images = _firsts([kind if equations.get(n) else n for n, kind in enumerate(kinds)])
    for _ in range(_MOST_ROUNDS):
        signatures = [_signature(equations.get(n), images) for n in range(len(kinds))]
        refined = _firsts(list(zip(images, signatures, strict=True)))
        if refined == images:
            return images
        images = refined
    return range(len(kinds))


def renamed(equation: GroundEquation, images: Sequence[int]) -> GroundEquation:
    moves: dict[tuple[int, bool], int] = {}
    for labels, position, stays in equation.moves:
        moves[images[position], stays] = moves.get((images[position], stays), 0) | labels
    return equation._replace(
        operands=tuple(dict.fromkeys(images[operand] for operand in equation.operands)),
        moves=tuple([Move(labels, *key) for key, labels in moves.items()]),
    )


def _signature(equation: GroundEquation | None, images: Sequence[int]) -> Hashable:
    if equation is None:
        return None
    owner, priority, operands, moves = renamed(equation, images)
    return owner, priority, frozenset(operands), frozenset(moves)


def _firsts(keys: Sequence[Hashable]) -> list[int]:
    first: dict[Hashable, int] = {}
    return [first.setdefault(key, number) for number, key in enumerate(keys)]
