"""The one-point rule: `exists x. x == e && b` is `b` with `e` for `x`.

It matters beyond speed, since `e` may be undefined and then equals none of the values of `x`.
"""

from __future__ import annotations

from mcrl2_cleave.lps.operators import conjuncts, disjuncts, negation, operands
from mcrl2_cleave.lps.terms import Binder, Term, Variable
from mcrl2_cleave.lps.traversal import substitute


def without_one_point(binder: Binder) -> Term:
    """The quantifier without one variable that its body equates to a term, if there is one."""
    if binder.kind not in ("exists", "forall"):
        return binder
    for left, right in _equalities(binder):
        for variable, value in ((left, right), (right, left)):
            if not isinstance(variable, Variable) or variable in value.free:
                continue
            if variable in binder.variables:
                body = substitute(binder.body, {variable: value})
                others = tuple(v for v in binder.variables if v is not variable)
                return Binder(binder.kind, others, body) if others else body
    return binder


def needed_conjuncts(binder: Binder) -> list[Term]:
    """The conditions without which the body cannot decide the quantifier."""
    if binder.kind == "exists":
        return conjuncts(binder.body)
    needed = []
    for part in disjuncts(binder.body):
        implication = operands(part, "=>")
        needed += conjuncts(implication[0] if implication else negation(part))
    return needed


def _equalities(binder: Binder) -> list[tuple[Term, ...]]:
    needed = needed_conjuncts(binder)
    pairs = [operands(term, "==") or operands(negation(term), "!=") for term in needed]
    return [pair for pair in pairs if pair]
