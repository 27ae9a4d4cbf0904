"""Keeping the spelling of function updates through mCRL2 text and mcrl22lps.

lps2lts drops an update that changes nothing, and labels show that. But for a closed `f`, mcrl22lps
rewrites `f[x -> y]` while `y` is still unknown, to a *stable* update, which stays whatever `y`
becomes. Text has one notation for both. So to get a plain update the function must be unknown to
mcrl22lps, and to get a stable one the image. A term is made unknown by a mapping that is the
identity once a sum variable has its only value.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.errors import BudgetExceededError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.names import Names, all_names
from mcrl2_cleave.lps.operators import TRUE, equality, operands, operator_of
from mcrl2_cleave.lps.sorts import Alternative, BasicSort, FunctionSort, Sort, StructuredSort
from mcrl2_cleave.lps.specification import DataSpecification, Equation, LinearProcess, Summand
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import fold, free_in, subterms

_PLAIN, _STABLE = "@func_update", "@func_update_stable"
_WORK_PER_UPDATE = 100_000


def with_updates_kept(components: Sequence[LinearProcess]) -> Sequence[LinearProcess]:
    if not any(_updates_in(component) for component in components):
        return components
    names = Names(name for component in components for name in all_names(component))
    keeper = _UpdateKeeper(components[0].data, names)
    changed = [component._replace(summands=keeper.summands(component)) for component in components]
    if changed == list(components):
        return components
    return [component._replace(data=keeper.data()) for component in changed]


def relies_on_rewriting(component: LinearProcess) -> bool:
    """Whether its text has updates that only mcrl22lps makes stable again."""
    (kept,) = with_updates_kept([component])
    return any(update.free and operator_of(update) == _STABLE for update in _updates_in(kept))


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


class _UpdateKeeper:
    def __init__(self, data: DataSpecification, names: Names) -> None:
        self._data, self._names = data, names
        self._sort = BasicSort(names.fresh("Moment"))
        self._value = Symbol(names.fresh("exploring"), self._sort)
        self._variable = Variable(names.fresh("moment"), self._sort)
        self._mappings: dict[Sort, Symbol] = {}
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

        def kept(term: Term, children: tuple[Term, ...]) -> Term:
            name = operator_of(term)
            if name in (_PLAIN, _STABLE):
                head, function, point, image = children
                if name == _PLAIN and term.free and _base_of(function).free <= constants:
                    children = head, self._unknown(function), point, image
                elif not image.free and may_lose_update(term, self._evaluator):
                    children = head, function, point, self._unknown(image)
            return term.with_children(children)

        done: dict[Term, Term] = {}
        summands = [
            s.map_terms(lambda t: fold(t, kept, _if_binder, done)) for s in component.summands
        ]
        return tuple(
            summand._replace(variables=(self._variable, *summand.variables))
            if self._variable in free_in(summand.terms())
            else summand
            for summand in summands
        )

    def _unknown(self, term: Term) -> Term:
        if term.sort not in self._mappings:
            sort = FunctionSort((self._sort, term.sort), term.sort)
            self._mappings[term.sort] = mapping = Symbol(self._names.fresh("deferred"), sort)
            given = Variable(self._names.fresh("given"), term.sort)
            left = Apply(mapping, (self._value, given))
            self._equations.append(Equation((given,), TRUE, left, given))
        return Apply(self._mappings[term.sort], (self._variable, term))

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._data, Meter())


def _if_binder(term: Term) -> Term | None:
    """Below a binder lps2lts too rewrites with unknowns."""
    return term if isinstance(term, Binder) else None


def _base_of(function: Term) -> Term:
    while update := operands(function, _PLAIN) or operands(function, _STABLE):
        function = update[0]
    return function
