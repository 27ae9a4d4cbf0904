"""Closed terms, which the evaluator decides, and what kind of thing each symbol is."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.values import INEXACT, OPEN, UNSURE, flags_of
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.operators import head_of
from mcrl2_cleave.lps.signature import argument_sorts
from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort, Sort, operation_sort
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.lps.terms import Apply, Symbol, Term
from mcrl2_cleave.unfold.effort import LONG_ATTEMPT, SHORT_ATTEMPT, Effort, TooHardError

# The evaluator takes several times as long per unit of work in a very deep recursion.
_ENDLESS_SURCHARGE = 4


class SymbolKind(Enum):
    CONSTRUCTOR = auto()
    """Of a list or a structured sort."""
    SELECTOR = auto()
    """A projection or a recogniser."""
    STANDARD = auto()
    MAPPING = auto()
    OPAQUE = auto()
    """A `cons` symbol, or a built-in one in which the user's equations have a say."""


class GroundTerms:
    def __init__(self, data: DataSpecification, effort: Effort) -> None:
        self.effort = effort
        self.evaluator = Evaluator(data, effort.meter)
        self.signature = self.evaluator.signature
        self.undefined: set[Term] = set()
        """Terms whose outermost symbol no equation rewrites, whatever their variables hold."""
        self._kinds: dict[Term, SymbolKind] = {}
        self._values: dict[Term, Value] = {}
        self._normal: dict[Term, Term] = {}

    def sort(self, term: Term) -> Sort:
        return self.signature.normalise(term.sort)

    def call(self, name: str, result: Sort, *arguments: Term) -> Apply:
        """A standard symbol, applied but not evaluated."""
        sort = operation_sort(tuple(map(self.sort, arguments)), result)
        return Apply(Symbol(name, sort), arguments)

    def kind(self, head: Term) -> SymbolKind:
        if head not in self._kinds:
            self._kinds[head] = (
                self._classify(head) if isinstance(head, Symbol) else SymbolKind.OPAQUE
            )
        return self._kinds[head]

    def _classify(self, symbol: Symbol) -> SymbolKind:
        evaluator, signature = self.evaluator, self.signature
        if signature.is_redefined(symbol):
            return SymbolKind.OPAQUE
        if evaluator.operator(symbol).rank >= 0:
            return SymbolKind.CONSTRUCTOR
        if evaluator.is_declared(symbol):
            return SymbolKind.OPAQUE if signature.is_constructor(symbol) else SymbolKind.MAPPING
        selects = len(argument_sorts(symbol)) == 1 and not evaluator.operator(symbol).name
        return SymbolKind.SELECTOR if selects else SymbolKind.STANDARD

    def standard_name(self, term: Term) -> str:
        """The name of the standard symbol that a term applies, if it has its usual meaning."""
        head = term.head if isinstance(term, Apply) else None
        return (
            head.name if isinstance(head, Symbol) and self.kind(head) is SymbolKind.STANDARD else ""
        )

    def is_constructed(self, term: Term) -> bool:
        head = term.head if isinstance(term, Apply) else term
        return self.kind(head) is SymbolKind.CONSTRUCTOR and not isinstance(term.sort, FunctionSort)

    def same_constructor(self, left: Term, right: Term) -> bool:
        """For a constructed term and any other."""
        one, other = head_of(left), head_of(right)
        if not isinstance(one, Symbol) or not isinstance(other, Symbol):
            return False
        return self.signature.normal(one) is self.signature.normal(other)

    def run(self, code: Code, *arguments: object, work: int = SHORT_ATTEMPT) -> Value | None:
        """What the evaluator's code gives, unless it refuses or takes too long."""
        before = self.effort.meter.work
        try:
            with self.effort.attempt(work):
                return code(*arguments)
        except TooHardError:
            self.effort.spend(_ENDLESS_SURCHARGE * (self.effort.meter.work - before))
            return None

    def value(self, term: Term) -> Value | None:
        if term not in self._values:
            self._values[term] = self.run(self.evaluator.value, term, work=LONG_ATTEMPT)
        return self._values[term]

    def spell(self, value: Value, sort: Sort) -> Term:
        term = self.evaluator.speller.term(value, sort)
        self._values[term] = value
        return term

    def is_normal(self, term: Term) -> bool:
        """Whether a term is closed, and spelt just as its value is."""
        value = None if term.free else self.value(term)
        if value is None or flags_of(value) & (INEXACT | UNSURE):
            return False
        return self.evaluator.speller.term(value, self.sort(term)) is term

    def normal(self, term: Term) -> Term:
        """The normal form of a closed term, or the term itself if that is undefined or unknown."""
        return self._normal.get(term) or self._settle(term, lambda: self.value(term))

    def apply(self, term: Apply) -> Term:
        """As `normal`, but faster where the head and the arguments have been evaluated before."""
        return self._normal.get(term) or self._settle(term, lambda: self._applied(term))

    def _applied(self, term: Apply) -> Value | None:
        head, sort = term.head, self.sort(term.head)
        assert isinstance(sort, FunctionSort)
        values = list(map(self.value, term.arguments if type(head) is Symbol else term.children))
        if any(value is None for value in values):
            return None
        if isinstance(head, Symbol):
            return self.run(lambda: self.evaluator.function(head)(*values))
        return self.run(lambda: self.evaluator.apply(sort)(*values))

    def _settle(self, term: Term, compute: Callable[[], Value | None]) -> Term:
        self.effort.spend(15)
        value = self._values[term] = compute()
        sort, result = self.sort(term), term
        if value is not None and not flags_of(value) & (INEXACT | UNSURE | OPEN):
            if not flags_of(value) or value.op.rank >= 0 or is_tabular(sort):
                result = self.spell(value, sort)
            else:
                self.undefined.add(term)
        self._normal[term] = self._normal[result] = result
        return result


def is_tabular(sort: Sort) -> bool:
    """Whether the values of a normalised sort are functions or sets."""
    return isinstance(sort, FunctionSort) or (
        isinstance(sort, ContainerSort) and sort.kind in ("Set", "FSet")
    )
