"""Moving quantifiers into action formulas, where they tell fewer labels apart.

`forall n. [a(n)](val(n > 3) => p)` sees every `a(n)` as a label of its own. The equivalent
`[exists n. a(n) && val(n > 3)]p` sees those above 3 as one, and the others as `tau`.
"""

from __future__ import annotations

from dataclasses import replace

from mcrl2_cleave.logic.dependencies import free_in_formula
from mcrl2_cleave.logic.formula import (
    Formula,
    ForSome,
    Intersection,
    Junction,
    Modality,
    Quantifier,
    Recursion,
    junction,
    parts,
    subformulas,
)
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.lps.operators import FALSE, negation
from mcrl2_cleave.lps.terms import Term, Variable


def narrowed(formula: Formula, matcher: Matcher) -> Formula:
    """An equivalent formula, on every transition system."""
    done: dict[Formula, Formula] = {}
    free: dict[Formula, frozenset[Variable]] = {}
    for part in subformulas(formula):
        if isinstance(part, Term | Recursion):
            done[part] = part
        elif isinstance(part, Junction):
            done[part] = junction(part.universal, *(done[operand] for operand in part.operands))
        elif isinstance(part, Quantifier):
            done[part] = done[part.body]
            for variable in reversed(part.variables):
                done[part] = _QuantifiedVariable(part.universal, variable, matcher, free).over(
                    done[part]
                )
        else:
            done[part] = replace(part, body=done[part.body])
    return done[formula]


class _QuantifiedVariable:
    """One quantified variable, described as if by `forall`."""

    def __init__(
        self,
        universal: bool,
        variable: Variable,
        matcher: Matcher,
        free: dict[Formula, frozenset[Variable]],
    ) -> None:
        self._universal, self._variable = universal, variable
        self._matcher, self._free = matcher, free

    def over(self, body: Formula) -> Formula:
        operands = self._operands(body, self._universal)
        gone = {operand: self._without(operand, ()) for operand in operands}
        staying = junction(self._universal, *(o for o in operands if gone[o] is None))
        if self._occurs(staying):
            staying = Quantifier(self._universal, (self._variable,), staying)
        return junction(self._universal, *filter(None, gone.values()), staying)

    def _occurs(self, formula: Formula) -> bool:
        if formula not in self._free:
            for part in subformulas(formula):
                self._free[part] = free_in_formula(part, self._free)
        return self._variable in self._free[formula]

    @staticmethod
    def _operands(formula: Formula, universal: bool) -> tuple[Formula, ...]:
        alike = isinstance(formula, Junction) and formula.universal == universal
        return parts(formula) if alike else (formula,)

    def _split(self, formula: Formula) -> tuple[tuple[Term, ...], list[Formula], list[Formula]]:
        """Of a disjunction: when the variable's value counts, the rest with it, and without."""
        operands = self._operands(formula, not self._universal)
        tests = [part for part in operands if isinstance(part, Term) and self._occurs(part)]
        rest = [part for part in operands if part not in tests]
        guards = tuple(map(negation, tests) if self._universal else tests)
        return guards, list(filter(self._occurs, rest)), [p for p in rest if not self._occurs(p)]

    def _without(self, formula: Formula, guards: tuple[Term, ...]) -> Formula | None:
        """That the formula holds for all values that meet the guards, if it can be said so."""
        universal = self._universal
        if not guards and not self._occurs(formula):
            return formula
        if isinstance(formula, Junction) and formula.universal != universal:
            more, dependent, independent = self._split(formula)
            inner = self._without(dependent[0], guards + more) if len(dependent) == 1 else None
            return inner and junction(not universal, *independent, inner)
        if isinstance(formula, Junction):
            cases = [self._without(operand, guards) for operand in formula.operands]
            return junction(universal, *filter(None, cases)) if all(cases) else None
        if isinstance(formula, Quantifier) and formula.universal == universal:
            inner = self._without(formula.body, guards)
            return inner and replace(formula, body=inner)
        if isinstance(formula, Modality) and formula.universal == universal:
            return self._inside(formula, guards)
        return None

    def _inside(self, modality: Modality, guards: tuple[Term, ...]) -> Formula | None:
        """A modality over `tau` is left alone, since a loop needs it as it is."""
        if self._matcher.condition(modality.steps, ()) is not FALSE:
            return None
        cases = []
        for operand in self._operands(modality.body, self._universal):
            more, dependent, independent = self._split(operand)
            if dependent:
                return None
            steps = ForSome((self._variable,), Intersection((modality.steps, *guards, *more)))
            body = junction(not self._universal, *independent)
            cases.append(replace(modality, steps=steps, body=body))
        return junction(self._universal, *cases)
