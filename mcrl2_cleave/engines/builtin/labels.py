"""Numbering the labels of steps, and spelling them as multi-actions."""

from __future__ import annotations

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.values import INEXACT, UNSURE, flags_of
from mcrl2_cleave.data.vocabulary import Compiled, Value, refusal
from mcrl2_cleave.engines.builtin.caches import Register
from mcrl2_cleave.engines.interface import UNDEFINED
from mcrl2_cleave.lps.sorts import Sort
from mcrl2_cleave.lps.specification import Action, ActionLabel, MultiAction, ordered
from mcrl2_cleave.lps.terms import Binder, Term, Variable

_Shape = tuple[tuple[ActionLabel, tuple[Sort, ...]], ...]
"""Each action's label, and the sorts of the arguments that it is given."""


class LabelNumbering:
    """A label's value is the number of its shape, followed by the values of all arguments."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self.register = Register()
        self._shapes = Register()
        self._spelt: dict[tuple[int, bool], tuple[MultiAction, frozenset[Variable]]] = {}
        self._without_binders: set[Term] = set()

    def compile(self, actions: MultiAction, variables: tuple[Variable, ...]) -> Compiled:
        normalise = self._evaluator.signature.normalise
        shape = tuple((a.label, tuple(normalise(t.sort) for t in a.arguments)) for a in actions)
        arguments = [term for action in actions for term in action.arguments]
        return self._evaluator.compiler.row(self._shapes.number(shape), arguments, variables)

    def bare(self, actions: MultiAction) -> int:
        """The number of the label that has these actions without their arguments."""
        shape: _Shape = tuple([(action.label, ()) for action in actions])
        return self.register.number((self._shapes.number(shape),))

    def spell(self, number: int, undefined: bool) -> tuple[MultiAction, frozenset[Variable]]:
        """The multi-action, and the variables that lambdas in it bind."""
        if (number, undefined) not in self._spelt:
            shape, *values = self.register.values[number]
            self._evaluator.meter.charge(3000 + 1000 * len(values))
            rest = iter(values)
            actions = [
                Action(label, tuple([self._argument(next(rest), sort) for sort in sorts]))
                for label, sorts in self._shapes.values[shape]
            ]
            terms = [term for action in actions for term in action.arguments]
            bound = self._bound_in(terms if any(map(flags_of, values)) else [])
            label = ordered([*actions, UNDEFINED] if undefined else actions)
            self._spelt[number, undefined] = label, bound
        return self._spelt[number, undefined]

    def _bound_in(self, terms: list[Term]) -> frozenset[Variable]:
        """An undefined value may grow by a symbol in each step, so it is not walked anew."""
        parts: set[Term] = set()
        while terms:
            if (term := terms.pop()) not in parts and term not in self._without_binders:
                parts.add(term)
                terms += term.children
        bound = frozenset(v for part in parts if isinstance(part, Binder) for v in part.variables)
        if not bound:
            self._without_binders |= parts
        return bound

    def _argument(self, value: Value, sort: Sort) -> Term:
        speller = self._evaluator.speller
        before = speller.spelt
        term = speller.term(value, sort)
        self._evaluator.meter.charge(5000 * (speller.spelt - before))
        if flags_of(value) & (INEXACT | UNSURE):
            raise refusal(f"tell how mCRL2 writes the action argument {quote(term)}")
        return term
