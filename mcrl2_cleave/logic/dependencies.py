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


class Dependencies:
    """For each subformula, the variables and fixed points around it that it depends on."""

    def __init__(self, formula: Formula) -> None:
        self.order = list(subformulas(formula))
        """Each subformula after its parts."""
        self.fixed_points = {p.number: p for p in self.order if isinstance(p, FixedPoint)}
        self.free: dict[Formula, frozenset[Variable]] = {}
        self.returns: dict[Formula, frozenset[int]] = {}
        """The numbers of the fixed points around a part whose variables occur in it."""
        self.bounded: set[Formula] = set()
        """The parts without fixed points, which look only a few steps ahead."""
        self.needed: dict[Formula, frozenset[Variable]] = {}
        """The variables whose values matter, also to the fixed points that a part returns to."""
        self.constant: dict[int, frozenset[Variable]] = {}
        """Those that the body of each fixed point needs beside its parameters."""
        for part in self.order:
            self._note_inside(part)
        for part in reversed(self.order):
            outer = _NONE.union(*(self.constant[number] for number in self.returns[part]))
            self.needed[part] = self.free[part] | outer
            if isinstance(part, FixedPoint):
                inner = self.free[part.body].difference(part.parameters)
                self.constant[part.number] = inner | outer

    def _note_inside(self, part: Formula) -> None:
        self.free[part] = free_in_formula(part, self.free)
        self.returns[part] = frozenset[int]().union(*(self.returns[p] for p in parts(part)))
        if isinstance(part, Recursion):
            self.returns[part] = frozenset({part.number})
        elif isinstance(part, FixedPoint):
            self.returns[part] -= {part.number}
        elif self.bounded.issuperset(parts(part)):
            self.bounded.add(part)
