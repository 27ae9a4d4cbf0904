"""The user's equations, and matching their left sides against partly known arguments."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.data.one_point import without_one_point
from mcrl2_cleave.data.values import flags_of
from mcrl2_cleave.lps.operators import FALSE, TRUE, head_of
from mcrl2_cleave.lps.simplify import picks_of
from mcrl2_cleave.lps.sorts import NUMERIC, FunctionSort
from mcrl2_cleave.lps.specification import Equation
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import subterms
from mcrl2_cleave.unfold.ground import GroundTerms, SymbolKind, is_tabular
from mcrl2_cleave.unfold.partial.residuals import Residuals


class UndecidedError(Exception):
    """A call cannot be evaluated without the values of these variables, if at all."""

    def __init__(self, variables: frozenset[Variable] = frozenset()) -> None:
        self.variables = variables


class Match(NamedTuple):
    """How the left side of an equation fits some arguments."""

    test: Term
    """The patterns fit where this holds."""
    values: dict[Variable, Term]


class UserRules:
    def __init__(self, ground: GroundTerms) -> None:
        self._ground = ground
        self._equations: dict[tuple[Term, int], list[Equation]] = {}
        self._inlinable: dict[tuple[Term, int], bool] = {}
        self._picks: dict[Term, dict[Term, int]] = {}
        for equation in ground.signature.data.equations:
            ground.effort.spend(3)
            if isinstance(head_of(equation.left), Symbol):
                self._equations.setdefault(self._key(equation.left), []).append(equation)

    def _key(self, term: Term) -> tuple[Term, int]:
        """The symbol that a term applies, and how many times: twice in `f(x)(y)`."""
        depth = 0
        while isinstance(term, Apply):
            term, depth = term.head, depth + 1
        return self._ground.signature.normal(term) if isinstance(term, Symbol) else term, depth

    def of(self, term: Term) -> list[Equation]:
        """The equations whose left sides apply the same symbol as often."""
        return self._equations.get(self._key(term), [])

    def may_inline(self, call: Apply) -> bool:
        """Whether these equations alone say what a call is, also when moved into a process.

        lps2lts solves the equalities in a process's quantifiers, but not in an equation's.
        """
        key = self._key(call)
        if key not in self._inlinable:
            equations = self.of(call)
            parts = subterms(*[term for e in equations for term in (e.condition, e.right)])
            self._inlinable[key] = (
                bool(equations)
                and self._is_inert(call.head)
                and all(without_one_point(p) is p for p in parts if isinstance(p, Binder))
            )
        return self._inlinable[key]

    def picks(self, term: Apply) -> dict[Term, int]:
        """For a case function, the argument that each value of its first one picks."""
        head = term.head
        if head not in self._picks:
            signature, picks = self._ground.signature, {}
            if self._ground.kind(head) is SymbolKind.MAPPING and not self.of(head):
                picks = picks_of(self.of(term), signature)
            self._picks[head] = {self._ground.normal(key): i for key, i in picks.items()}
        return self._picks[head]

    def match(self, residuals: Residuals, equation: Equation, call: Apply) -> Match | None:
        """None if the left side fits for no values of the call's variables."""
        values: dict[Variable, Term] = {}
        tests: list[Term] = []
        unknown = False
        pairs = _below(equation.left, call)
        for pattern, term in pairs:
            if isinstance(pattern, Variable):
                if values.setdefault(pattern, term) is term:
                    continue
                test = self._identical(residuals, values[pattern], term)
            elif self._is_same_root(pattern, term):
                pairs += _below(pattern, term)
                continue
            else:
                test = self._fits(residuals, pattern, term)
            if test is FALSE:
                return None
            unknown |= test is None
            tests.append(test or TRUE)
        self._ground.effort.spend(2 * len(pairs))
        if unknown or not equation.condition.free | equation.right.free <= values.keys():
            raise UndecidedError(_scalar_variables(residuals, call))
        return Match(residuals.all_of(tests), values)

    def _is_inert(self, term: Term) -> bool:
        """Whether the outermost symbol stays: a constructor, or a mapping that lacks arguments."""
        if self._ground.is_constructed(term):
            return True
        if not isinstance(term.sort, FunctionSort):
            return False
        symbol, depth = self._key(term)
        rewritten = any((symbol, fewer) in self._equations for fewer in range(depth + 1))
        return self._ground.kind(symbol) is SymbolKind.MAPPING and not rewritten

    def _is_same_root(self, pattern: Term, term: Term) -> bool:
        return self._is_inert(term) and self._key(pattern) == self._key(term)

    def _identical(self, residuals: Residuals, left: Term, right: Term) -> Term | None:
        defined = residuals.ranges.is_defined(left) and residuals.ranges.is_defined(right)
        return residuals.equal(left, right) if defined else None

    def _fits(self, residuals: Residuals, pattern: Term, term: Term) -> Term | None:
        """The test for a pattern that does not show the same outermost symbol as the term."""
        ground, sort = self._ground, self._ground.sort(term)
        if isinstance(head_of(pattern), Variable):
            return None
        if self._is_inert(term):
            return FALSE
        value = ground.evaluator.literal(pattern)
        if value is not None and ground.is_normal(term):
            return TRUE if value == ground.value(term) else FALSE
        if is_tabular(sort) or not residuals.ranges.is_defined(term):
            return None
        if value is not None and not flags_of(value):
            return residuals.equal(term, ground.spell(value, sort))
        # A pattern such as `if(c, x, y)` fits only undefined terms.
        kind = ground.kind(head_of(pattern))
        may_fit = (
            kind is not SymbolKind.MAPPING if sort in NUMERIC else kind is SymbolKind.CONSTRUCTOR
        )
        return None if may_fit and ground.standard_name(pattern) != "if" else FALSE


def _below(pattern: Term, term: Term) -> list[tuple[Term, Term]]:
    """The pairs of arguments, those of a curried head included."""
    pairs: list[tuple[Term, Term]] = []
    while isinstance(pattern, Apply) and isinstance(term, Apply):
        pairs += zip(pattern.arguments, term.arguments, strict=True)
        pattern, term = pattern.head, term.head
    return pairs


def _scalar_variables(residuals: Residuals, call: Apply) -> frozenset[Variable]:
    scalars = [part.free for part in call.arguments if not residuals.is_composite(part)]
    return frozenset[Variable]().union(*scalars) - residuals.leaves
