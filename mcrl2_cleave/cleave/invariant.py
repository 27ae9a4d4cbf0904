"""A state invariant as one component sees it."""

from __future__ import annotations

from collections.abc import Set
from typing import NamedTuple

from mcrl2_cleave.lps.operators import (
    TRUE,
    conjunction,
    conjuncts,
    disjunction,
    disjuncts,
    negation,
    operands,
)
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import substitute

# Below this many alternations of `&&` and `||`, a mixed subformula counts as unknown.
_DEEPEST = 100


class Invariant(NamedTuple):
    condition: Term = TRUE
    next_state: bool = False
    """Whether it restricts where a step may go, rather than where it may start."""

    def restriction(self, known: Set[Variable], updates: tuple[tuple[Variable, Term], ...]) -> Term:
        """What the invariant adds to the condition of a piece with these updates."""
        seen = project(self.condition, known)
        return substitute(seen, dict(updates)) if self.next_state else seen


def project(condition: Term, known: Set[Variable], depth: int = 0) -> Term:
    """A consequence of the condition that mentions only the known variables.

    The paper sums over the other parameters instead, which lps2lts cannot do for infinite sorts.
    """
    if condition.free <= known:
        return condition
    if depth == _DEEPEST:
        return TRUE
    inner = operands(condition, "!")
    formula = inner[0] if inner else condition
    if implication := operands(formula, "=>"):
        formula = disjunction([negation(implication[0]), implication[1]])
    for split, join, dual in (
        (conjuncts, conjunction, disjunction),
        (disjuncts, disjunction, conjunction),
    ):
        if len(parts := split(formula)) > 1:
            signed = map(negation, parts) if inner else parts
            return (dual if inner else join)([project(p, known, depth + 1) for p in signed])
    return TRUE
