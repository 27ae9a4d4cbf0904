"""From sorts, data expressions and declarations to the binary term stream."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import IO

from mcrl2_cleave.formats import numerals
from mcrl2_cleave.formats.term_decoder import BINDERS, CONTAINERS
from mcrl2_cleave.formats.term_stream import TermWriter
from mcrl2_cleave.lps.sorts import (
    UNTYPED,
    WORD,
    Alternative,
    BasicSort,
    ContainerSort,
    FunctionSort,
    Sort,
    StructuredSort,
)
from mcrl2_cleave.lps.specification import Action, ActionLabel, DataSpecification, Equation
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable, Where
from mcrl2_cleave.lps.traversal import fold

_CONTAINER_NAMES = {kind: name for name, kind in CONTAINERS.items()}
_BINDER_NAMES = {kind: name for name, kind in BINDERS.items()}


class TermEncoder:
    """Starts a file with `marker`. Methods named after a thing give its index in the stream."""

    def __init__(self, stream: IO[bytes], marker: str) -> None:
        self.writer = TermWriter(stream)
        self._node = self.writer.term
        self._list = self.writer.list_of
        self._sorts: dict[Sort, int] = {}
        self._terms: dict[Term, int] = {}
        self.writer.put(self._node(marker))

    def sort(self, sort: Sort) -> int:
        if sort not in self._sorts:
            self._sorts[sort] = self._new_sort(sort)
        return self._sorts[sort]

    def _new_sort(self, sort: Sort) -> int:
        node = self._node
        match sort:
            case BasicSort(name):
                return node("UntypedSortUnknown") if sort is UNTYPED else node("SortId", node(name))
            case FunctionSort(domain, codomain):
                return node("SortArrow", self._list(map(self.sort, domain)), self.sort(codomain))
            case ContainerSort(kind, element):
                return node("SortCons", node(_CONTAINER_NAMES[kind]), self.sort(element))
        assert isinstance(sort, StructuredSort)
        return node("SortStruct", self._list(map(self._alternative, sort.alternatives)))

    def _alternative(self, alternative: Alternative) -> int:
        node = self._node
        projections = self._list(
            node("StructProj", node(name), self.sort(sort))
            for name, sort in alternative.projections
        )
        return node("StructCons", node(alternative.name), projections, node(alternative.recogniser))

    def term(self, term: Term) -> int:
        index = self._terms.get(term)
        return fold(term, self._new_term, memo=self._terms) if index is None else index

    def _new_term(self, term: Term, children: tuple[int, ...]) -> int:
        node = self._node
        if isinstance(term, Apply):
            return node("DataAppl", *children)
        if isinstance(term, Symbol):
            return node("OpIdNoIndex", node(term.name), self.sort(term.sort))
        if isinstance(term, Variable):
            return node("DataVarId", node(term.name), self.sort(term.sort))
        if isinstance(term, Number):
            if term.sort is WORD:
                return self.writer.word(term.value)
            return node("DataAppl", *map(self.term, numerals.spelling(term)))
        if isinstance(term, Binder):
            kind = node(_BINDER_NAMES[term.kind])
            return node("Binder", kind, self.terms(term.variables), *children)
        assert isinstance(term, Where)
        assignments = self.assignments(zip(term.variables, term.values, strict=True))
        return node("Whr", children[0], assignments)

    def terms(self, terms: Iterable[Term]) -> int:
        return self._list(map(self.term, terms))

    def assignments(self, pairs: Iterable[tuple[Variable, Term]]) -> int:
        return self._list(self._node("DataVarIdInit", *map(self.term, pair)) for pair in pairs)

    def _action_label(self, label: ActionLabel) -> int:
        return self._node("ActId", self._node(label.name), self._list(map(self.sort, label.sorts)))

    def action_labels(self, labels: Iterable[ActionLabel]) -> int:
        return self._list(map(self._action_label, labels))

    def actions(self, actions: Iterable[Action]) -> int:
        return self._list(
            self._node("Action", self._action_label(label), self.terms(arguments))
            for label, arguments in actions
        )

    def _equation(self, equation: Equation) -> int:
        return self._node("DataEqn", self.terms(equation.variables), *map(self.term, equation[1:]))

    def put_counted(self, indices: Sequence[int]) -> None:
        self.writer.put_integer(len(indices))
        for index in indices:
            self.writer.put(index)

    def put_data_specification(self, data: DataSpecification) -> None:
        self.put_counted([self.sort(sort) for sort in data.sorts])
        self.put_counted([self._node("SortRef", *map(self.sort, pair)) for pair in data.aliases])
        self.put_counted([self.term(symbol) for symbol in data.constructors])
        self.put_counted([self.term(symbol) for symbol in data.mappings])
        self.put_counted([self._equation(equation) for equation in data.equations])
