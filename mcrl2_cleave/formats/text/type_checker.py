"""The type checker: from the syntax of an expression to the term that the toolset stores for it.

As in the toolset, arguments are first typed on their own, then an overload is chosen, and then
those that do not fit it are cast or typed again. Each node is typed at most once for each sort that
is wanted of it, so this stays polynomial. The rules are generators that yield their subgoals, so
depth costs no stack.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from typing import TypeVar, cast

from mcrl2_cleave.formats.limits import MAX_VARIABLE_OCCURRENCES
from mcrl2_cleave.formats.text.literals import comprehension, enumeration, widened
from mcrl2_cleave.formats.text.overloading import (
    UNKNOWN,
    best_overloads,
    completed,
    function_values,
    is_known,
    unified,
)
from mcrl2_cleave.formats.text.printer import show_sort
from mcrl2_cleave.formats.text.standard import STANDARD_NAMES, widens_to
from mcrl2_cleave.formats.text.syntax import SyntaxNode, quoted
from mcrl2_cleave.formats.text.vocabulary import Scope, Vocabulary
from mcrl2_cleave.lps.sorts import (
    BOOL,
    NAT,
    NUMERIC,
    POS,
    ContainerKind,
    ContainerSort,
    FunctionSort,
    Sort,
)
from mcrl2_cleave.lps.terms import Apply, Binder, BinderKind, Number, Symbol, Term, Variable, Where

_T = TypeVar("_T")
_Goal = tuple[SyntaxNode, Sort, Scope]
_Rule = Generator[_Goal, Term, _T]

_ENUMERATIONS: dict[str, ContainerKind] = {"list": "List", "set": "FSet", "bag": "FBag"}
_UNDECIDED = Symbol("?", UNKNOWN)


class MismatchError(Exception):
    """An expression cannot have the sort wanted of it, though it might have another."""

    def __init__(self, node: SyntaxNode, message: str) -> None:
        super().__init__(message)
        self.at = node.at


def _shown(*sorts: Sort) -> str:
    return quoted(" # ".join(map(show_sort, sorts)))


def _coerced(term: Term, wanted: Sort, node: SyntaxNode) -> Term:
    if wanted is UNKNOWN or unified(term.sort, wanted):
        return term
    wide = unified(term.sort, wanted, True)
    if wide is None or not unified(wide, wanted) or not widens_to(term.sort, wide):
        message = f"this has sort {_shown(term.sort)}, where {_shown(wanted)} is needed"
        raise MismatchError(node, message)
    return widened(term, wide)


def _undecided(node: SyntaxNode, name: str, wanted: Sort, sorts: Sequence[Sort]) -> Term:
    """A stand-in, until the surroundings say more about the sort."""
    if is_known(wanted):
        choices = " or ".join(_shown(sort) for sort in sorts[:3])
        raise MismatchError(node, f"{quoted(name)} is ambiguous here: it could be {choices}")
    return _UNDECIDED


class TypeChecker:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._overloads: dict[tuple[str, tuple[Sort, ...], Sort], list[FunctionSort]] = {}
        self._variable_sets: set[frozenset[Variable]] = set()
        self._occurrences = 0
        self._rules: dict[str, Callable[[SyntaxNode, Sort, Scope], _Rule[Term]]] = {
            "operation": self._operation,
            "call": self._call,
            "update": self._update,
            "binder": self._binder,
            "comprehension": self._comprehension,
            "where": self._where,
            **dict.fromkeys(_ENUMERATIONS, self._enumeration),
        }

    def check(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> Term:
        """The term, which has the wanted sort as far as that is known. Raises `MismatchError`."""
        done: dict[tuple[SyntaxNode, Sort], Term | MismatchError] = {}
        stack: list[tuple[SyntaxNode, Sort, _Rule[Term]]] = []
        goal: _Goal | None = node, wanted, scope
        while True:
            if goal is not None:
                node, wanted, scope = goal
                rule = self._rules.get(node.kind)
                result = done.get((node, wanted)) if rule else self._leaf(node, wanted, scope)
                if result is None and rule:
                    stack.append((node, wanted, rule(node, wanted, scope)))
            if not stack:
                if isinstance(result, MismatchError):
                    raise result
                return cast(Term, result)
            node, wanted, running = stack[-1]
            try:
                if isinstance(result, MismatchError):
                    goal = running.throw(result)
                else:
                    goal = running.send(cast(Term, result))
                continue
            except StopIteration as finished:
                result = self._finish(finished.value, wanted, node)
            except MismatchError as mismatch:
                result = mismatch.with_traceback(None)
            done[node, wanted] = result
            stack.pop()
            goal = None

    def _finish(self, term: Term, wanted: Sort, node: SyntaxNode) -> Term | MismatchError:
        if len(term.free) > 8 and term.free not in self._variable_sets:
            self._variable_sets.add(term.free)
            self._occurrences += len(term.free)
            if self._occurrences > MAX_VARIABLE_OCCURRENCES:
                what = "uses of variables, counted over all subexpressions"
                raise self._vocabulary.source.beyond(node.at, MAX_VARIABLE_OCCURRENCES, what)
        self._vocabulary.sorts.measure(term.sort, node.at)
        try:
            return _coerced(term, wanted, node)
        except MismatchError as mismatch:
            return mismatch

    def _leaf(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> Term | MismatchError:
        try:
            if node.kind == "number":
                term: Term = Number(int(node.text), NAT if node.text == "0" else POS)
            else:
                term = scope.get(node.text) or self._symbol(node, wanted)
            return _coerced(term, wanted, node)
        except MismatchError as mismatch:
            return mismatch

    def _declared(self, node: SyntaxNode) -> Sequence[Sort]:
        sorts = self._vocabulary.overloads.get(node.text, ())
        if not sorts and node.text not in STANDARD_NAMES:
            hint = self._vocabulary.hints.get(node.text, "")
            message = f"{quoted(node.text)} is not declared{hint}"
            raise self._vocabulary.source.error(node.at, message)
        return sorts

    def _symbol(self, node: SyntaxNode, wanted: Sort) -> Term:
        name = node.text
        if name in ("true", "false"):
            return Symbol(name, BOOL)
        declared = self._declared(node)
        if len(declared) == 1:
            return Symbol(name, declared[0])
        sorts = function_values(name, declared, wanted)
        constants = [sort for sort in sorts if not isinstance(sort, FunctionSort)]
        sorts = constants or [sort for sort in sorts if unified(sort, wanted)]
        if len(sorts) == 1:
            return Symbol(name, sorts[0])
        if not sorts and wanted is not UNKNOWN:
            raise MismatchError(node, f"no {quoted(name)} has sort {_shown(wanted)}")
        return _undecided(node, name, wanted, sorts)

    def _typed(self, nodes: Sequence[SyntaxNode], wanted: Sort, scope: Scope) -> _Rule[list[Term]]:
        terms = []
        for node in nodes:
            terms.append((yield node, wanted, scope))
        return terms

    def _conformed(self, node: SyntaxNode, term: Term, needed: Sort, scope: Scope) -> _Rule[Term]:
        """An argument that was typed on its own, now at the sort that its function takes."""
        if widens_to(term.sort, needed):
            return widened(term, needed)
        if isinstance(term.sort, ContainerSort) and isinstance(needed, ContainerSort):
            term = yield node, ContainerSort(term.sort.kind, needed.element), scope
            return _coerced(term, needed, node)
        return (yield node, needed, scope)

    def _applied(
        self, head: Term, nodes: Sequence[SyntaxNode], terms: Sequence[Term], scope: Scope
    ) -> _Rule[Term]:
        assert isinstance(head.sort, FunctionSort)
        arguments = []
        for node, term, needed in zip(nodes, terms, head.sort.domain, strict=True):
            if term.sort is not needed:
                term = yield from self._conformed(node, term, needed, scope)
            arguments.append(term)
        return Apply(head, tuple(arguments))

    def _operation(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> _Rule[Term]:
        return self._named_call(node, node.parts, wanted, scope)

    def _named_call(
        self, name: SyntaxNode, nodes: Sequence[SyntaxNode], wanted: Sort, scope: Scope
    ) -> _Rule[Term]:
        declared = self._declared(name)
        terms = yield from self._typed(nodes, UNKNOWN, scope)
        given = tuple([term.sort for term in terms])
        mismatch = None
        # What is wanted may widen a polymorphic function further than its arguments can follow,
        # as with `head(naturals)` where an Int is wanted. Then the result is cast instead.
        for result in dict.fromkeys((wanted, UNKNOWN)):
            if (key := (name.text, given, result)) not in self._overloads:
                self._overloads[key] = best_overloads(name.text, declared, given, result)
            sorts = self._overloads[key]
            if len(sorts) > 1:
                return _undecided(name, name.text, wanted, sorts)
            if sorts:
                sort = completed(sorts[0]) if is_known(sorts[0].codomain) else sorts[0]
                try:
                    return (yield from self._applied(Symbol(name.text, sort), nodes, terms, scope))
                except MismatchError as error:
                    mismatch = mismatch or error
        message = f"{quoted(name.text)} cannot be applied to {_shown(*given)}"
        if len(declared) == 1:
            message += f": its sort is {_shown(declared[0])}"
        raise mismatch or MismatchError(name, message)

    def _call(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> _Rule[Term]:
        callee, *nodes = node.parts
        if callee.kind == "name" and not scope.get(callee.text):
            return (yield from self._named_call(callee, nodes, wanted, scope))
        terms = yield from self._typed(nodes, UNKNOWN, scope)
        shape = FunctionSort((UNKNOWN,) * len(nodes), wanted)
        head = yield callee, shape if callee.kind == "binder" else UNKNOWN, scope
        if head is _UNDECIDED and not is_known(wanted):
            return head
        if not is_known(head.sort):
            try:
                head = yield callee, FunctionSort(tuple(t.sort for t in terms), wanted), scope
            except MismatchError:
                head = yield callee, shape, scope
        if not isinstance(head.sort, FunctionSort) or len(head.sort.domain) != len(nodes):
            given = _shown(*(term.sort for term in terms))
            raise MismatchError(node, f"this has sort {_shown(head.sort)} and cannot take {given}")
        if not is_known(head.sort) and is_known(head.sort.codomain):
            head = yield callee, completed(head.sort), scope
        return (yield from self._applied(head, nodes, terms, scope))

    def _update(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> _Rule[Term]:
        function, point, value = terms = yield from self._typed(node.parts, UNKNOWN, scope)
        sort = unified(function.sort, wanted, True) or function.sort
        if not is_known(sort):
            sort = unified(sort, FunctionSort((point.sort,), value.sort), True) or sort
        if not isinstance(sort, FunctionSort) or len(sort.domain) != 1:
            message = f"only a function of one argument can be updated, not a {_shown(sort)}"
            raise MismatchError(node, message)
        head = Symbol("@func_update", FunctionSort((sort, *sort.domain, sort.codomain), sort))
        return (yield from self._applied(head, node.parts, terms, scope))

    def _binder(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> _Rule[Term]:
        variables = self._vocabulary.variables(node.parts[:1])
        result: Sort = BOOL
        if node.text == "lambda":
            result = wanted.codomain if isinstance(wanted, FunctionSort) else UNKNOWN
        body = yield node.parts[1], result, self._vocabulary.inner(scope, variables, node.at)
        return Binder(cast(BinderKind, node.text), tuple(variables.values()), body)

    def _comprehension(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> _Rule[Term]:
        variables = self._vocabulary.variables(node.parts[:1])
        inner = self._vocabulary.inner(scope, variables, node.at)
        body = yield node.parts[1], UNKNOWN, inner
        if body.sort is UNKNOWN:
            is_bag = isinstance(wanted, ContainerSort) and wanted.kind == "Bag"
            body = yield node.parts[1], NAT if is_bag else BOOL, inner
        body = _coerced(body, NAT if body.sort in NUMERIC else BOOL, node.parts[1])
        return comprehension(Binder("lambda", tuple(variables.values()), body))

    def _where(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> _Rule[Term]:
        *assignments, body = node.parts
        values = yield from self._typed([a.parts[0] for a in assignments], UNKNOWN, scope)
        for assignment, value in zip(assignments, values, strict=True):
            if not is_known(value.sort):
                raise MismatchError(assignment, f"the sort of {quoted(assignment.text)} is unclear")
        variables = self._vocabulary.bind(zip(assignments, (v.sort for v in values), strict=True))
        term = yield body, wanted, self._vocabulary.inner(scope, variables, node.at)
        return Where(term, tuple(variables.values()), tuple(values))

    def _enumeration(self, node: SyntaxNode, wanted: Sort, scope: Scope) -> _Rule[Term]:
        kind = _ENUMERATIONS[node.kind]
        nodes = node.parts[::2] if kind == "FBag" else node.parts
        counts = yield from self._typed(node.parts[1::2] if kind == "FBag" else (), NAT, scope)
        fitting = isinstance(wanted, ContainerSort) and kind.endswith(wanted.kind)
        element = cast(ContainerSort, wanted).element if fitting else UNKNOWN
        terms = yield from self._typed(nodes, element, scope)
        for part, term in zip(nodes, terms, strict=True):
            if (common := unified(element, term.sort, True)) is None:
                message = f"this has sort {_shown(term.sort)}, among elements of {_shown(element)}"
                raise MismatchError(part, message)
            element = common
        for index, term in enumerate(terms):
            if term.sort is not element:
                terms[index] = yield nodes[index], element, scope
        free = frozenset[Variable]().union(*{term.free for term in (*terms, *counts)})
        if len(free) ** 2 > 2 * MAX_VARIABLE_OCCURRENCES:
            what = "uses of variables, counted over all subexpressions"
            raise self._vocabulary.source.beyond(node.at, MAX_VARIABLE_OCCURRENCES, what)
        return enumeration(ContainerSort(kind, element), terms, counts)
