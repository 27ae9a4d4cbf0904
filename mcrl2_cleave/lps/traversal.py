"""Walks over terms, without recursion and visiting each shared subterm once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import count
from typing import TypeVar

from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable, Where

T = TypeVar("T")


def subterms(*terms: Term) -> Iterator[Term]:
    """Each distinct subterm, parents first and left to right."""
    seen: set[Term] = set()
    stack = list(reversed(terms))
    while stack:
        term = stack.pop()
        if term not in seen:
            seen.add(term)
            yield term
            stack.extend(reversed(term.children))


def fold(
    term: Term,
    combine: Callable[[Term, tuple[T, ...]], T],
    shortcut: Callable[[Term], T | None] | None = None,
    memo: dict[Term, T] | None = None,
) -> T:
    """Combine the results of each term's children, bottom up.

    Where `shortcut` gives a result, the term's children are not visited.
    """
    done: dict[Term, T] = {} if memo is None else memo
    stack: list[tuple[Term, tuple[Term, ...] | None]] = [(term, None)]
    while stack:
        current, children = stack.pop()
        if children is not None:
            done[current] = combine(current, tuple([done[child] for child in children]))
        elif current not in done:
            if shortcut is not None and (result := shortcut(current)) is not None:
                done[current] = result
                continue
            children = current.children
            stack.append((current, children))
            stack.extend([(child, None) for child in reversed(children)])
    return done[term]


def rebuild(term: Term, children: tuple[Term, ...]) -> Term:
    """The `combine` of a fold that changes nothing by itself."""
    return term.with_children(children)


def substitute(term: Term, values: Mapping[Variable, Term]) -> Term:
    """Replace free variables simultaneously, renaming bound ones that would capture."""
    keys = values.keys()
    if keys.isdisjoint(term.free):
        return term

    def shortcut(current: Term) -> Term | None:
        if keys.isdisjoint(current.free):
            return current
        if isinstance(current, Variable):
            return values[current]
        if isinstance(current, Binder):
            return Binder(current.kind, *_substitute_below(current, values))
        if isinstance(current, Where):
            variables, body = _substitute_below(current, values)
            return Where(body, variables, tuple(substitute(v, values) for v in current.values))
        return None

    return shortcut(term) or fold(term, rebuild, shortcut)


def _substitute_below(
    binder: Binder | Where, values: Mapping[Variable, Term]
) -> tuple[tuple[Variable, ...], Term]:
    outer = binder.body.free.difference(binder.variables)
    inner = {variable: values[variable] for variable in outer if variable in values}
    # Names rather than variables are kept apart, since text does not show a variable's sort.
    incoming = {variable.name for value in inner.values() for variable in value.free}
    taken = incoming | {variable.name for variable in (*outer, *binder.variables)}
    variables = []
    for variable in binder.variables:
        if variable.name in incoming:
            name = next(n for i in count(1) if (n := f"{variable.name}'{i}") not in taken)
            taken.add(name)
            renamed = inner[variable] = Variable(name, variable.sort)
            variables.append(renamed)
        else:
            variables.append(variable)
    return tuple(variables), substitute(binder.body, inner)


def free_in(terms: Iterable[Term]) -> frozenset[Variable]:
    return frozenset[Variable]().union(*[term.free for term in terms])


def in_order(variables: Iterable[Variable]) -> tuple[Variable, ...]:
    """The same order in every run."""
    listed = sorted(variables, key=lambda variable: variable.name)
    if len({variable.name for variable in listed}) < len(listed):
        listed.sort(key=lambda variable: (variable.name, repr(variable.sort)))
    return tuple(listed)


def order_key(*terms: Term) -> tuple[tuple[str, int], ...]:
    """A key that orders terms the same way in every run."""
    key: list[tuple[str, int]] = []
    stack = list(reversed(terms))
    while stack:
        term = stack.pop()
        if isinstance(term, Number):
            key.append(("", term.value))
        elif isinstance(term, Symbol | Variable):
            key.append((term.name, 0))
        else:
            children = term.children
            key.append(("(" if isinstance(term, Apply) else "{", len(children)))
            stack.extend(reversed(children))
    return tuple(key)
