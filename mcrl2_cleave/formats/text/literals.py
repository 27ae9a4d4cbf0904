"""The terms that the toolset stores for casts, enumerations and comprehensions."""

from __future__ import annotations

from collections.abc import Sequence

from mcrl2_cleave.lps.operators import call, list_of
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Binder, Number, Symbol, Term


def widened(term: Term, sort: Sort) -> Term:
    """A number as one of a wider sort, or a finite set or bag as an unrestricted one."""
    if term.sort is sort:
        return term
    if isinstance(sort, ContainerSort):
        if sort.kind == "Set":
            return call("@set", sort, Symbol("@false_", FunctionSort((sort.element,), BOOL)), term)
        return call("@bag", sort, Symbol("@zero_", FunctionSort((sort.element,), NAT)), term)
    if sort is REAL:
        return call("@cReal", REAL, widened(term, INT), Number(1, POS))
    if isinstance(term, Number):
        return Number(term.value, sort)
    return call("Pos2Nat", NAT, term) if sort is NAT else call("@cInt", INT, widened(term, NAT))


def enumeration(sort: ContainerSort, elements: Sequence[Term], counts: Sequence[Term]) -> Term:
    """A list, a finite set, or a finite bag with these multiplicities."""
    if sort.kind == "List":
        return list_of(elements, sort.element)
    term: Term = Symbol("{}" if sort.kind == "FSet" else "{:}", sort)
    for index in reversed(range(len(elements))):
        if sort.kind == "FSet":
            term = call("@fset_insert", sort, elements[index], term)
        else:
            term = call("@fbag_cinsert", sort, elements[index], counts[index], term)
    return term


def comprehension(function: Binder) -> Term:
    """The set or bag with this characteristic function."""
    element = function.variables[0].sort
    if function.body.sort is BOOL:
        empty = Symbol("{}", ContainerSort("FSet", element))
        return call("@set", ContainerSort("Set", element), function, empty)
    empty = Symbol("{:}", ContainerSort("FBag", element))
    return call("@bag", ContainerSort("Bag", element), function, empty)
