"""Which values each parameter can take, and so which terms are never undefined."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from functools import partial
from itertools import product
from math import prod

from mcrl2_cleave.data.values import flags_of
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.operators import conjuncts
from mcrl2_cleave.lps.sorts import BOOL, NAT, NUMERIC, ContainerSort
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import fold, in_order
from mcrl2_cleave.unfold.effort import SHORT_ATTEMPT
from mcrl2_cleave.unfold.ground import GroundTerms, SymbolKind
from mcrl2_cleave.unfold.tables import PointTables

MOST_VALUES = 256
_MOST_STRUCTURES = 48
_MOST_COMBINATIONS = 1024
_MOST_VARIABLES = 4
_WORK_PER_ROW = 30

# These have a value for all values of free sorts.
_TOTAL = frozenset().union(
    ("!", "&&", "||", "=>", "if", "==", "!=", "<", "<=", ">", ">=", "#", "in", "<|", "++"),
    ("+", "-", "*", "div", "mod", "min", "max", "abs", "succ", "pred", "@cNat", "@cInt", "@cNeg"),
    ("Pos2Nat", "Pos2Int", "Pos2Real", "Nat2Int", "Nat2Real", "Int2Real", "@monus", "@div2"),
    ("@succ_nat", "@succ_pos", "@plus_nat", "@plus_pos", "@natpred", "@pospred", "@is_odd"),
    ("@equals_zero", "@not_equals_zero", "@equals_one"),
)


class Wide(Enum):
    """A range that is no list of values."""

    DEFINED = auto()
    """Some term of constructors, of a sort on which `==` is the identity."""
    ANYTHING = auto()


Range = tuple[Value, ...] | Wide
"""A tuple lists defined values."""

Scope = dict[Term, Range]


class ProvenRanges:
    """Ranges start at the initial values and only grow.

    What `is_defined` and `always` answer in the meantime is a claim, which `claims_hold` checks
    against the ranges as they end up.
    """

    def __init__(self, ground: GroundTerms, tables: PointTables) -> None:
        self._ground = ground
        self._tables = tables
        self._ranges: dict[Variable, Range] = {}
        self._known: Scope = {}
        self._claims: dict[tuple[Term, bool], None] = {}

    def declare(self, parameter: Variable, initial: Term) -> None:
        self.widen(parameter, self._closed(initial))

    def is_parameter(self, variable: Variable) -> bool:
        return variable in self._ranges

    def widen(self, parameter: Variable, values: Range) -> bool:
        """Whether this adds to the parameter's range."""
        before = self._ranges.get(parameter, ())
        after = _union(before, values)
        if isinstance(after, tuple) and len(after) > _MOST_STRUCTURES:
            sort = self._ground.sort(parameter)
            if sort not in NUMERIC and not self._ground.signature.elements(sort):
                after = Wide.DEFINED
        self._ranges[parameter] = after
        if after != before:
            self._known = {}
        return after != before

    def of(self, term: Term, scope: Scope | None = None) -> Range:
        """`scope` narrows the ranges of some variables, and remembers those of terms."""
        scope = self._known if scope is None else scope
        if term in scope:
            return scope[term]
        return fold(term, partial(self._combined, scope), self._simple, scope)

    def is_defined(self, term: Term) -> bool:
        return self._claim(term, False)

    def always(self, condition: Term) -> bool:
        return self._claim(condition, True)

    def _claim(self, term: Term, true: bool) -> bool:
        if (term, true) not in self._claims:
            if not self._holds(term, true):
                return False
            self._claims[term, true] = None
        return True

    def _holds(self, term: Term, true: bool) -> bool:
        if true:
            return self._tried(term, self._known) == (True,)
        return self.of(term) is not Wide.ANYTHING

    def claims_hold(self) -> bool:
        """Checks the claims, and forgets them if one fails."""
        if not (held := all(self._holds(*claim) for claim in self._claims)):
            self._claims.clear()
        return held

    def _closed(self, term: Term) -> Range:
        return self._listed([self._ground.value(term)], term)

    def _listed(self, values: Iterable[Value | None], term: Term) -> Range:
        distinct = tuple(dict.fromkeys(values))
        proper = all(value is not None and not flags_of(value) for value in distinct)
        if not proper or not self._ground.signature.is_free(term.sort):
            return Wide.ANYTHING
        return distinct if len(distinct) <= MOST_VALUES else Wide.DEFINED

    def _simple(self, term: Term) -> Range | None:
        if not term.free:
            return self._closed(term)
        if isinstance(term, Variable):
            return self._ranges[term] if term in self._ranges else self._whole_sort(term)
        return None

    def _whole_sort(self, term: Term) -> Range:
        signature = self._ground.signature
        if not signature.is_free(term.sort):
            return Wide.ANYTHING
        elements = signature.elements(term.sort)
        return tuple(map(self._ground.value, elements)) if elements else Wide.DEFINED

    def _combined(self, scope: Scope, term: Term, parts: tuple[Range, ...]) -> Range:
        self._ground.effort.spend(6)
        rough = self._by_arguments(term, parts[1:]) if isinstance(term, Apply) else Wide.ANYTHING
        if rough is Wide.ANYTHING or (
            self._ground.standard_name(term) == "if" and self._whole_sort(term) is Wide.DEFINED
        ):
            # Trying the variables' values sees what a guard inside the term rules out.
            exact = self._tried(term, scope)
            return rough if exact is None else exact
        return rough

    def _by_arguments(self, term: Apply, parts: tuple[Range, ...]) -> Range:
        head, name = term.head, self._ground.standard_name(term)
        if Wide.ANYTHING in parts or not isinstance(head, Symbol):
            return Wide.ANYTHING
        if name == "if":
            return _union(*parts[1:])
        total = name in _TOTAL or self._is_total(head)
        if total and term.sort is BOOL:
            return False, True
        if (rows := _rows(parts)) is not None:
            return self._results(lambda: self._ground.evaluator.function(head), rows, term)
        divisor = term.arguments[-1]
        if name == "mod" and term.sort is NAT and isinstance(divisor, Number):
            return tuple(range(divisor.value)) if divisor.value <= MOST_VALUES else Wide.DEFINED
        return self._whole_sort(term) if total else Wide.ANYTHING

    def _is_total(self, symbol: Symbol) -> bool:
        kind = self._ground.kind(symbol)
        if kind is not SymbolKind.SELECTOR:
            return kind is SymbolKind.CONSTRUCTOR
        (sort,) = self._ground.evaluator.operator(symbol).domain
        alternatives = self._ground.signature.alternatives(sort)
        return any(a.recogniser == symbol.name for a in alternatives) or all(
            any(projection.name == symbol.name for projection in alternative.projections)
            for alternative in alternatives
        )

    def _results(self, code: Code, rows: Sequence[tuple[Value, ...]], term: Term) -> Range:
        """`code` gives the function to apply, since even making that may be refused."""
        self._ground.effort.spend(10 + len(rows))

        def results() -> list[Value]:
            function = code()
            return [function(*row) for row in rows]

        values = self._ground.run(results, work=SHORT_ATTEMPT + _WORK_PER_ROW * len(rows))
        return Wide.ANYTHING if values is None else self._listed(values, term)

    def _function(self, term: Term, variables: tuple[Variable, ...]) -> Code:
        return self._ground.evaluator.deferred(self._tables.plain(term), variables, True)

    def _combinations(
        self, term: Term, scope: Scope
    ) -> tuple[tuple[Variable, ...], list[tuple[Value, ...]] | None]:
        if len(term.free) > _MOST_VARIABLES:
            return (), None
        variables = in_order(term.free)
        return variables, _rows([self.of(variable, scope) for variable in variables])

    def _tried(self, term: Term, scope: Scope) -> Range | None:
        variables, rows = self._combinations(term, scope)
        if rows is None:
            return None
        return self._results(lambda: self._function(term, variables), rows, term)

    def narrowed(self, condition: Term, sums: Mapping[Variable, Range]) -> Scope | None:
        """The values for which a condition may be other than false; None if there are none."""
        narrow: Scope = dict(sums.items())
        for conjunct in conjuncts(condition):
            self._ground.effort.spend(5)
            variables, rows = self._combinations(conjunct, narrow)
            if rows is None:
                if len(variables) == 1:
                    narrow |= self._if_filled(conjunct, *variables)
                continue
            self._ground.effort.spend(10 + len(rows))
            kept = self._ground.run(self._not_false, conjunct, variables, rows)
            if kept == []:
                return None
            for variable, column in zip(variables, zip(*kept or (), strict=True), strict=False):
                narrow[variable] = tuple(dict.fromkeys(column))
        return narrow

    def _if_filled(self, conjunct: Term, queue: Variable) -> Scope:
        """The parts of a list that a conjunct makes defined, by ruling out that it is empty."""
        ground, sort = self._ground, self._ground.sort(queue)
        if not isinstance(sort, ContainerSort) or self.of(queue) is not Wide.DEFINED:
            return {}
        ground.effort.spend(40)
        if (
            ground.run(self._not_false, conjunct, (queue,), [(ground.value(Symbol("[]", sort)),)])
            != []
        ):
            return {}
        parts = [ground.call(name, sort.element, queue) for name in ("head", "rhead")]
        parts += [ground.call(name, sort, queue) for name in ("tail", "rtail")]
        return {part: self._whole_sort(part) for part in parts if ground.standard_name(part)}

    def _not_false(
        self, term: Term, variables: tuple[Variable, ...], rows: list[tuple[Value, ...]]
    ) -> list[tuple[Value, ...]]:
        function = self._function(term, variables)
        return [row for row in rows if function(*row) is not False]


def _rows(ranges: Sequence[Range]) -> list[tuple[Value, ...]] | None:
    listed = [values for values in ranges if isinstance(values, tuple)]
    few = len(listed) == len(ranges) and prod(map(len, listed)) <= _MOST_COMBINATIONS
    return list(product(*listed)) if few else None


def _union(left: Range, right: Range) -> Range:
    if isinstance(left, Wide) or isinstance(right, Wide):
        return Wide.ANYTHING if Wide.ANYTHING in (left, right) else Wide.DEFINED
    values = tuple(dict.fromkeys((*left, *right)))
    return values if len(values) <= MOST_VALUES else Wide.DEFINED
