"""From the binary term stream to sorts, data expressions and declarations.

mCRL2 checks nothing when it loads a file. Here every shape is checked, so that a damaged file
is refused at once and does not become a wrong model.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import IO, Any, NamedTuple, TypeVar

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats import limits, numerals
from mcrl2_cleave.formats.term_stream import TermReader
from mcrl2_cleave.formats.wellformed import check_aliases
from mcrl2_cleave.lps.sorts import (
    POS,
    REAL,
    UNTYPED,
    WORD,
    Alternative,
    BasicSort,
    ContainerKind,
    ContainerSort,
    FunctionSort,
    Projection,
    Sort,
    StructuredSort,
)
from mcrl2_cleave.lps.specification import Action, ActionLabel, DataSpecification, Equation
from mcrl2_cleave.lps.terms import Apply, Binder, BinderKind, Number, Symbol, Term, Variable, Where

T = TypeVar("T")

LPS_MARKER = "linear_process_specification"
LTS_MARKER = "labelled_transition_system"
NO_TIME = Variable("@undefined_real", REAL)
CONTAINERS: dict[str, ContainerKind] = {
    "SortList": "List",
    "SortSet": "Set",
    "SortFSet": "FSet",
    "SortBag": "Bag",
    "SortFBag": "FBag",
}
BINDERS: dict[str, BinderKind] = {
    "Forall": "forall",
    "Exists": "exists",
    "Lambda": "lambda",
    "SetComp": "set",
    "BagComp": "bag",
}
_CONTENTS = {
    LPS_MARKER: "a linear process (.lps)",
    LTS_MARKER: "a state space (.lts)",
    "parameterised_boolean_equation_system": "an equation system (.pbes)",
    "parameterised_real_equation_system": "an equation system (.pres)",
}
_OPERATORS = frozenset(
    {*"!#*+-./<>", "=>", "||", "&&", "==", "!=", "<=", ">=", "|>", "<|", "++", "in", "div", "mod"}
)
_LEAF = 1, 0
_MAKERS = {LPS_MARKER: "mcrl22lps", LTS_MARKER: "lps2lts"}


class Alias(NamedTuple):
    name: BasicSort
    sort: Sort


class Assignment(NamedTuple):
    variable: Variable
    value: Term


class Distribution(NamedTuple):
    """The trivial distribution; every other is refused."""


class Initialiser(NamedTuple):
    values: tuple[Term, ...]


class DecodedMultiAction(NamedTuple):
    """The untimed multi-action of a transition, in the order of the file."""

    actions: tuple[Action, ...]


def _one(kind: type[T], value: object) -> T:
    if not isinstance(value, kind):
        raise TypeError
    return value


def _many(kind: type[T], values: Any, least: int = 0) -> tuple[T, ...]:
    if type(values) is not tuple or len(values) < least:
        raise TypeError
    for value in values:
        if not isinstance(value, kind):
            raise TypeError
    return values


def _name(value: object) -> str:
    if type(value) is not str or not value:
        raise TypeError
    return value


def _expression(value: object) -> Term:
    return Number(value, WORD) if type(value) is int else _one(Term, value)


class TermDecoder:
    """Reads the typed contents of a file that must start with `marker`."""

    def __init__(self, stream: IO[bytes], source: str, marker: str) -> None:
        self._builder = _ValueBuilder(source)
        self.reader = TermReader(stream, source, self._builder.build)
        found = self.reader.marker()
        if found != marker:
            raise InputError(
                f"{source} holds {_CONTENTS.get(found, 'some other mCRL2 term')}, not "
                f"{_CONTENTS[marker]}; give the file that {_MAKERS[marker]} writes"
            )

    def one(self, kind: type[T]) -> T:
        try:
            return _one(kind, self.reader.term())
        except TypeError:
            raise self.reader.corrupt("a term is out of place") from None

    def listed(self, kind: type[T]) -> tuple[T, ...]:
        try:
            return _many(kind, self.reader.term())
        except TypeError:
            raise self.reader.corrupt("a list is out of place") from None

    def counted(self, kind: type[T]) -> tuple[T, ...]:
        return tuple([self.one(kind) for _ in range(self.reader.integer())])

    @property
    def misfits(self) -> set[tuple[Sort, Sort]]:
        """Each sort found where another was expected. It may be an alias of that."""
        return self._builder.misfits

    def multi_action(self) -> tuple[Action, ...]:
        actions = self.listed(Action)
        self._builder.bound_multi_action(actions)
        return actions

    def no_time(self) -> None:
        self._builder.refuse_time(self.one(Term))

    def data_specification(self) -> DataSpecification:
        data = DataSpecification(
            sorts=self.counted(BasicSort),
            aliases=tuple((name, sort) for name, sort in self.counted(Alias)),
            constructors=self.counted(Symbol),
            mappings=self.counted(Symbol),
            equations=self.counted(Equation),
        )
        check_aliases(data, self.reader.source)
        return data


class _ValueBuilder:
    """Makes a value from a symbol and its decoded arguments; a misfit raises `TypeError`."""

    def __init__(self, source: str) -> None:
        self._source = source
        # For compound nodes: the size when written out, and the nesting of sorts or binders.
        self._extents: dict[Sort | Term, tuple[int, int]] = {}
        self._occurrences = 0
        self.misfits: set[tuple[Sort, Sort]] = set()

    def build(self, name: str, arguments: tuple[Any, ...]) -> object:
        try:
            return _SHAPES[name](self, *arguments)
        except (KeyError, TypeError):
            raise InputError(
                f"{self._source} is corrupt (a term {name[:40]!r} is malformed); generate it again"
            ) from None

    def refuse_time(self, time: Term) -> None:
        if time is not NO_TIME:
            raise timed(self._source)

    def _measure(self, node: Sort | Term, parts: tuple[Sort | Term, ...], nests: bool) -> None:
        size, depth = 1, 0
        for part in parts:
            part_size, part_depth = self._extents.get(part, _LEAF)
            size += part_size
            if part_depth > depth:
                depth = part_depth
        self._extents[node] = size, depth + nests
        if isinstance(node, Sort):
            self._bound(size, limits.MAX_SORT_SIZE, "names in one sort")
            self._bound(depth + 1, limits.MAX_SORT_DEPTH, "levels in one sort")
        elif nests or size > limits.MAX_TERM_SIZE:
            self._bound(size, limits.MAX_TERM_SIZE, "symbols in one expression")
            self._bound(depth + 1, limits.MAX_BINDER_DEPTH, "nested binders")

    def _bound(self, amount: int, limit: int, what: str) -> None:
        if amount > limit:
            raise limits.beyond_limit(self._source, what, limit)

    def _compound(self, term: Term, parts: tuple[Term, ...], nests: bool) -> Term:
        self._measure(term, parts, nests)
        if len(term.free) > 16 and all(part.free is not term.free for part in parts):
            self._occurrences += len(term.free)
            self._bound(self._occurrences, limits.MAX_VARIABLE_OCCURRENCES, "uses of variables")
        return term

    def _compare_sorts(self, terms: tuple[Term, ...], sorts: tuple[Sort, ...]) -> bool:
        found = tuple([term.sort for term in terms])
        if len(found) != len(sorts):
            raise TypeError
        if found != sorts:
            self.misfits.update(zip(found, sorts, strict=True))
        return found == sorts

    def arrow(self, domain: object, codomain: object) -> Sort:
        sort = FunctionSort(_many(Sort, domain, 1), _one(Sort, codomain))
        self._measure(sort, (*sort.domain, sort.codomain), True)
        return sort

    def container(self, kind: object, element: object) -> Sort:
        sort = ContainerSort(CONTAINERS[_name(kind)], _element_sort(element))
        self._measure(sort, (sort.element,), True)
        return sort

    def structure(self, alternatives: object) -> Sort:
        choices = _many(Alternative, alternatives, 1)
        fields = sum(len(alternative.projections) for alternative in choices)
        self._bound(fields, limits.MAX_SORT_SIZE, "names in one sort")
        sort = StructuredSort(choices)
        self._measure(sort, tuple(p.sort for a in sort.alternatives for p in a.projections), True)
        return sort

    def symbol(self, name: object, sort: object) -> Term:
        symbol = Symbol(_name(name), _one(Sort, sort))
        if symbol.name in _OPERATORS and not isinstance(symbol.sort, FunctionSort):
            raise TypeError
        return numerals.CONSTANTS.get(symbol, symbol)

    def application(self, *parts: Any) -> Term:
        for part in parts:
            if not isinstance(part, Term):
                parts = tuple(map(_expression, parts))
                break
        term = Apply(parts[0], parts[1:])
        fits = self._compare_sorts(term.arguments, parts[0].sort.domain)
        number = numerals.literal(term)
        if number is None:
            return self._compound(term, parts, False)
        if not fits or (number.sort is POS and number.value == 0):
            raise TypeError
        self._bound(number.value.bit_length(), limits.MAX_NUMBER_BITS, "bits in one number")
        return number

    def binder(self, kind: object, variables: object, body: object) -> Term:
        term = Binder(BINDERS[_name(kind)], _many(Variable, variables, 1), _one(Term, body))
        return self._compound(term, term.children, True)

    def where(self, body: object, assignments: object) -> Term:
        variables, values = zip(*_many(Assignment, assignments, 1), strict=True)
        term = Where(_one(Term, body), variables, values)
        return self._compound(term, term.children, True)

    def action(self, label: object, arguments: object) -> Action:
        action = Action(_one(ActionLabel, label), _many(Term, arguments))
        self._compare_sorts(action.arguments, action.label.sorts)
        return action

    def assignment(self, variable: object, value: object) -> Assignment:
        assignment = Assignment(_one(Variable, variable), _expression(value))
        if assignment.value.sort is not assignment.variable.sort:
            self.misfits.add((assignment.value.sort, assignment.variable.sort))
        return assignment

    def step(self, actions: object, time: object) -> DecodedMultiAction:
        self.refuse_time(_one(Term, time))
        step = DecodedMultiAction(_many(Action, actions))
        self.bound_multi_action(step.actions)
        return step

    def bound_multi_action(self, actions: tuple[Action, ...]) -> None:
        size = 0
        for action in actions:
            size += sum([self._extents.get(term, _LEAF)[0] for term in action.arguments])
            self._bound(size, limits.MAX_TERM_SIZE, "symbols in one multi-action")

    def distribution(self, variables: object, density: object) -> Distribution:
        if _many(Variable, variables):
            raise probabilistic(self._source)
        return Distribution()

    def initialiser(self, values: object, distribution: object) -> Initialiser:
        _one(Distribution, distribution)
        return Initialiser(_many(Term, values))


def _element_sort(element: object) -> Sort:
    return UNTYPED if element == "UntypedSortUnknown" else _one(Sort, element)


def timed(source: str) -> InputError:
    return InputError(
        f"{source} is timed, and timed processes cannot be cleaved; "
        "remove the time from the model, or apply lpsuntime to its linear process"
    )


def probabilistic(source: str) -> InputError:
    return InputError(
        f"{source} is probabilistic, and probabilistic processes cannot be cleaved; "
        "replace dist by sum in the model"
    )


_SHAPES: dict[str, Callable[..., object]] = {
    "SortId": lambda _, name: BasicSort(_name(name)),
    "SortArrow": _ValueBuilder.arrow,
    "SortCons": _ValueBuilder.container,
    "SortStruct": _ValueBuilder.structure,
    "StructCons": lambda _, name, projections, recogniser: Alternative(
        _name(name), _many(Projection, projections), _one(str, recogniser)
    ),
    "StructProj": lambda _, name, sort: Projection(_one(str, name), _one(Sort, sort)),
    "SortRef": lambda _, name, sort: Alias(_one(BasicSort, name), _one(Sort, sort)),
    "DataVarId": lambda _, name, sort: Variable(_name(name), _one(Sort, sort)),
    "OpIdNoIndex": _ValueBuilder.symbol,
    "DataAppl": _ValueBuilder.application,
    "Binder": _ValueBuilder.binder,
    "Whr": _ValueBuilder.where,
    "DataVarIdInit": _ValueBuilder.assignment,
    "DataEqn": lambda _, variables, condition, left, right: Equation(
        _many(Variable, variables), _one(Term, condition), _one(Term, left), _one(Term, right)
    ),
    "ActId": lambda _, name, sorts: ActionLabel(_name(name), _many(Sort, sorts)),
    "Action": _ValueBuilder.action,
    "TimedMultAct": _ValueBuilder.step,
    "Distribution": _ValueBuilder.distribution,
    "LinearProcessInit": _ValueBuilder.initialiser,
}
