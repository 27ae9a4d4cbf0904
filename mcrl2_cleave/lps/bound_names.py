"""One spelling for terms that differ only in the names of their bound variables.

Those names are an accident: each run, and each thread, of lps2lts makes up its own for the
functions that it enumerates. Labels are compared as terms, so the names must not tell them apart.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import count

from mcrl2_cleave.lps.specification import Action, MultiAction, ordered
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable, Where
from mcrl2_cleave.lps.traversal import fold, rebuild, substitute, subterms

_PLACEHOLDER = "@bound "


def canonical_term(term: Term) -> Term:
    """The same term for all ways to name the bound variables."""
    return _map_binders(term, _canonical)


def canonical_label(label: MultiAction) -> MultiAction:
    """The same multi-action for all ways to name the bound variables."""
    return _map_label(label, _canonical)


def one_spelling(labels: Sequence[MultiAction]) -> list[MultiAction]:
    """Respell only those labels whose binders also occur under other names; equal ones result."""
    spellings = Spellings()
    canonical = [spellings.canonical(label) for label in labels]
    return [spellings.original(label) for label in canonical]


class Spellings:
    """Makes labels canonical, and remembers their names so that a result can have them back.

    Users compare a result with that of lps2lts as text, where a lambda has the names they wrote.
    """

    def __init__(self) -> None:
        self._originals: dict[Term, Term] = {}

    def canonical(self, label: MultiAction) -> MultiAction:
        return _map_label(label, self._note)

    def original(self, label: MultiAction) -> MultiAction:
        """A canonical label under the plainest names seen for it. Distinct labels stay distinct."""
        return _map_label(label, lambda binder: self._originals.get(binder, binder))

    def _note(self, binder: Term) -> Term:
        canonical = _canonical(binder)
        known = self._originals.get(canonical)
        if binder not in (canonical, known):
            self._originals[canonical] = min(binder, known or binder, key=_plainness)
        return canonical


def _plainness(term: Term) -> list[tuple[int, str]]:
    binders = [part for part in subterms(term) if isinstance(part, Binder | Where)]
    return [(len(v.name), v.name) for binder in binders for v in binder.variables]


def _map_label(label: MultiAction, change: Callable[[Term], Term]) -> MultiAction:
    if not any(_binds(argument) for action in label for argument in action.arguments):
        return label
    return ordered(
        Action(action.label, tuple([_map_binders(term, change) for term in action.arguments]))
        for action in label
    )


def _binds(term: Term) -> bool:
    return _application_binds(term) if type(term) is Apply else type(term) in (Binder, Where)


@lru_cache(maxsize=1 << 14)
def _application_binds(term: Term) -> bool:
    return any(type(part) in (Binder, Where) for part in subterms(term))


def _map_binders(term: Term, change: Callable[[Term], Term]) -> Term:
    """Change the outermost binders, each by itself: a value is spelt alike wherever it stands."""
    if not _binds(term):
        return term
    return fold(term, rebuild, lambda t: change(t) if isinstance(t, Binder | Where) else None)


@lru_cache(maxsize=1 << 14)
def _canonical(binder: Term) -> Term:
    # Placeholders come first, since a final name may still be in use further out.
    numbered, height = fold(binder, _number)
    taken = {part.name for part in subterms(binder) if isinstance(part, Symbol)}
    taken.update(variable.name for variable in binder.free)
    fresh = (name for i in count(1) if (name := f"x'{i}") not in taken)
    names = {f"{_PLACEHOLDER}{i}": next(fresh) for i in reversed(range(height))}

    def named(variable: Variable) -> Variable:
        return Variable(names.get(variable.name, variable.name), variable.sort)

    def rename(term: Term, children: tuple[Term, ...]) -> Term:
        if isinstance(term, Binder | Where):
            return _rebound(term, tuple(map(named, term.variables)), children)
        return named(term) if isinstance(term, Variable) else term.with_children(children)

    return fold(numbered, rename)


def _number(term: Term, parts: tuple[tuple[Term, int], ...]) -> tuple[Term, int]:
    """Number a binder's variables above all that are bound inside it; also give their count."""
    children = tuple([child for child, _ in parts])
    height = max([inner for _, inner in parts], default=0)
    if not isinstance(term, Binder | Where):
        return term.with_children(children), height
    height += len(term.variables)
    variables = tuple(
        Variable(f"{_PLACEHOLDER}{height - i}", variable.sort)
        for i, variable in enumerate(term.variables, 1)
    )
    body = substitute(children[0], dict(zip(term.variables, variables, strict=True)))
    return _rebound(term, variables, (body, *children[1:])), height


def _rebound(
    binder: Binder | Where, variables: tuple[Variable, ...], children: tuple[Term, ...]
) -> Term:
    if isinstance(binder, Binder):
        return Binder(binder.kind, variables, children[0])
    return Where(children[0], variables, children[1:])
