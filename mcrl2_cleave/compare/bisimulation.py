"""A distinguishing formula from the rounds of signature refinement.

Two states part in the first round in which one has an entry in its signature that the other
lacks. The formula says that the entry is there. It names the entry's block by formulas from
earlier rounds, and it is true in the whole block of the one state and false in that of the other.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property

from mcrl2_cleave.compare.formulas import (
    ALWAYS,
    SILENCE,
    Denotations,
    Distinction,
    Divergence,
    Until,
    negated,
    possibly,
    weakly,
)
from mcrl2_cleave.compare.recursion import DeepCache
from mcrl2_cleave.compare.relations import Matching
from mcrl2_cleave.compare.union import TAU, DisjointUnion

_DIVERGES = -2
"""In place of a label: the state can diverge inside the block."""

_Signature = frozenset[tuple[int, int]]
"""Labels, each with a block that it leads to."""


class _Round:
    """A partition, with the signature of each block in terms of the partition before."""

    def __init__(self, blocks: list[int], signatures: list[_Signature]) -> None:
        self.blocks, self.signatures = blocks, signatures

    @cached_property
    def members(self) -> list[list[int]]:
        members: list[list[int]] = [[] for _ in self.signatures]
        for state, block in enumerate(self.blocks):
            members[block].append(state)
        return members


def bisimulation_formula(union: DisjointUnion, matching: Matching) -> Distinction | None:
    """True on the left and false on the right; None if they are bisimilar.

    Tau loops count, so they must have been removed if divergence does not matter.
    """
    signatures_of = {"strong": _strong, "branching": _branching, "weak": _weak}[matching]
    rounds = [_Round([0] * len(union.states), [frozenset()])]
    while (blocks := rounds[-1].blocks)[union.left] == blocks[union.right]:
        numbers: dict[tuple[int, _Signature], int] = {}
        keys = zip(blocks, signatures_of(union, blocks), strict=True)
        refined = [numbers.setdefault(key, len(numbers)) for key in keys]
        if len(numbers) == len(rounds[-1].signatures):
            return None
        rounds.append(_Round(refined, [signature for _, signature in numbers]))
    return _FormulaBuilder(union, rounds, matching).between(union.left, union.right)


def _strong(union: DisjointUnion, blocks: list[int]) -> Iterable[_Signature]:
    for steps in union.steps:
        union.tick()
        yield frozenset((label, blocks[t]) for label, targets in steps.items() for t in targets)


def _branching(union: DisjointUnion, blocks: list[int]) -> Iterable[_Signature]:
    signatures = list(_strong(union, blocks))
    for state in union.bottom_up:
        union.tick()
        block = blocks[state]
        if (TAU, block) in signatures[state]:
            inert = (t for t in union.targets(state, TAU) if t != state and blocks[t] == block)
            own = signatures[state] - {(TAU, block)}
            looping = [(_DIVERGES, block)] if union.diverges(state) else []
            signatures[state] = own.union(looping, *(signatures[t] for t in inert))
    return signatures


def _weak(union: DisjointUnion, blocks: list[int]) -> Iterable[_Signature]:
    silent: list[frozenset[int]] = [frozenset()] * len(blocks)
    for state in union.bottom_up:
        union.tick()
        below = (silent[target] for target in union.targets(state, TAU))
        silent[state] = frozenset([blocks[state]]).union(*below)
    signatures: list[_Signature] = [frozenset()] * len(blocks)
    for state in union.bottom_up:
        union.tick()
        own = {(TAU, blocks[state])}
        if union.diverges(state):
            own.add((_DIVERGES, blocks[state]))
        for label, targets in union.steps[state].items():
            for target in targets:
                own.update(
                    signatures[target] if label == TAU else ((label, b) for b in silent[target])
                )
        signatures[state] = frozenset(own)
    return signatures


class _FormulaBuilder:
    def __init__(self, union: DisjointUnion, rounds: list[_Round], matching: Matching) -> None:
        self._rounds, self._matching = rounds, matching
        self._denotations = Denotations(union)
        self._between_blocks = DeepCache(self._between_siblings)

    def between(self, state: int, other: int) -> Distinction:
        depth = self._parting(state, other)
        blocks = self._rounds[depth].blocks
        return self._between_blocks(depth, blocks[state], blocks[other])

    def _parting(self, state: int, other: int) -> int:
        return next(k for k, r in enumerate(self._rounds) if r.blocks[state] != r.blocks[other])

    def _between_siblings(self, depth: int, block: int, other: int) -> Distinction:
        now, before = self._rounds[depth], self._rounds[depth - 1]
        theirs = now.signatures[other]
        if now.signatures[block] <= theirs:
            return negated(self._between_blocks(depth, other, block))

        def reached_by(label: int) -> list[int]:
            return sorted(target for step, target in theirs if step == label)

        # The fewer answers the other has, the fewer conjuncts it takes to rule them out.
        entries = now.signatures[block] - theirs
        label, target = min(entries, key=lambda entry: (len(reached_by(entry[0])), entry))
        answers = reached_by(label)
        if self._matching == "strong":
            return possibly([label], self._only(before, target, answers))
        if self._matching == "weak":
            goal = self._only(before, target, answers)
            if label == _DIVERGES:
                return possibly([SILENCE], Divergence(goal))
            return possibly(weakly([label]), goal)
        home = before.blocks[now.members[block][0]]
        goal = self._only(before, target, [*answers, home] if label == TAU else answers)
        return self._guarded(
            lambda guard: _through(guard, label, goal),
            before,
            home,
            reached_by(TAU),
            now.members[other],
        )

    def _only(self, partition: _Round, block: int, others: list[int]) -> Distinction:
        """True in the block and false in the others."""
        state = partition.members[block][0]
        # What parts late is hardest to rule out, and its formula often rules out the rest.
        blocks = sorted(
            (partition.members[other] for other in others),
            key=lambda members: -self._parting(state, members[0]),
        )
        return self._denotations.excluding(blocks, lambda other: self.between(state, other))

    def _guarded(
        self,
        formula_with: Callable[[Distinction], Distinction],
        partition: _Round,
        home: int,
        exits: list[int],
        unwanted: list[int],
    ) -> Distinction:
        """The formula, with a guard against those exits from `home` that would make it true."""
        closed: list[int] = []
        while True:
            formula = formula_with(self._only(partition, home, closed))
            true_in = self._denotations.of(formula)
            if true_in.isdisjoint(unwanted):
                return formula
            open_exits = (block for block in exits if block not in closed)
            closed.append(
                next(b for b in open_exits if not true_in.isdisjoint(partition.members[b]))
            )


def _through(guard: Distinction, label: int, goal: Distinction) -> Distinction:
    """Tau steps inside the guard, and then the step into the goal."""
    if label == _DIVERGES:
        return Divergence(guard)
    if guard is ALWAYS:
        return possibly([SILENCE] if label == TAU else [SILENCE, label], goal)
    return Until(guard, label, goal)
