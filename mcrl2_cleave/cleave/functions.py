"""Keeping the spelling of functions and sets through mCRL2 text and mcrl22lps.

lps2lts drops an update that changes nothing, and labels show that. But for a closed `f`, mcrl22lps
rewrites `f[x -> y]` while `y` is still unknown, to a *stable* update, which stays whatever `y`
becomes. Text has one notation for both. So to get a plain update the function must be unknown to
mcrl22lps, and to get a stable one the image. A term is made unknown by a mapping that is the
identity once a sum variable has its only value.

mcrl22lps also renames the bound variables in a summand, but not those in an equation. So a closed
term that binds any moves to an equation, which applies only once that sum variable has its value.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial

from mcrl2_cleave.cleave.rules import sorts_inside
from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.errors import BudgetExceededError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.formats.text.internals import meaning
from mcrl2_cleave.lps.names import FreshNames, all_names
from mcrl2_cleave.lps.operators import TRUE, equality, operands, operator_of
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import (
    BOOL,
    Alternative,
    BasicSort,
    ContainerSort,
    FunctionSort,
    Sort,
    StructuredSort,
)
from mcrl2_cleave.lps.specification import DataSpecification, Equation, LinearProcess, Summand
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import fold, free_in, subterms

_PLAIN, _STABLE = "@func_update", "@func_update_stable"
_WORK_PER_UPDATE = 100_000


def with_functions_kept(components: Sequence[LinearProcess]) -> Sequence[LinearProcess]:
    shown = shows_functions(components[0])
    if not shown and not any(_updates_in(component) for component in components):
        return components
    names = FreshNames(name for component in components for name in all_names(component))
    keeper = _FunctionKeeper(components[0].data, names, shown)
    changed = [component._replace(summands=keeper.summands(component)) for component in components]
    if changed == list(components):
        return components
    return [component._replace(data=keeper.data()) for component in changed]


def relies_on_rewriting(component: LinearProcess) -> bool:
    """Whether its text has updates that only mcrl22lps makes stable again."""
    (kept,) = with_functions_kept([component])
    return any(update.free and operator_of(update) == _STABLE for update in _updates_in(kept))


def shows_functions(component: LinearProcess) -> bool:
    """Whether a label may hold a function, or a set or bag, which has one inside."""
    shown = (sort for label in component.action_labels for sort in label.sorts)
    return any(
        isinstance(sort, FunctionSort)
        or (isinstance(sort, ContainerSort) and sort.kind in ("Set", "Bag"))
        for sort in sorts_inside(shown, signature_of(component.data))
    )


def may_lose_update(term: Term, evaluator: Evaluator) -> bool:
    """Whether this is a stable update that may change nothing, which its text would then drop."""
    if not (update := operands(term, _STABLE)):
        return False
    function, point, image = update
    evaluator.meter.start(_WORK_PER_UPDATE, None, None)
    with suppress(BudgetExceededError, UndefinedConditionError, UnsupportedError):
        return evaluator.value(equality(Apply(_base_of(function), (point,)), image)) is True
    return True


def _updates_in(component: LinearProcess) -> list[Term]:
    terms = subterms(*(term for summand in component.summands for term in summand.terms()))
    return [term for term in terms if operator_of(term) in (_PLAIN, _STABLE)]


class _FunctionKeeper:
    def __init__(self, data: DataSpecification, names: FreshNames, shown: bool) -> None:
        self._data, self._names, self._shown = data, names, shown
        self._sort = BasicSort(names.fresh("Moment"))
        self._value = Symbol(names.fresh("exploring"), self._sort)
        self._variable = Variable(names.fresh("moment"), self._sort)
        self._mappings: dict[Sort | Term, Symbol] = {}
        self._equations: list[Equation] = []

    def data(self) -> DataSpecification:
        structure = StructuredSort((Alternative(self._value.name),))
        return self._data._replace(
            aliases=(*self._data.aliases, (self._sort, structure)),
            mappings=(*self._data.mappings, *self._mappings.values()),
            equations=(*self._data.equations, *self._equations),
        )

    def summands(self, component: LinearProcess) -> tuple[Summand, ...]:
        # mcrl22lps fills in a parameter that keeps its value.
        constants = frozenset(component.parameters).difference(
            *(summand.writes() for summand in component.summands)
        )

        rebuilt, done = partial(self._rebuilt, constants), dict[Term, Term]()
        summands = [
            summand.map_terms(lambda term: fold(term, rebuilt, self._as_a_whole, done))
            for summand in component.summands
        ]
        return tuple(
            summand._replace(variables=(self._variable, *summand.variables))
            if self._variable in free_in(summand.terms())
            else summand
            for summand in summands
        )

    def _as_a_whole(self, term: Term) -> Term | None:
        """Below a binder lps2lts too rewrites with unknowns, so nothing changes there."""
        if self._is_movable(term):
            return self._moved(term)
        return term if isinstance(term, Binder) else None

    def _rebuilt(
        self, constants: frozenset[Variable], term: Term, children: tuple[Term, ...]
    ) -> Term:
        name = operator_of(term) or ""
        if name == _PLAIN and term.free and _base_of(children[1]).free <= constants:
            return term.with_children((children[0], self._unknown(children[1]), *children[2:]))
        if name == _PLAIN or not name.startswith("@"):
            return term.with_children(children)
        if name == "@set" and self._is_movable(term.children[1]) and (equal := meaning(term)):
            # Text cannot make a set of a function that it only knows by name.
            return fold(
                equal, lambda t, parts: self._rebuilt(constants, t, parts), self._as_a_whole
            )
        # For the same reason, or to become stable, the other internal operators need it in sight.
        parts = [
            old if isinstance(old.sort, FunctionSort) and self._is_movable(old) else new
            for old, new in zip(term.children, children, strict=True)
        ]
        if not parts[-1].free and may_lose_update(term, self._evaluator):
            parts[-1] = self._unknown(parts[-1])
        return term.with_children(tuple(parts))

    def _unknown(self, term: Term) -> Term:
        if term.sort not in self._mappings:
            sort = FunctionSort((self._sort, term.sort), term.sort)
            self._mappings[term.sort] = mapping = Symbol(self._names.fresh("deferred"), sort)
            given = Variable(self._names.fresh("given"), term.sort)
            left = Apply(mapping, (self._value, given))
            self._equations.append(Equation((given,), TRUE, left, given))
        return Apply(self._mappings[term.sort], (self._variable, term))

    def _is_movable(self, term: Term) -> bool:
        if not self._shown or term.free or not term.children or term.sort is BOOL:
            return False
        parts = list(subterms(term))
        binds = any(isinstance(part, Binder) for part in parts)
        return binds and not any(may_lose_update(part, self._evaluator) for part in parts)

    def _moved(self, term: Term) -> Term:
        if term not in self._mappings:
            sort = FunctionSort((self._sort,), term.sort)
            self._mappings[term] = mapping = Symbol(self._names.fresh("constant"), sort)
            self._equations.append(Equation((), TRUE, Apply(mapping, (self._value,)), term))
        return Apply(self._mappings[term], (self._variable,))

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._data, Meter())


def _base_of(function: Term) -> Term:
    while update := operands(function, _PLAIN) or operands(function, _STABLE):
        function = update[0]
    return function
