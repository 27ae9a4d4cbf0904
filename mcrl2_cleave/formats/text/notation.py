"""What printing, writing and reading share: mCRL2's words, its operators and its literals."""

from __future__ import annotations

from collections.abc import Container

from mcrl2_cleave.lps.terms import Apply, Symbol, Term

_LEVELS = ("=>", "||", "&&", "== !=", "< <= > >= in", "|>", "<|", "++", "+ -", "/ div mod", "* .")
INFIX = {name: level for level, names in enumerate(_LEVELS, 2) for name in names.split()}
"""How tightly each infix operator binds. `whr` is at level 0 and the binders at level 1."""
RIGHT_ASSOCIATIVE = frozenset({"=>", "||", "&&", "|>"})
PREFIX = frozenset({"!", "-", "#"})
COMPARISONS = frozenset({"==", "!=", "<", "<=", ">", ">="})

KEYWORDS = frozenset(
    """sort cons map var eqn glob act proc init struct Bool Pos Nat Int Real List Set Bag FSet FBag
    true false forall exists lambda whr end in div mod sum dist delta tau
    allow block comm hide rename""".split()  # noqa: SIM905
)
FOREIGN_KEYWORDS = frozenset(
    """val mu nu form delay yaled pbes bes pres res inf sup eqinf eqninf condsm
    condeq""".split()  # noqa: SIM905
)
"""Words of the toolset's other languages, which some release reserves in specifications too."""

LIST_LINKS = frozenset({"|>"})
SET_LINKS = frozenset({"@fset_cons", "@fset_insert"})
BAG_LINKS = frozenset({"@fbag_cons", "@fbag_insert", "@fbag_cinsert"})


def is_named(term: Term, name: str) -> bool:
    return type(term) is Symbol and term.name == name


def unchain(term: Term, links: Container[str]) -> tuple[list[tuple[Term, ...]], Term]:
    """Follow the last argument of `links`: the other arguments of each, and where it ends."""
    items = []
    while type(term) is Apply and type(head := term.head) is Symbol and head.name in links:
        items.append(term.arguments[:-1])
        term = term.arguments[-1]
    return items, term


def digits(value: int) -> str:
    try:
        return str(value)
    except ValueError:  # `str` refuses more than a few thousand digits
        from decimal import Decimal

        return f"{Decimal(value):f}"
