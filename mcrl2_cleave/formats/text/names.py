"""Names under which the toolset reads back the same sorts, symbols and variables."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Mapping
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
from mcrl2_cleave.lps.terms import Binder, Term, Variable, Where
from mcrl2_cleave.lps.traversal import subterms

_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_']*")
_ALWAYS_RESERVED = KEYWORDS | (FOREIGN_KEYWORDS - {"bes", "res"})
_RESERVED = KEYWORDS | FOREIGN_KEYWORDS | STANDARD_NAMES


def unspellable(name: str, reason: str = "mCRL2 text has no way to spell it") -> UnsupportedError:
    return UnsupportedError(f"cannot write `{name}` as text: {reason}; write an .lps file instead")


def identifier(name: str) -> str:
    """The name of a sort, function or action. It can show in labels, so it is never changed."""
    if name in _ALWAYS_RESERVED:
        raise unspellable(name, "it is a reserved word")
    if not _IDENTIFIER.fullmatch(name):
        raise unspellable(name)
    return name


def fresh_name(preferred: str, *taken: Container[str]) -> str:
    """`preferred` itself if it is a free identifier, and otherwise the nearest one."""
    stem = re.sub(r"[^A-Za-z0-9_']", "", preferred).lstrip("0123456789'") or "x"
    candidates = (f"{stem}_{i}" if i else stem for i in count())
    return next(
        name
        for name in candidates
        if name not in _RESERVED and not any(name in names for names in taken)
    )


class PrintableNames:
    """A scope of variables. In text a name hides all that equal it, whatever their sorts.

    The names of bound variables show in labels such as `a(lambda x: D. 0)`, so where two names
    clash it is the parameter, sum variable or equation variable that gives way.
    """

    def __init__(self, functions: Container[str], outer: PrintableNames | None = None) -> None:
        self._functions = functions
        self._outer = outer
        self._names: dict[Variable, str] = {}
        self._taken: set[str] = set()

    def __contains__(self, name: object) -> bool:
        return any(name in scope._taken for scope in self._scopes())

    def __getitem__(self, variable: Variable) -> str:
        if (name := self._find(variable)) is None:
            raise unspellable(variable.name, "it is a variable that nothing declares")
        return name

    def declaring(
        self, variables: Iterable[Variable], bound: Mapping[str, set[Sort]] | None = None
    ) -> PrintableNames:
        """An inner scope whose variables hide nothing, and clash with none that is `bound`."""
        scope, bound = PrintableNames(self._functions, self), bound or {}
        for variable in dict.fromkeys(variables):
            rival = not bound.get(variable.name, set()) <= {variable.sort}
            avoided = bound if rival or variable.name in scope else ()
            scope._add(variable, fresh_name(variable.name, self._functions, scope, avoided))
        return scope

    def binding(self, variables: Iterable[Variable]) -> PrintableNames:
        """An inner scope in which a variable may hide itself, as it does in the term."""
        scope = PrintableNames(self._functions, self)
        for v in variables:
            scope._add(v, self._find(v) or fresh_name(v.name, self._functions, scope))
        return scope

    def declarations(self, variables: Iterable[Variable]) -> str:
        return ", ".join(f"{self[v]}: {write_sort(v.sort)}" for v in dict.fromkeys(variables))

    def _add(self, variable: Variable, name: str) -> None:
        self._names[variable] = name
        self._taken.add(name)

    def _find(self, variable: Variable) -> str | None:
        return next((s._names[variable] for s in self._scopes() if variable in s._names), None)

    def _scopes(self) -> Iterator[PrintableNames]:
        scope: PrintableNames | None = self
        while scope is not None:
            yield scope
            scope = scope._outer


def bound_names(terms: Iterable[Term]) -> dict[str, set[Sort]]:
    """The sorts with which binders inside these terms declare each name."""
    bound: dict[str, set[Sort]] = {}
    for term in subterms(*terms):
        if isinstance(term, Binder | Where):
            for variable in term.variables:
                bound.setdefault(variable.name, set()).add(variable.sort)
    return bound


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
