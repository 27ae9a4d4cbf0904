"""From values back to terms."""

from __future__ import annotations

from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.operators import FALSE, TRUE, call
from mcrl2_cleave.lps.sorts import BOOL, INT, POS, REAL, Sort
from mcrl2_cleave.lps.terms import Number, Term

_LONGEST_QUOTE = 300


class ValueSpeller:
    def __init__(self) -> None:
        self._terms: dict[Node, Term] = {}

    @property
    def spelt(self) -> int:
        """How many nodes have been given a term."""
        return len(self._terms)

    def term(self, value: Value, sort: Sort) -> Term:
        """The term that lps2lts would hold. `sort` is normalised, and tells numbers apart."""
        if type(value) is Node:
            return self._terms.get(value) or self._spell(value)
        if sort is BOOL:
            return TRUE if value else FALSE
        if sort is REAL:
            numerator, denominator = Number(value.numerator, INT), Number(value.denominator, POS)
            return call("@cReal", REAL, numerator, denominator)
        return Number(value, sort)

    def _spell(self, root: Node) -> Term:
        terms = self._terms
        stack = [root]
        while stack:
            node = stack[-1]
            if missing := [a for a in node.args if type(a) is Node and a not in terms]:
                stack.extend(missing)
            elif stack.pop() not in terms:
                terms[node] = node.op.spell(tuple(map(self.term, node.args, node.op.domain)))
        return terms[root]

    def quote(self, value: Value, sort: Sort) -> str:
        return quote(self.term(value, sort))


def quote(term: Term) -> str:
    """A term as a message shows it."""
    from mcrl2_cleave.formats.text.printer import show_term

    text = show_term(term)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
