"""The few rewrite rules that normalisation needs. Each one holds in mCRL2's rewriter too."""

from __future__ import annotations

from collections.abc import Iterable

from mcrl2_cleave.lps.connectives import folded
from mcrl2_cleave.lps.operators import FALSE, TRUE, branches, head_of, negation, operator_of
from mcrl2_cleave.lps.redefinitions import redefined_logic
from mcrl2_cleave.lps.signature import Signature
from mcrl2_cleave.lps.specification import Equation
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import fold


class Simplifier:
    """Folds constants in Boolean operators, `if` and the case functions of mcrl22lps."""

    def __init__(self, signature: Signature) -> None:
        self._signature = signature
        self._memo: dict[Term, Term] = {}
        self._standard_logic = redefined_logic(signature.data) is None
        self._cases = _case_functions(signature)

    def __call__(self, term: Term) -> Term:
        if not self._standard_logic:
            return term
        return self._memo.get(term) or fold(term, self._simplify, memo=self._memo)

    def selector_of(self, term: Term) -> Term | None:
        """The argument by which `if` or a case function picks one of its others."""
        if isinstance(term, Apply) and (term.head in self._cases or branches(term)):
            return term.arguments[0]
        return None

    def _simplify(self, term: Term, children: tuple[Term, ...]) -> Term:
        if not children:
            return term
        head, arguments = children[0], children[1:]
        if isinstance(term, Apply) and isinstance(head, Symbol):
            simpler = self._rewrite(head, arguments)
            if simpler is not None and simpler.sort is term.sort:
                return simpler
        return term if children == term.children else term.with_children(children)

    def _rewrite(self, head: Symbol, arguments: tuple[Term, ...]) -> Term | None:
        if picks := self._cases.get(head):
            return arguments[picks[arguments[0]]] if arguments[0] in picks else None
        if head.name in ("==", "!=") and (equal := self._equal(head, *arguments)):
            return equal if head.name == "==" else negation(equal)
        return folded(head.name, arguments)

    def _equal(self, comparison: Symbol, left: Term, right: Term) -> Term | None:
        signature = self._signature
        if left is right:
            both = Symbol("==", comparison.sort), Symbol("!=", comparison.sort)
            return None if any(map(signature.is_redefined, both)) else TRUE
        constants = all(
            isinstance(side, Number | Symbol) and signature.is_value(side) for side in (left, right)
        )
        return FALSE if constants and signature.is_free(left.sort) else None


def _case_functions(signature: Signature) -> dict[Term, dict[Term, int]]:
    """For each mapping that picks an argument by its first: which one each value picks."""
    equations: dict[Term, list[Equation]] = {
        signature.normal(mapping): [] for mapping in signature.data.mappings
    }
    for equation in signature.data.equations:
        if isinstance(head := head_of(equation.left), Symbol):
            equations.get(signature.normal(head), []).append(equation)
    found = {mapping: _some_picks(own, signature) for mapping, own in equations.items()}
    return {mapping: picks for mapping, picks in found.items() if picks}


def _some_picks(equations: list[Equation], signature: Signature) -> dict[Term, int]:
    """The picks of those values for which every equation that may apply is a pick."""
    by_value: dict[Term, list[Equation]] = {}
    others = []
    for equation in equations:
        keys = equation.left.children[1:2]
        if keys and signature.is_value(keys[0]):
            by_value.setdefault(keys[0], []).append(equation)
        else:
            others.append(equation)
    picks = [picks_of([*own, *others], signature) for own in by_value.values()]
    return {value: position for some in picks for value, position in some.items()}


def picks_of(equations: Iterable[Equation], signature: Signature) -> dict[Term, int]:
    """If all equations are `f(value, x1, ..., xn) = xi`, the `i` of each value; else nothing."""
    picks: dict[Term, int] = {}
    for _, condition, left, right in equations:
        if condition is not TRUE or not isinstance(left, Apply) or not operator_of(left):
            return {}
        key, *cases = left.arguments
        if right not in cases or not all(isinstance(case, Variable) for case in cases):
            return {}
        if isinstance(key, Variable) and len(set(cases)) == 1 < len(cases):
            continue  # all cases alike, which agrees with any pick
        if key in picks or not signature.is_value(key) or len(set(cases)) < len(cases):
            return {}
        picks[key] = 1 + cases.index(right)
    return picks
