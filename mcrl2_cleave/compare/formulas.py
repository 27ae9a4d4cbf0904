"""The modal formulas that tell two states apart, over label numbers, and where they hold."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from mcrl2_cleave.compare.union import TAU, DisjointUnion, States

SILENCE = -1
"""In place of a label: any number of tau steps."""


@dataclass(frozen=True, eq=False)
class Conjunction:
    operands: tuple[Distinction, ...]


@dataclass(frozen=True, eq=False)
class Negation:
    operand: Distinction


@dataclass(frozen=True, eq=False)
class Diamond:
    labels: tuple[int, ...]
    body: Distinction


@dataclass(frozen=True, eq=False)
class Until:
    """Tau steps inside `guard` lead to a step with `label` into `goal`.

    If that label is tau, the step may also be left out.
    """

    guard: Distinction
    label: int
    goal: Distinction


@dataclass(frozen=True, eq=False)
class Divergence:
    """There is an endless run of tau steps through states of `guard`."""

    guard: Distinction


Distinction = Conjunction | Negation | Diamond | Until | Divergence

ALWAYS = Conjunction(())


def all_of(operands: Iterable[Distinction]) -> Distinction:
    flat: list[Distinction] = []
    for operand in operands:
        flat += operand.operands if isinstance(operand, Conjunction) else [operand]
    if not flat:
        return ALWAYS
    return flat[0] if len(flat) == 1 else Conjunction(tuple(flat))


def negated(formula: Distinction) -> Distinction:
    return formula.operand if isinstance(formula, Negation) else Negation(formula)


def possibly(labels: Sequence[int], body: Distinction = ALWAYS) -> Distinction:
    if body is ALWAYS and labels and labels[-1] == SILENCE:
        labels = labels[:-1]
    return Diamond(tuple(labels), body) if labels else body


def weakly(labels: Iterable[int]) -> list[int]:
    """The visible labels, with silence before, between and after them."""
    return [SILENCE, *(step for label in labels if label != TAU for step in (label, SILENCE))]


class Denotations:
    """The states in which formulas hold."""

    def __init__(self, union: DisjointUnion) -> None:
        self._union = union
        self._known: dict[Distinction, States] = {ALWAYS: frozenset(union.states)}

    def of(self, formula: Distinction) -> States:
        if formula not in self._known:
            self._known[formula] = self._computed(formula)
        return self._known[formula]

    def excluding(
        self, blocks: Iterable[Collection[int]], excluder: Callable[[int], Distinction]
    ) -> Distinction:
        """A conjunction that is false in all these blocks, with no conjunct that is idle.

        Given a state of a block, `excluder` has a formula that is false in the whole block.
        """
        conjuncts: list[Distinction] = []
        left_in = self.of(ALWAYS)
        for block in blocks:
            if not left_in.isdisjoint(block):
                conjuncts.append(excluder(min(block)))
                left_in &= self.of(conjuncts[-1])
        return all_of(conjuncts)

    def _computed(self, formula: Distinction) -> States:
        union, everywhere = self._union, self._known[ALWAYS]
        match formula:
            case Conjunction(operands):
                return everywhere.intersection(*map(self.of, operands))
            case Negation(operand):
                return everywhere - self.of(operand)
            case Until(guard, label, goal):
                last = goal if label == TAU else all_of([guard, possibly([label], goal)])
                return self._leading_to(self.of(last), self.of(guard))
            case Divergence(guard):
                return self._leading_to(filter(union.diverges, self.of(guard)), self.of(guard))
        states = self.of(formula.body)
        for label in reversed(formula.labels):
            if label == SILENCE:
                states = self._leading_to(states, everywhere)
            else:
                states = frozenset(s for target in states for s in self._before(target, label))
        return states

    def _leading_to(self, goal: Iterable[int], guard: States) -> States:
        found = set(goal)
        todo = list(found)
        while todo:
            for source in self._before(todo.pop(), TAU):
                if source in guard and source not in found:
                    found.add(source)
                    todo.append(source)
        return frozenset(found)

    def _before(self, state: int, label: int) -> list[int]:
        self._union.tick()
        return self._union.sources[state].get(label, [])
