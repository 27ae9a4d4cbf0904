"""Splitting a summand by the values of the variables that pick parts of a structure."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from mcrl2_cleave.lps.operators import FALSE, TRUE
from mcrl2_cleave.lps.specification import Summand
from mcrl2_cleave.lps.terms import Apply, Binder, Term, Variable
from mcrl2_cleave.lps.traversal import free_in, in_order
from mcrl2_cleave.unfold.domains import BinderDomains
from mcrl2_cleave.unfold.partial.specialiser import Specialiser, Substitution

# An index that is computed from more parameters than this is tested as a whole.
_MOST_INDEX_VARIABLES = 3


class SummandCase(NamedTuple):
    summand: Summand
    assumed: tuple[tuple[Term, Term], ...] = ()
    """Parameters, or other terms, with the values that they have in this case."""
    risky: bool = False
    """Whether one of those terms may be undefined, which makes the case's condition so."""


class TooManyCasesError(Exception):
    pass


Starts = list[tuple[SummandCase, Substitution]]
"""Summands, with the shapes to put in for their parameters."""

Needs = Callable[[SummandCase], list[Term]]
"""The parts of a case's updates that lack their parameter's shape, or must become constants."""


class CaseSplitter:
    def __init__(self, deferring: Specialiser, forced: Specialiser, domains: BinderDomains) -> None:
        self._deferring = deferring
        self._forced = forced
        self._domains = domains
        self._ground = deferring.residuals.ground
        self._ranges = deferring.residuals.ranges
        self._leaves = deferring.residuals.leaves
        self._specialised: dict[object, Summand] = {}
        self._forced_summands: set[int] = set()

    def cases(self, index: int, starts: Starts, needs: Needs, limit: int) -> list[SummandCase]:
        """Together the cases take exactly the steps of the starts, in states within the ranges."""
        if index not in self._forced_summands:
            try:
                return self._split(self._deferring, starts, needs, limit)
            except TooManyCasesError:
                self._forced_summands.add(index)
        return self._split(self._forced, starts, needs, limit)

    def _split(
        self, first: Specialiser, starts: Starts, needs: Needs, limit: int
    ) -> list[SummandCase]:
        done: list[SummandCase] = []
        pending: list[Iterator[SummandCase]] = [
            (case._replace(summand=self.specialise(first, case.summand, s)) for case, s in starts)
        ]
        while pending:
            if (case := next(pending[-1], None)) is None:
                pending.pop()
                continue
            if case.summand.condition is FALSE:
                continue
            parts = self._by_variable(first, first, case, needs)
            if parts is None and first is not self._forced:
                case = case._replace(
                    summand=self.specialise(self._forced, case.summand, Substitution({}))
                )
                parts = self._by_variable(self._forced, first, case, needs)
            if parts := parts or self._by_term(first, case, needs):
                pending.append(parts)
            elif case.summand.condition is not FALSE:
                done.append(case)
                if len(done) > limit:
                    raise TooManyCasesError
        return done

    def specialise(
        self, specialiser: Specialiser, summand: Summand, scope: Substitution
    ) -> Summand:
        self._ground.effort.spend(10)
        key = specialiser, summand, *scope.values.items()
        if key not in self._specialised:
            scope = Substitution(scope.values)
            result = Summand(condition=FALSE)
            if specialiser.evaluate(summand.condition, scope) is not FALSE:
                result = summand.map_terms(lambda term: specialiser.evaluate(term, scope))
                terms = result.terms()
                used = [v for v in summand.variables if any(v in term.free for term in terms)]
                result = result._replace(variables=tuple(used))
            self._specialised[key] = result
        return self._specialised[key]

    def _waiting(
        self, awaited: Mapping[Term, object], case: SummandCase, needs: Needs
    ) -> list[Term]:
        """The unfinished terms that stand in the way of a shape, or of reading few leaves."""
        summand, found, seen = case.summand, [], set()
        pending = [(term, False) for term in reversed(summand.terms())]
        pending += [(term, True) for term in reversed(needs(case))]
        while pending:
            term, needed = pending.pop()
            if term.free and term not in seen:
                selects = not term.free.isdisjoint(summand.variables)
                if needed or selects or not self._leaves.isdisjoint(term.free):
                    seen.add(term)
                    if term in awaited and (needed or self._matters(term, summand)):
                        found.append(term)
                    if not isinstance(term, Binder):
                        pending += [(part, needed) for part in reversed(term.children)]
        self._ground.effort.spend(10 + 2 * len(seen))
        return found

    def _matters(self, term: Term, summand: Summand) -> bool:
        """Whether it has leaves, or is a choice between the summands that were clustered."""
        if not self._leaves.isdisjoint(term.free):
            return True
        return self._deferring.selector(term) in summand.variables

    def _by_variable(
        self, specialiser: Specialiser, then: Specialiser, case: SummandCase, needs: Needs
    ) -> Iterator[SummandCase] | None:
        awaited, summand = specialiser.residuals.awaited, case.summand
        composite = specialiser.residuals.is_composite
        wanted = set(free_in(term for term in needs(case) if not composite(term)))
        for term in self._waiting(awaited, case, needs):
            parameters = awaited[term].difference(summand.variables)
            few = len(parameters & self._leaves) <= _MOST_INDEX_VARIABLES
            wanted |= awaited[term] if few else awaited[term] - parameters
        for variable in summand.variables:
            if variable in wanted:
                values = self._domains.of(variable, summand.condition, False)
                if values is not None:
                    return self._instances(then, case, variable, values)
        for variable in in_order(wanted.difference(summand.variables)):
            if (values := self.values(variable)) is not None:
                return self._instances(then, case, variable, values)
        return None

    def values(self, term: Term, condition: Term = TRUE) -> tuple[Term, ...] | None:
        """Those that a term can have unless the condition is false, if it is then defined."""
        narrowed = None if condition is TRUE else self._ranges.narrowed(condition, {})
        values, sort = self._ranges.of(term, narrowed), self._ground.sort(term)
        if not isinstance(values, tuple):
            return None
        spelt = [self._ground.spell(value, sort) for value in values]
        return self._deferring.residuals.tables.in_order(spelt)

    def _instances(
        self,
        specialiser: Specialiser,
        case: SummandCase,
        variable: Variable,
        values: tuple[Term, ...],
    ) -> Iterator[SummandCase]:
        for value in values:
            summand = self.specialise(specialiser, case.summand, Substitution({variable: value}))
            if variable in case.summand.variables:
                yield case._replace(summand=summand)
            else:
                yield SummandCase(summand, (*case.assumed, (variable, value)), case.risky)

    def _by_term(
        self, specialiser: Specialiser, case: SummandCase, needs: Needs
    ) -> Iterator[SummandCase] | None:
        """The last resort for a shape: a case for each value of an index or a test as a whole."""
        residuals, signature, seen = self._forced.residuals, self._ground.signature, set()
        pending = needs(case)
        for term in pending:
            if not isinstance(term, Apply) or term in seen or not residuals.is_composite(term):
                continue
            seen.add(term)
            pending += term.children
            if selector := self._deferring.selector(term):
                deciding = [selector]
            else:
                awaited = residuals.awaited.get(term, frozenset())
                deciding = [part for part in term.arguments if not awaited.isdisjoint(part.free)]
            for part in deciding:
                if residuals.is_composite(part) or not signature.is_free(part.sort):
                    continue
                if values := self.values(part, case.summand.condition):
                    return self._assuming(specialiser, case, part, values)
                if values := signature.elements(part.sort):
                    return self._assuming(specialiser, case._replace(risky=True), part, values)
        return None

    def _assuming(
        self, specialiser: Specialiser, case: SummandCase, term: Term, values: tuple[Term, ...]
    ) -> Iterator[SummandCase]:
        residuals = specialiser.residuals
        for value in values:
            summand = case.summand.map_terms(partial(residuals.tables.replaced, term, value))
            test = residuals.equal(term, value)
            # The test goes last, since the condition may be what makes the term defined.
            condition = residuals.both(case.summand.condition, test)
            summand = self.specialise(
                specialiser, summand._replace(condition=condition), Substitution({})
            )
            yield case._replace(summand=summand)
