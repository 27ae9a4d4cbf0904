"""Values for a formula's quantified variables, drawn from the labels at hand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.lps.operators import FALSE, TRUE, conjuncts, operands
from mcrl2_cleave.lps.sorts import INT, NAT, POS, Sort
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lps.terms import Number, Term, Variable
from mcrl2_cleave.lps.traversal import subterms

_LEAST = {POS: 1, NAT: 0, INT: float("-inf")}


class Guesser:
    """Every solution that it gives is one, but over an infinite sort it may miss some."""

    def __init__(self, matcher: Matcher, labels: Iterable[MultiAction]) -> None:
        self._matcher = matcher
        arguments = [term for label in labels for action in label for term in action.arguments]
        self._seen = [term for term in subterms(*arguments) if not term.free]
        self._candidates: dict[Sort, Sequence[Term]] = {}

    def solutions(
        self, unknowns: Sequence[Variable], condition: Term
    ) -> Iterator[dict[Variable, Term]]:
        """Values for the unknowns, which include all variables of the condition, that meet it."""
        if condition is TRUE and not unknowns:
            yield {}
        elif condition is not FALSE and unknowns:
            unknown, values = self._choice(unknowns, condition)
            rest = [other for other in unknowns if other is not unknown]
            for value in values:
                remainder = self._matcher.settled(condition, {unknown: value})
                yield from ({unknown: value, **more} for more in self.solutions(rest, remainder))

    def _choice(
        self, unknowns: Sequence[Variable], condition: Term
    ) -> tuple[Variable, Iterable[Term]]:
        for member in conjuncts(condition):
            left, right = operands(member, "==") or (TRUE, TRUE)
            if isinstance(left, Variable) and not right.free:
                return left, (right,)
        unknown = next((each for each in unknowns if each in condition.free), unknowns[0])
        sort = unknown.sort
        if sort not in self._candidates:
            self._candidates[sort] = self._values(sort, self._seen)
        return unknown, dict.fromkeys((*self._candidates[sort], *self._near(sort, condition)))

    def _near(self, sort: Sort, condition: Term) -> Sequence[Term]:
        return self._values(sort, [term for term in subterms(condition) if not term.free])

    def _values(self, sort: Sort, terms: Sequence[Term]) -> Sequence[Term]:
        signature = self._matcher.signature
        if sort in _LEAST:
            numbers = {0, *(term.value for term in terms if isinstance(term, Number))}
            numbers |= {min(numbers) - 1, max(numbers) + 1}
            return [Number(n, sort) for n in sorted(numbers) if n >= _LEAST[sort]]
        seen = [term for term in terms if signature.normalise(term.sort) is sort]
        return signature.elements(sort) or seen
