"""Typed data expressions, shaped as mCRL2 stores them.

Every term knows its sort and free variables from construction. Terms may be nested hundreds of
thousands deep (a long list), so walk them with `lps.traversal`, never by recursion.
"""

from __future__ import annotations

from typing import Any, Literal, final

from mcrl2_cleave.lps.interning import Interned
from mcrl2_cleave.lps.sorts import BOOL, ContainerSort, FunctionSort, Sort

BinderKind = Literal["forall", "exists", "lambda", "set", "bag"]

_CLOSED: frozenset[Variable] = frozenset()


class Term(Interned):
    __slots__ = ("free", "sort")
    sort: Sort
    free: frozenset[Variable]

    @property
    def children(self) -> tuple[Term, ...]:
        """The direct subterms, without the variables that a binder declares."""
        return ()

    def with_children(self, children: tuple[Term, ...]) -> Term:
        return self


@final
class Variable(Term):
    """A variable is its name *and* its sort."""

    __slots__ = ("name",)
    __match_args__ = ("name", "sort")
    name: str

    def __new__(cls, name: str, sort: Sort) -> Variable:
        return cls._intern(name, sort)

    def _fill(self, *fields: Any) -> None:
        self.name, self.sort = fields
        self.free = frozenset((self,))


@final
class Symbol(Term):
    """A constructor or mapping, built in or declared; overloads differ in their sort."""

    __slots__ = ("name",)
    __match_args__ = ("name", "sort")
    name: str

    def __new__(cls, name: str, sort: Sort) -> Symbol:
        return cls._intern(name, sort)

    def _fill(self, *fields: Any) -> None:
        self.name, self.sort = fields
        self.free = _CLOSED


@final
class Number(Term):
    """A literal of sort Pos, Nat, Int or @word, whichever digits a file spelt it with.

    A Real literal is `@cReal(Number(n, INT), Number(d, POS))`.
    """

    __slots__ = ("value",)
    __match_args__ = ("value", "sort")
    value: int

    def __new__(cls, value: int, sort: Sort) -> Number:
        return cls._intern(value, sort)

    def _fill(self, *fields: Any) -> None:
        self.value, self.sort = fields
        self.free = _CLOSED


@final
class Apply(Term):
    """`head(arguments)`. The head's sort must be a `FunctionSort`, not an alias of one."""

    __slots__ = __match_args__ = ("head", "arguments")
    head: Term
    arguments: tuple[Term, ...]

    def __new__(cls, head: Term, arguments: tuple[Term, ...]) -> Apply:
        return cls._intern(head, arguments)

    def _fill(self, *fields: Any) -> None:
        self.head, self.arguments = fields
        sort = self.head.sort
        if not isinstance(sort, FunctionSort) or len(sort.domain) != len(self.arguments):
            raise TypeError("an application does not fit the sort of its head")
        self.sort = sort.codomain
        free = self.head.free
        for argument in self.arguments:
            if not argument.free <= free:
                free = argument.free if free <= argument.free else free | argument.free
        self.free = free

    @property
    def children(self) -> tuple[Term, ...]:
        return (self.head, *self.arguments)

    def with_children(self, children: tuple[Term, ...]) -> Term:
        return Apply(children[0], children[1:])


@final
class Binder(Term):
    """A quantifier, a lambda, or a set or bag comprehension."""

    __slots__ = __match_args__ = ("kind", "variables", "body")
    kind: BinderKind
    variables: tuple[Variable, ...]
    body: Term

    def __new__(cls, kind: BinderKind, variables: tuple[Variable, ...], body: Term) -> Binder:
        return cls._intern(kind, variables, body)

    def _fill(self, *fields: Any) -> None:
        self.kind, self.variables, self.body = fields
        self.free = self.body.free.difference(self.variables)
        if self.kind == "lambda":
            self.sort = FunctionSort(tuple(v.sort for v in self.variables), self.body.sort)
        elif self.kind in ("set", "bag"):
            self.sort = ContainerSort(
                "Set" if self.kind == "set" else "Bag", self.variables[0].sort
            )
        else:
            self.sort = BOOL

    @property
    def children(self) -> tuple[Term, ...]:
        return (self.body,)

    def with_children(self, children: tuple[Term, ...]) -> Term:
        return Binder(self.kind, self.variables, children[0])


@final
class Where(Term):
    """`body whr variables = values end`; the variables are bound in the body alone."""

    __slots__ = __match_args__ = ("body", "variables", "values")
    body: Term
    variables: tuple[Variable, ...]
    values: tuple[Term, ...]

    def __new__(
        cls, body: Term, variables: tuple[Variable, ...], values: tuple[Term, ...]
    ) -> Where:
        return cls._intern(body, variables, values)

    def _fill(self, *fields: Any) -> None:
        self.body, self.variables, self.values = fields
        self.sort = self.body.sort
        self.free = self.body.free.difference(self.variables).union(*(v.free for v in self.values))

    @property
    def children(self) -> tuple[Term, ...]:
        return (self.body, *self.values)

    def with_children(self, children: tuple[Term, ...]) -> Term:
        return Where(children[0], self.variables, children[1:])
