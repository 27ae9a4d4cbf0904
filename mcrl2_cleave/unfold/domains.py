"""The values to try for a variable that a sum or a quantifier binds."""

from __future__ import annotations

from itertools import product
from math import inf, prod

from mcrl2_cleave.data.bounds import UnknownBounds
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.operators import (
    TRUE,
    conjunction,
    conjuncts,
    disjunction,
    disjuncts,
    negation,
)
from mcrl2_cleave.lps.sorts import INT, NAT, POS
from mcrl2_cleave.lps.terms import Apply, Number, Term, Variable
from mcrl2_cleave.lps.traversal import in_order
from mcrl2_cleave.unfold.ground import GroundTerms
from mcrl2_cleave.unfold.ranges import MOST_VALUES, ProvenRanges
from mcrl2_cleave.unfold.tables import PointTables

_DEEPEST = 12
_MOST_VARIABLES = 3

Rows = tuple[tuple[Value, ...], ...]


class BinderDomains:
    def __init__(self, ground: GroundTerms, tables: PointTables, ranges: ProvenRanges) -> None:
        self._tables = tables
        self._ground = ground
        self._ranges = ranges
        self._numbers: dict[tuple[Variable, Term, Rows], tuple[Term, ...] | None] = {}

    def of(self, variable: Variable, condition: Term, final: bool) -> tuple[Term, ...] | None:
        """Few values, outside which the condition is false.

        Unless the answer is `final`, it may rely on the present ranges of the parameters.
        """
        signature, sort = self._ground.signature, self._ground.sort(variable)
        if not signature.is_free(sort):
            return None
        if sort not in (POS, NAT, INT):
            return signature.elements(sort)
        bound = self._implied(condition, True, variable, final, 0)
        others = in_order(bound.free - {variable})
        columns = tuple([self._column(other) for other in others])
        if bound is TRUE or prod(map(len, columns)) > MOST_VALUES:
            return None
        key = variable, bound, columns
        if key not in self._numbers:
            self._numbers[key] = self._ground.run(self._solve, variable, bound, others, columns)
        return self._numbers[key]

    def _column(self, other: Variable) -> tuple[Value, ...]:
        values = self._ranges.of(other)
        if self._ranges.is_parameter(other) and isinstance(values, tuple):
            return values
        return (
            self._ground.evaluator.binders.unknowns.named(other.name, self._ground.sort(other)),
        )

    def _solve(
        self, variable: Variable, bound: Term, others: tuple[Variable, ...], columns: Rows
    ) -> tuple[Term, ...] | None:
        evaluator, sort = self._ground.evaluator, self._ground.sort(variable)
        unknown = evaluator.binders.unknowns.named(variable.name, sort)
        test = evaluator.deferred(bound, (variable, *others), True)
        numbers: set[int] = set()
        for row in product(*columns):
            for low, high in UnknownBounds(test(unknown, *row), True, evaluator.meter).intervals(
                unknown
            ):
                if low == -inf or high == inf or high - low >= MOST_VALUES:
                    return None
                numbers.update(range(low, high + 1))
        return (
            tuple(Number(n, sort) for n in sorted(numbers)) if len(numbers) <= MOST_VALUES else None
        )

    def _implied(self, term: Term, sign: bool, variable: Variable, final: bool, depth: int) -> Term:
        """A condition on numbers that is false only where `term` is the opposite of `sign`."""
        self._ground.effort.spend(3)
        if not term.free:
            return term if sign else negation(term)
        if variable not in term.free or depth > _DEEPEST or not isinstance(term, Apply):
            return TRUE

        def below(part: Term, sign: bool = sign) -> Term:
            return self._implied(part, sign, variable, final, depth + 1)

        name, (first, *rest) = self._ground.standard_name(term), term.arguments
        if name == "!":
            return below(first, not sign)
        if name in ("&&", "||"):
            parts = map(below, conjuncts(term) if name == "&&" else disjuncts(term))
            return conjunction(parts) if (name == "&&") is sign else disjunction(parts)
        if name == "if" and self._ranges.is_defined(first):
            cases = zip((True, False), rest, strict=True)
            return disjunction(conjunction([below(first, way), below(case)]) for way, case in cases)
        if len(term.free) > _MOST_VARIABLES or not all(
            self._is_usable(v, final) for v in term.free
        ):
            return TRUE
        plain = self._tables.plain(term)
        return plain if sign else negation(plain)

    def _is_usable(self, variable: Variable, final: bool) -> bool:
        if not self._ranges.is_parameter(variable):
            return self._ground.signature.is_free(variable.sort)
        return not final and isinstance(self._ranges.of(variable), tuple)
