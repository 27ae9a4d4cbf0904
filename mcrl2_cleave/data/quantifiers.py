"""Looking for a value that decides a quantifier."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import prod

from mcrl2_cleave.data.elements import Elements
from mcrl2_cleave.data.enumerator import Enumerator, few_solutions
from mcrl2_cleave.data.limits import NumericBound, limits_of, span
from mcrl2_cleave.data.one_point import needed_conjuncts
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.operators import conjunction
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import subterms

# Up to this many combinations are all tried; the solver may need fewer, but each costs far more.
_FEW = 256


class QuantifierSearch:
    def __init__(
        self, elements: Elements, binder: Binder, free: tuple[Variable, ...], hoisted: bool
    ) -> None:
        self._elements, self._evaluator = elements, elements.evaluator
        self._binder, self._free, self._hoisted = binder, free, hoisted
        self._body = self._evaluator.deferred(binder.body, (*free, *binder.variables), hoisted)
        self._sorts = [self._evaluator.signature.normalise(v.sort) for v in binder.variables]
        self.decisive = binder.kind == "exists"

    def verdicts(self, captured: tuple[Value, ...]) -> Iterator[Value]:
        """The values of the body that are `decisive` or undefined."""
        if (choices := self._choices(captured)) is None:
            solver = Enumerator(self._elements, self._body, captured, self.decisive)
            return solver.verdicts(self._sorts)
        body, neutral = self._body, not self.decisive
        return (v for row in product(*choices) if (v := body(*captured, *row)) is not neutral)

    def _choices(self, captured: tuple[Value, ...]) -> list[Sequence[Value]] | None:
        choices = []
        for position in range(len(self._sorts)):
            if (values := self._values(position, captured)) is None:
                return None
            choices.append(values)
        return choices if prod(map(len, choices)) <= _FEW else None

    def _values(self, position: int, captured: tuple[Value, ...]) -> Sequence[Value] | None:
        sort = self._sorts[position]
        if 0 < (self._elements.count(sort) or 0) <= _FEW:
            return self._elements.values(sort)

        def value(term: Term) -> Value:
            return self._evaluator.deferred(term, self._free, self._hoisted)(*captured)

        values = span(sort, self._limits[position], value)
        if values is not None and not values[_FEW:]:
            return values
        return self._in_any_state[position]

    @cached_property
    def _in_any_state(self) -> list[list[Value] | None]:
        """What the conditions on a variable alone leave of it, as in `valid(i) && ...`."""
        needed, found = needed_conjuncts(self._binder), []
        for variable, sort in zip(self._binder.variables, self._sorts, strict=True):
            own = conjunction(term for term in needed if term.free == {variable})
            test = self._evaluator.deferred(own, (variable,), self._hoisted)
            found.append(few_solutions(self._elements, test, (), sort, _FEW) if own.free else None)
        return found

    @cached_property
    def _limits(self) -> list[list[NumericBound]]:
        needed, variables = needed_conjuncts(self._binder), self._binder.variables
        return [
            [limit for limit in limits_of(variable, needed, variables) if self._ends(limit.term)]
            for variable in variables
        ]

    def _ends(self, term: Term) -> bool:
        """Whether a limit is safe to evaluate alone: a recursion may need the other conjuncts."""
        return all(
            isinstance(part.head, Symbol) and self._evaluator.operator(part.head).name
            for part in subterms(term)
            if isinstance(part, Apply) and part.free
        )
