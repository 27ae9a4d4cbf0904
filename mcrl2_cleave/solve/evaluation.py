"""The values of a formula's data expressions, and the solutions of its conditions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from mcrl2_cleave.data.enumerator import Enumerator, UnboundedError
from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.operators import conjunction, conjuncts
from mcrl2_cleave.lps.sorts import Sort
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import in_order

Environment = Mapping[Variable, Value]

_MOST_TRIES = 200_000


class Evaluation:
    """Raises `UnsupportedError` for a data specification that only the toolset can follow."""

    def __init__(self, data: DataSpecification) -> None:
        self.meter = Meter()
        self._evaluator = Evaluator(data, self.meter)
        self.signature, self.elements = self._evaluator.signature, self._evaluator.binders.elements
        self._compiled = cache(self._compile)

    def _compile(self, term: Term) -> tuple[Code, tuple[Variable, ...]]:
        variables = in_order(term.free)
        return self._evaluator.deferred(term, variables, True), variables

    def value(self, term: Term, environment: Environment) -> Value:
        """A condition that is undefined is neither True nor False."""
        if not term.free:
            return self._evaluator.value(term)
        if isinstance(term, Variable):
            return environment[term]
        code, variables = self._compiled(term)
        return code(*[environment[variable] for variable in variables])

    def sort_of(self, variable: Variable) -> Sort:
        return self.signature.normalise(variable.sort)

    def term(self, value: Value, variable: Variable) -> Term:
        return self._evaluator.speller.term(value, self.sort_of(variable))

    def solutions(
        self, condition: Term, variable: Variable, environment: Environment
    ) -> list[Value] | None:
        """All values at which it may hold, if finite. Other variables may lack a value too."""
        known = {variable, *environment}
        own = conjunction(term for term in conjuncts(condition) if term.free <= known)
        for attempt in dict.fromkeys((own, condition)):
            if variable not in attempt.free:
                if attempt.free <= known and self.value(attempt, environment) is False:
                    return []
                continue
            unknowns = (variable, *in_order(attempt.free - known))
            solver = self._solver(attempt, unknowns, environment)
            needed = [unknown is variable for unknown in unknowns]
            try:
                found = solver.solutions(list(map(self.sort_of, unknowns)), needed)
                return list(dict.fromkeys(values[0] for values, _ in found))
            except UnboundedError:
                continue
        return None

    def witnesses(
        self, condition: Term, variables: Sequence[Variable], environment: Environment
    ) -> Iterator[list[Value]]:
        """Values at which it holds. Raises `UnboundedError` at the end, if there may be more."""
        solver = self._solver(condition, variables, environment)
        for values, verdict in solver.witnesses(list(map(self.sort_of, variables))):
            if verdict is not True:
                raise UnboundedError(verdict)
            yield values

    def _solver(
        self, term: Term, unknowns: Sequence[Variable], environment: Environment
    ) -> Enumerator:
        given = in_order(term.free.difference(unknowns))
        test = self._evaluator.deferred(term, (*given, *unknowns), True)
        captured = tuple([environment[variable] for variable in given])
        return Enumerator(self.elements, test, captured, most_tries=_MOST_TRIES)
