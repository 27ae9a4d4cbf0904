"""The plain bounds that conjuncts put on a whole number: `i < n`, `0 <= i`.

With these, trying every value in between is far cheaper than asking the solver.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.operators import operator_of
from mcrl2_cleave.lps.sorts import INT, NAT, POS, Sort
from mcrl2_cleave.lps.terms import Apply, Term, Variable

_WIDENINGS = ("Pos2Nat", "Pos2Int", "Nat2Int", "@cNat", "@cInt")


class NumericBound(NamedTuple):
    term: Term
    upper: bool
    strict: bool


def limits_of(
    variable: Variable, terms: Iterable[Term], unset: Collection[Variable]
) -> list[NumericBound]:
    """Those that the conjuncts `terms` give without any of the `unset` variables."""
    limits = []
    for term in terms:
        if isinstance(term, Apply) and (name := operator_of(term)) in ("<", "<=", ">", ">="):
            small, large = term.arguments if name[0] == "<" else term.arguments[::-1]
            for own, other, upper in ((small, large, True), (large, small, False)):
                if _narrowest(own) is variable and other.free.isdisjoint(unset):
                    limits.append(NumericBound(other, upper, len(name) == 1))
    return limits


def _narrowest(term: Term) -> Term:
    while isinstance(term, Apply) and operator_of(term) in _WIDENINGS:
        term = term.arguments[0]
    return term


def span(
    sort: Sort, limits: Iterable[NumericBound], value: Callable[[Term], Value]
) -> range | None:
    """The values of a normalised sort within the limits that are defined, if those are finite."""
    if sort not in (POS, NAT, INT):
        return None
    starts, ends = [] if sort is INT else [int(sort is POS)], []
    for term, upper, strict in limits:
        if type(number := value(term)) is int:
            if upper:
                ends.append(number + (not strict))
            else:
                starts.append(number + strict)
    return range(max(starts), min(ends)) if starts and ends else None
