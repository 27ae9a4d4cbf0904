"""Names under which the toolset reads back the same sorts, symbols and variables."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from itertools import count

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.formats.text.notation import FOREIGN_KEYWORDS, KEYWORDS
from mcrl2_cleave.formats.text.standard import STANDARD_NAMES
from mcrl2_cleave.lps.sorts import (
    BOOL,
    NUMERIC,
    Alternative,
    BasicSort,
    ContainerSort,
    FunctionSort,
    Sort,
    StructuredSort,
)
from mcrl2_cleave.lps.terms import Variable

_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_']*")
_RESERVED = KEYWORDS | FOREIGN_KEYWORDS | STANDARD_NAMES


def unspellable(name: str, reason: str = "mCRL2 text has no way to spell it") -> UnsupportedError:
    return UnsupportedError(f"cannot write `{name}` as text: {reason}; write an .lps file instead")


def identifier(name: str) -> str:
    """The name of a sort, function or action. It can show in labels, so it is never changed."""
    if name in KEYWORDS or not _IDENTIFIER.fullmatch(name):
        raise unspellable(name)
    return name


def fresh_name(wish: str, *taken: Container[str]) -> str:
    """`wish` itself if it is a free identifier, and otherwise the nearest one."""
    stem = re.sub(r"[^A-Za-z0-9_']", "", wish).lstrip("0123456789'") or "x"
    candidates = (f"{stem}_{i}" if i else stem for i in count())
    return next(
        name
        for name in candidates
        if name not in _RESERVED and not any(name in names for names in taken)
    )


class Names:
    """Gives each variable its own name, since in text a name hides all others that equal it."""

    def __init__(self, forbidden: Container[str], outer: Names | None = None) -> None:
        self._forbidden = forbidden
        self._outer = outer
        self._names: dict[Variable, str] = {}
        self._taken: set[str] = set()

    def __contains__(self, name: object) -> bool:
        return name in self._taken or (self._outer is not None and name in self._outer)

    def inner(self, variables: Iterable[Variable] = ()) -> Names:
        """A scope in which `variables` are declared anew, under names that hide nothing."""
        scope = Names(self._forbidden, self)
        for variable in variables:
            scope._declare(variable)
        return scope

    def __getitem__(self, variable: Variable) -> str:
        scope: Names | None = self
        while scope is not None:
            if variable in scope._names:
                return scope._names[variable]
            scope = scope._outer
        return self._declare(variable)

    def _declare(self, variable: Variable) -> str:
        name = self._names[variable] = fresh_name(variable.name, self._forbidden, self)
        self._taken.add(name)
        return name

    def declarations(self, variables: Iterable[Variable], separator: str = ", ") -> str:
        return separator.join(f"{self[v]}: {write_sort(v.sort)}" for v in variables)


def write_sort(sort: Sort) -> str:
    if isinstance(sort, BasicSort):
        return sort.name if sort is BOOL or sort in NUMERIC else identifier(sort.name)
    if isinstance(sort, ContainerSort):
        return f"{sort.kind}({write_sort(sort.element)})"
    if isinstance(sort, FunctionSort):
        return f"{write_product(sort.domain)} -> {write_product([sort.codomain])}"
    assert isinstance(sort, StructuredSort)
    return "struct " + " | ".join(map(_write_alternative, sort.alternatives))


def write_product(sorts: Iterable[Sort]) -> str:
    return " # ".join(
        f"({write_sort(s)})" if isinstance(s, FunctionSort | StructuredSort) else write_sort(s)
        for s in sorts
    )


def _write_alternative(alternative: Alternative) -> str:
    fields = ", ".join(
        (f"{identifier(name)}: " if name else "") + write_sort(sort)
        for name, sort in alternative.projections
    )
    recogniser = f"?{identifier(alternative.recogniser)}" if alternative.recogniser else ""
    return identifier(alternative.name) + (f"({fields})" if fields else "") + recogniser
