"""Building and taking apart applications of mCRL2's built-in operators."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mcrl2_cleave.lps.sorts import BOOL, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Apply, Symbol, Term

TRUE = Symbol("true", BOOL)
FALSE = Symbol("false", BOOL)


def call(name: str, result: Sort, *arguments: Term) -> Apply:
    """Apply the overload of `name` that takes exactly these arguments."""
    return Apply(Symbol(name, FunctionSort(tuple(a.sort for a in arguments), result)), arguments)


def operator_of(term: Term) -> str | None:
    """The name of the symbol that `term` applies, if it applies one."""
    if isinstance(term, Apply) and isinstance(term.head, Symbol):
        return term.head.name
    return None


def head_of(term: Term) -> Term:
    """What a term applies in the end: `f` for `f(x)(y)`, and for `f` itself."""
    while isinstance(term, Apply):
        term = term.head
    return term


def operands(term: Term, name: str) -> tuple[Term, ...]:
    """The arguments of `term` if it applies `name`, and otherwise none."""
    if isinstance(term, Apply) and isinstance(term.head, Symbol) and term.head.name == name:
        return term.arguments
    return ()


def branches(term: Term) -> tuple[Term, ...]:
    """The three arguments of the standard `if`, which a model may overload, and otherwise none."""
    arguments = operands(term, "if")
    standard = [argument.sort for argument in arguments] == [BOOL, term.sort, term.sort]
    return arguments if standard else ()


def negation(term: Term) -> Term:
    if term in (TRUE, FALSE):
        return FALSE if term is TRUE else TRUE
    inner = operands(term, "!")
    return inner[0] if inner else call("!", BOOL, term)


def equality(left: Term, right: Term) -> Term:
    return call("==", BOOL, left, right)


def conjunction(terms: Iterable[Term]) -> Term:
    return _junction("&&", TRUE, FALSE, terms)


def disjunction(terms: Iterable[Term]) -> Term:
    return _junction("||", FALSE, TRUE, terms)


def conjuncts(term: Term) -> list[Term]:
    return _flatten("&&", TRUE, term)


def disjuncts(term: Term) -> list[Term]:
    return _flatten("||", FALSE, term)


def list_of(elements: Sequence[Term], element_sort: Sort) -> Term:
    sort = ContainerSort("List", element_sort)
    cons = Symbol("|>", FunctionSort((element_sort, sort), sort))
    result: Term = Symbol("[]", sort)
    for element in reversed(elements):
        result = Apply(cons, (element, result))
    return result


def elements_of(listed: Term) -> list[Term]:
    """The inverse of `list_of`."""
    elements = []
    while cons := operands(listed, "|>"):
        elements.append(cons[0])
        listed = cons[1]
    return elements


def _junction(name: str, unit: Term, zero: Term, terms: Iterable[Term]) -> Term:
    parts = [term for term in dict.fromkeys(terms) if term is not unit]
    if zero in parts:
        return zero
    # A balanced tree keeps the order of evaluation and spares the toolset's stack.
    while len(parts) > 1:
        pairs = [call(name, BOOL, *parts[i : i + 2]) for i in range(0, len(parts) - 1, 2)]
        parts = [*pairs, *parts[2 * len(pairs) :]]
    return parts[0] if parts else unit


def _flatten(name: str, unit: Term, term: Term) -> list[Term]:
    parts: list[Term] = []
    seen = {unit}
    stack = [term]
    while stack:
        current = stack.pop()
        if current not in seen:
            seen.add(current)
            if inner := operands(current, name):
                stack.extend(reversed(inner))
            else:
                parts.append(current)
    return parts
