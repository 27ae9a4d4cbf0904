"""The few rewrite rules that normalisation needs. Each one holds in mCRL2's rewriter too."""

from __future__ import annotations

from mcrl2_cleave.lps.operators import FALSE, TRUE, negation, operator_of
from mcrl2_cleave.lps.signature import Signature
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import Equation
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import fold


class Simplifier:
    """Folds constants in Boolean operators, `if` and the case functions of mcrl22lps."""

    def __init__(self, signature: Signature) -> None:
        self._signature = signature
        self._memo: dict[Term, Term] = {}
        self._cases: dict[tuple[str, int], dict[str, int]] = {}
        overloads = [mapping.name for mapping in signature.data.mappings]
        for equation in signature.data.equations:
            if (case := self._case_of(equation)) and overloads.count(case[0][0]) == 1:
                self._cases.setdefault(case[0], {})[case[1]] = case[2]

    def __call__(self, term: Term) -> Term:
        return self._memo.get(term) or fold(term, self._simplify, memo=self._memo)

    def selector_of(self, term: Term) -> Term | None:
        """The argument by which `if` or a case function picks one of its others."""
        name = operator_of(term)
        if isinstance(term, Apply) and (name == "if" or (name, len(term.arguments)) in self._cases):
            return term.arguments[0]
        return None

    def _case_of(self, equation: Equation) -> tuple[tuple[str, int], str, int] | None:
        """Recognise `f(constant, x1, ..., xn) = xi`."""
        left, name = equation.left, operator_of(equation.left)
        if equation.condition is not TRUE or name is None or not isinstance(left, Apply):
            return None
        constant, *rest = left.arguments
        if (
            isinstance(constant, Symbol)
            and self._signature.is_constructor(constant)
            and all(isinstance(argument, Variable) for argument in rest)
            and len(set(rest)) == len(rest)
            and equation.right in rest
        ):
            return (name, len(left.arguments)), constant.name, 1 + rest.index(equation.right)
        return None

    def _simplify(self, term: Term, children: tuple[Term, ...]) -> Term:
        if not children:
            return term
        head, arguments = children[0], children[1:]
        if isinstance(term, Apply) and isinstance(head, Symbol):
            simpler = self._rewrite(head.name, arguments)
            if simpler is not None and simpler.sort is term.sort:
                return simpler
        return term if children == term.children else term.with_children(children)

    def _rewrite(self, name: str, arguments: tuple[Term, ...]) -> Term | None:
        first, last = arguments[0], arguments[-1]
        if name == "!":
            return negation(first)
        if name in ("&&", "||"):
            unit, zero = (TRUE, FALSE) if name == "&&" else (FALSE, TRUE)
            if zero in arguments:
                return zero
            return last if first is unit else first if last is unit else None
        if name == "=>":
            return last if first is TRUE else TRUE if first is FALSE or last is TRUE else None
        if (
            name == "if"
            and len(arguments) == 3
            and (first.sort, arguments[1].sort) == (BOOL, last.sort)
        ):
            if first is TRUE or arguments[1] is last:
                return arguments[1]
            return last if first is FALSE else None
        if name in ("==", "!="):
            equal = self._equal(first, last)
            return equal and (equal if name == "==" else negation(equal))
        if isinstance(first, Symbol) and (picks := self._cases.get((name, len(arguments)))):
            return arguments[picks[first.name]] if first.name in picks else None
        return None

    def _equal(self, left: Term, right: Term) -> Term | None:
        if left is right:
            return TRUE
        if left.sort is BOOL:
            for constant, other in ((left, right), (right, left)):
                if constant in (TRUE, FALSE):
                    return other if constant is TRUE else negation(other)
        signature = self._signature
        constants = all(
            isinstance(side, Number)
            or (isinstance(side, Symbol) and signature.is_constructor(side))
            for side in (left, right)
        )
        return FALSE if constants and signature.is_free(left.sort) else None
