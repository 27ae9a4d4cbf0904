"""The meaning of a formula by plain iteration of its fixed points, for small finite sorts."""

from functools import cache
from itertools import permutations, product

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.logic import formula as logic
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.terms import Number, Term
from mcrl2_cleave.lps.traversal import substitute


class Meaning:
    """Nat stands for the numbers below 4, which is more than the random processes show."""

    def __init__(self, data):
        self._evaluator = Evaluator(data, Meter())
        self._normal, self._fitting = cache(self._normal), cache(self._fitting)

    def holds(self, formula, space):
        self._steps, self._labels = list(space.lts), space.labels
        self._all = frozenset(range(space.lts.states))
        return 0 in self._states(formula, {}, {})

    def _normal(self, term):
        return self._evaluator.speller.term(self._evaluator.value(term), term.sort)

    def _values(self, terms, values):
        return tuple(self._normal(substitute(term, values)) for term in terms)

    def _choices(self, variables):
        numbers = [Number(n, NAT) for n in range(4)]
        elements = self._evaluator.signature.elements
        return list(product(*(elements(v.sort) or numbers for v in variables)))

    def _extended(self, values, variables):
        return [values | dict(zip(variables, c, strict=True)) for c in self._choices(variables)]

    def matches(self, steps, label, values):
        match steps:
            case logic.Exactly(actions):
                closed = [(a.label, self._values(a.arguments, values)) for a in actions]
                return any(list(order) == closed for order in permutations(label))
            case logic.Involving(names):
                return any(action.label.name in names for action in label)
            case logic.Complement(operand):
                return not self.matches(operand, label, values)
            case logic.Intersection(operands):
                return all(self.matches(operand, label, values) for operand in operands)
            case logic.ForSome(variables, body):
                return any(self.matches(body, label, v) for v in self._extended(values, variables))
        return self._values([steps], values) == (TRUE,)

    def _states(self, formula, values, guesses):
        match formula:
            case Term():
                return self._all if self._values([formula], values) == (TRUE,) else frozenset()
            case logic.Junction():
                sets = [self._states(part, values, guesses) for part in formula.operands]
            case logic.Quantifier():
                choices = self._extended(values, formula.variables)
                sets = [self._states(formula.body, choice, guesses) for choice in choices]
            case logic.Modality():
                return self._modality(formula, values, guesses)
            case logic.Recursion():
                return guesses[formula.number][self._values(formula.arguments, values)]
            case logic.FixedPoint():
                return self._solution(formula, values, guesses)[
                    self._values(formula.initial, values)
                ]
        return self._all.intersection(*sets) if formula.universal else frozenset().union(*sets)

    def _fitting(self, steps, labels, values):
        return [self.matches(steps, label, dict(values)) for label in labels]

    def _modality(self, formula, values, guesses):
        good = self._states(formula.body, values, guesses)
        fits = self._fitting(formula.steps, self._labels, frozenset(values.items()))
        deciding = {s for s, a, t in self._steps if fits[a] and (t in good) != formula.universal}
        return self._all - deciding if formula.universal else frozenset(deciding)

    def _solution(self, formula, values, guesses):
        choices = self._choices(formula.parameters)
        scopes = self._extended(values, formula.parameters)
        guess, better = None, dict.fromkeys(choices, self._all if formula.greatest else frozenset())
        while better != guess:
            guess, inner = better, guesses | {formula.number: better}
            better = {
                choice: self._states(formula.body, scope, inner)
                for choice, scope in zip(choices, scopes, strict=True)
            }
        return guess
