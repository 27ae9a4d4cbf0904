"""What each subformula depends on."""

from __future__ import annotations

from collections.abc import Mapping

from mcrl2_cleave.logic.formula import (
    Complement,
    Exactly,
    FixedPoint,
    Formula,
    ForSome,
    Intersection,
    Modality,
    Quantifier,
    Recursion,
    Steps,
    parts,
    subformulas,
)
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import free_in

_NONE: frozenset[Variable] = frozenset()


def free_in_steps(steps: Steps) -> frozenset[Variable]:
    match steps:
        case Term():
            return steps.free
        case Exactly(actions):
            return free_in(argument for action in actions for argument in action.arguments)
        case Complement(operand):
            return free_in_steps(operand)
        case Intersection(operands):
            return _NONE.union(*map(free_in_steps, operands))
        case ForSome(variables, body):
            return free_in_steps(body).difference(variables)
    return _NONE


def free_in_formula(
    formula: Formula, known: Mapping[Formula, frozenset[Variable]]
) -> frozenset[Variable]:
    """Given the free variables of its parts."""
    inner = _NONE.union(*(known[part] for part in parts(formula)))
    match formula:
        case Term():
            return formula.free
        case Quantifier():
            return inner.difference(formula.variables)
        case Modality():
            return inner | free_in_steps(formula.steps)
        case FixedPoint():
            return inner.difference(formula.parameters) | free_in(formula.initial)
        case Recursion():
            return free_in(formula.arguments)
    return inner


class Scopes:
    def __init__(self, formula: Formula) -> None:
        order = list(subformulas(formula))
        self.fixed_points = {part.number: part for part in order if isinstance(part, FixedPoint)}
        self.needed: dict[Formula, frozenset[Variable]] = {}
        """The variables whose values matter, also to the fixed points that a part returns to."""
        self.bounded: set[Formula] = set()
        """The parts without fixed points, which look only a few steps ahead."""
        returns: dict[Formula, frozenset[int]] = {}
        for part in order:
            self.needed[part] = free_in_formula(part, self.needed)
            returns[part] = frozenset[int]().union(*(returns[inner] for inner in parts(part)))
            if isinstance(part, Recursion):
                returns[part] = frozenset({part.number})
            elif isinstance(part, FixedPoint):
                returns[part] -= {part.number}
            elif self.bounded.issuperset(parts(part)):
                self.bounded.add(part)
        for part in reversed(order):
            for number in returns[part]:
                self.needed[part] |= self.needed[self.fixed_points[number]]
