"""An automaton that accepts finite paths which refute a formula.

It follows the formula's conjunctions, boxes and fixed points to a part that is false. Of a
disjunction it follows one operand, and asks that the others be false in the state at hand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import count
from typing import NamedTuple

from mcrl2_cleave.logic.formula import (
    FixedPoint,
    Formula,
    Junction,
    Modality,
    Quantifier,
    Recursion,
    Steps,
)
from mcrl2_cleave.logic.guessing import Guesser
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.scopes import Scopes
from mcrl2_cleave.lps.operators import FALSE, TRUE, conjunction, disjunction, negation
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import free_in, substitute

Values = Mapping[Variable, Term]
Successors = Callable[[int], Iterable[tuple[MultiAction, int]]]


class Claim(NamedTuple):
    """A subformula that is to be refuted, with values for the variables that matter to it."""

    formula: Formula
    values: tuple[tuple[Variable, Term], ...] = ()

    def unknowns(self) -> frozenset[Variable]:
        return free_in(value for _, value in self.values)


Sides = tuple[Claim, ...]
"""Claims without fixed points, all of which must fail in the state at hand."""


class _Way(NamedTuple):
    """A way to refute a claim: for some values of the unknowns, by a step or else at once."""

    condition: Term
    sides: Sides
    step: tuple[Steps, Values, Claim] | None = None


class Refuter:
    """Its positions are numbers, of which 0 is initial. `dual` refutes the formula's negation."""

    def __init__(
        self, formula: Formula, matcher: Matcher, labels: Iterable[MultiAction], *, dual: bool
    ) -> None:
        self._matcher, self._dual = matcher, dual
        self._scopes = Scopes(formula)
        self._guesser = Guesser(matcher, labels)
        self._unknowns = count()
        self._claims = [Claim(formula)]
        self._positions = {self._claims[0]: 0}
        self._ways: dict[int, list[_Way]] = {}
        self._endings: dict[int, list[Sides]] = {}
        self._moves: dict[tuple[int, MultiAction], list[tuple[Sides, int]]] = {}

    def endings(self, position: int) -> list[Sides]:
        """The ways in which a path can end here."""
        if position not in self._endings:
            ways = (way for way in self._ways_from(position) if way.step is None)
            found = (sides for way in ways for sides in self._instances(way.condition, way.sides))
            self._endings[position] = list(dict.fromkeys(found))
        return self._endings[position]

    def moves(self, position: int, label: MultiAction) -> list[tuple[Sides, int]]:
        if (position, label) not in self._moves:
            found = (move for way in self._ways_from(position) for move in self._taking(way, label))
            self._moves[position, label] = list(dict.fromkeys(found))
        return self._moves[position, label]

    def fail(self, sides: Sides, state: int, successors: Successors) -> bool:
        refuted = TRUE if self._dual else FALSE
        return all(
            self._truth(side.formula, dict(side.values), state, successors) is refuted
            for side in sides
        )

    def _taking(self, way: _Way, label: MultiAction) -> Iterator[tuple[Sides, int]]:
        if way.step is not None:
            steps, values, after = way.step
            condition = conjunction([self._matches(steps, label, values), way.condition])
            for *sides, claim in self._instances(condition, (*way.sides, after)):
                if claim not in self._positions:
                    self._positions[claim] = len(self._claims)
                    self._claims.append(claim)
                yield tuple(sides), self._positions[claim]

    def _matches(self, steps: Steps, label: MultiAction, values: Values) -> Term:
        condition = self._matcher.condition(steps, label)
        return self._matcher.settled(condition, values) if condition.free else condition

    def _instances(self, condition: Term, claims: Sides) -> Iterator[Sides]:
        unknowns = sorted(condition.free.union(*map(Claim.unknowns, claims)), key=_age)
        for solution in self._guesser.solutions(unknowns, condition):
            yield tuple(
                Claim(formula, tuple((v, self._value(term, solution)) for v, term in values))
                for formula, values in claims
            )

    def _value(self, term: Term, values: Values) -> Term:
        return self._matcher.value(substitute(term, values))

    def _claim(self, formula: Formula, values: Values) -> Claim:
        needed = sorted(self._scopes.needed[formula], key=_age)
        return Claim(formula, tuple((variable, values[variable]) for variable in needed))

    def _ways_from(self, position: int) -> list[_Way]:
        if position not in self._ways:
            formula, values = self._claims[position]
            self._ways[position] = list(self._unfold(formula, dict(values), _Way(TRUE, ()), ()))
        return self._ways[position]

    def _unfold(
        self, formula: Formula, values: Values, way: _Way, entered: tuple[int, ...]
    ) -> Iterator[_Way]:
        """`entered` has the fixed points unfolded since the last step, so that this ends."""
        if way.condition is FALSE:
            return
        if isinstance(formula, FixedPoint | Recursion):
            if formula.number not in entered:
                fixed_point = self._scopes.fixed_points[formula.number]
                terms = formula.arguments if isinstance(formula, Recursion) else formula.initial
                arguments = [self._value(term, values) for term in terms]
                inner = {**values, **dict(zip(fixed_point.parameters, arguments, strict=True))}
                yield from self._unfold(fixed_point.body, inner, way, (*entered, formula.number))
        elif isinstance(formula, Junction) and formula.universal == self._dual:
            *others, followed = sorted(formula.operands, key=self._reach)
            if self._scopes.bounded.issuperset(others):
                yield from self._unfold(followed, values, self._also(way, others, values), entered)
        elif isinstance(formula, Term) or formula.universal == self._dual:
            if formula in self._scopes.bounded:
                yield self._also(way, [formula], values)
        elif isinstance(formula, Junction):
            for operand in formula.operands:
                yield from self._unfold(operand, values, way, entered)
        elif isinstance(formula, Quantifier):
            fresh = {v: Variable(f"@{next(self._unknowns)}", v.sort) for v in formula.variables}
            yield from self._unfold(formula.body, {**values, **fresh}, way, entered)
        else:
            yield way._replace(step=(formula.steps, values, self._claim(formula.body, values)))

    def _reach(self, formula: Formula) -> int:
        """The operand that reaches furthest is the one to follow."""
        if formula not in self._scopes.bounded:
            return 3
        if isinstance(formula, Junction | Quantifier | Modality):
            return 1 if formula.universal == self._dual else 2
        return 0

    def _also(self, way: _Way, failing: Iterable[Formula], values: Values) -> _Way:
        condition, sides = way.condition, way.sides
        for formula in failing:
            if isinstance(formula, Term):
                holds = self._matcher.settled(formula, values)
                condition = conjunction([condition, holds if self._dual else negation(holds)])
            else:
                sides += (self._claim(formula, values),)
        return _Way(condition, sides)

    def _truth(self, formula: Formula, values: Values, state: int, successors: Successors) -> Term:
        """When a formula without fixed points holds in a state."""
        if isinstance(formula, Term):
            return self._matcher.settled(formula, values)
        assert isinstance(formula, Junction | Quantifier | Modality)

        def decisive(part: Formula, there: int = state) -> Term:
            truth = self._truth(part, values, there, successors)
            return negation(truth) if formula.universal else truth

        if isinstance(formula, Junction):
            some = disjunction(map(decisive, formula.operands))
        elif isinstance(formula, Quantifier):
            some = self._matcher.exists(formula.variables, decisive(formula.body))
        else:
            some = FALSE
            for label, target in successors(state):
                if (matches := self._matches(formula.steps, label, values)) is not FALSE:
                    case = conjunction([matches, decisive(formula.body, target)])
                    if (some := disjunction([some, case])) is TRUE:
                        break
        return negation(some) if formula.universal else some


def _age(variable: Variable) -> tuple[int, str]:
    return len(variable.name), variable.name
