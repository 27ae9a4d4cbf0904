"""The sorts and functions that a specification declares, and the variables in scope."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from mcrl2_cleave.formats.limits import MAX_BINDER_DEPTH, MAX_SORT_DEPTH, MAX_SORT_SIZE
from mcrl2_cleave.formats.text.standard import STANDARD_NAMES, overloads_by_name
from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode, quoted
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import (
    BOOL,
    NUMERIC,
    Alternative,
    BasicSort,
    ContainerKind,
    ContainerSort,
    FunctionSort,
    Projection,
    Sort,
    StructuredSort,
)
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.lps.terms import Symbol, Variable

_STANDARD_SORTS = (BOOL, *NUMERIC)
_NOTHING = DataSpecification()


class Scope:
    """The variables that names stand for."""

    def __init__(self, variables: dict[str, Variable], outer: Scope | None = None) -> None:
        self._variables = variables
        self._outer = outer
        self.depth: int = outer.depth + 1 if outer else 0

    def get(self, name: str) -> Variable | None:
        scope: Scope | None = self
        while scope is not None:
            if name in scope._variables:
                return scope._variables[name]
            scope = scope._outer
        return None


class SortReader:
    """Sort expressions as they are written, within the limits on their size."""

    def __init__(self, source: SourceText, names: Iterable[BasicSort]) -> None:
        self._source = source
        self._declared = {sort.name: sort for sort in (*_STANDARD_SORTS, *names)}
        self._measures: dict[Sort, tuple[int, int] | None] = {}
        self.expansions: dict[Sort, Sort] = {}

    def read(self, node: SyntaxNode, depth: int = 0) -> Sort:
        if depth > MAX_SORT_DEPTH:
            raise self._source.beyond(node.at, MAX_SORT_DEPTH, "nested sorts")
        if node.kind == "name":
            if node.text not in self._declared:
                raise self._source.error(node.at, f"the sort {quoted(node.text)} is not declared")
            return self._declared[node.text]
        if node.kind == "container":
            return ContainerSort(
                cast(ContainerKind, node.text), self.read(node.parts[0], depth + 1)
            )
        if node.kind == "structure":
            return StructuredSort(tuple([self._alternative(p, depth + 1) for p in node.parts]))
        if node.kind == "product":
            raise self._source.error(node.at, "a product of sorts must be followed by `->`")
        sort = self.read(node.parts[-1], depth + len(node.parts) - 1)
        for part in reversed(node.parts[:-1]):
            sort = FunctionSort(self.read_product(part, depth + 1), sort)
        return sort

    def read_product(self, node: SyntaxNode, depth: int = 0) -> tuple[Sort, ...]:
        factors = node.parts if node.kind == "product" else (node,)
        return tuple([self.read(factor, depth) for factor in factors])

    def _alternative(self, node: SyntaxNode, depth: int) -> Alternative:
        fields = [Projection(f.text, self.read(f.parts[0], depth)) for f in node.parts[0].parts]
        return Alternative(node.text, tuple(fields), node.parts[-1].text)

    def measure(self, sort: Sort, at: int, above: int = 0) -> tuple[int, int]:
        """The depth and size of a sort with its aliases expanded; a few lines can make it huge."""
        if sort not in self._measures and above <= MAX_SORT_DEPTH:
            self._measures[sort] = None
            parts = [self.measure(part, at, above + 1) for part in self._parts(sort)]
            depth = max((depth + 1 for depth, _ in parts), default=0)
            self._measures[sort] = depth, 1 + sum(size for _, size in parts)
        measure = self._measures.get(sort, (0, 0))
        if measure is None:
            raise self._source.error(at, "a sort is defined in terms of itself; use `struct`")
        if above + measure[0] > MAX_SORT_DEPTH:
            raise self._source.beyond(at, MAX_SORT_DEPTH, "nested sorts")
        if measure[1] > MAX_SORT_SIZE:
            raise self._source.beyond(at, MAX_SORT_SIZE, "parts in one sort")
        return measure

    def _parts(self, sort: Sort) -> Sequence[Sort]:
        if isinstance(sort, ContainerSort):
            return (sort.element,)
        if isinstance(sort, FunctionSort):
            return (*sort.domain, sort.codomain)
        if isinstance(sort, StructuredSort):
            return [field.sort for a in sort.alternatives for field in a.projections]
        return (self.expansions[sort],) if sort in self.expansions else ()


def typed_names(nodes: Iterable[SyntaxNode]) -> Iterator[tuple[SyntaxNode, SyntaxNode]]:
    """The name and the sort of each declaration in `x, y: S` lists, or in lists of those."""
    for node in nodes:
        if node.kind == "typed":
            yield from ((name, node.parts[1]) for name in node.parts[0].parts)
        else:
            yield from typed_names(node.parts)


class Vocabulary:
    """What the terms of a text can refer to."""

    def __init__(self, source: SourceText, data: DataSpecification) -> None:
        self.source = source
        self.data = data
        self.sorts = SortReader(source, [*data.sorts, *(name for name, _ in data.aliases)])
        self.sorts.expansions = _expansions(data.aliases)
        self.normalise = signature_of(data).normalise
        self.overloads = overloads_by_name(data)
        self.hints: dict[str, str] = {}
        """What to add to the error if one of these names is used where it is not declared."""

    def normal_sort(self, node: SyntaxNode) -> Sort:
        sort = self.sorts.read(node)
        self.sorts.measure(sort, node.at)
        return self.normalise(sort)

    def variables(self, nodes: Iterable[SyntaxNode]) -> dict[str, Variable]:
        return self.bind((name, self.normal_sort(sort)) for name, sort in typed_names(nodes))

    def bind(self, declarations: Iterable[tuple[SyntaxNode, Sort]]) -> dict[str, Variable]:
        variables: dict[str, Variable] = {}
        for name, sort in declarations:
            if name.text in variables:
                raise self.source.error(name.at, f"{quoted(name.text)} is declared twice")
            if name.text in self.overloads or name.text in STANDARD_NAMES:
                message = f"the variable {quoted(name.text)} has the name of a function or constant"
                raise self.source.error(name.at, message)
            variables[name.text] = Variable(name.text, sort)
        return variables

    def inner(self, scope: Scope, variables: dict[str, Variable], at: int) -> Scope:
        if scope.depth >= MAX_BINDER_DEPTH:
            raise self.source.beyond(at, MAX_BINDER_DEPTH, "nested binders")
        return Scope(variables, scope)


def _expansions(aliases: Iterable[tuple[BasicSort, Sort]]) -> dict[Sort, Sort]:
    return {name: sort for name, sort in aliases if not isinstance(sort, StructuredSort)}


def read_vocabulary(
    source: SourceText, sections: dict[str, list[SyntaxNode]], base: DataSpecification = _NOTHING
) -> Vocabulary:
    """From the `sort`, `cons` and `map` sections, which add to `base`."""
    reader, sorts, aliases = _read_sorts(source, sections["sorts"], base)

    def symbols(section: str) -> Iterator[Symbol]:
        for name, node in typed_names(sections[section]):
            reader.measure(sort := reader.read(node), node.at)
            yield Symbol(name.text, sort)

    constructors = (*base.constructors, *symbols("constructors"))
    mappings = (*base.mappings, *symbols("mappings"))
    data = DataSpecification(sorts, aliases, constructors, mappings, base.equations)
    vocabulary = Vocabulary(source, data)
    _check_functions(vocabulary, sections)
    return vocabulary


def _read_sorts(
    source: SourceText, nodes: list[SyntaxNode], base: DataSpecification
) -> tuple[SortReader, tuple[BasicSort, ...], tuple[tuple[BasicSort, Sort], ...]]:
    """A declaration may be repeated, as long as it stays the same."""
    names = [name for node in nodes for name in (node.parts if node.kind == "names" else (node,))]
    definitions: dict[BasicSort, Sort | None] = {**dict.fromkeys(base.sorts), **dict(base.aliases)}
    reader = SortReader(source, [*definitions, *(BasicSort(name.text) for name in names)])
    for name in names:
        definition = reader.read(name.parts[0]) if name.kind == "alias" else None
        if definitions.setdefault(BasicSort(name.text), definition) is not definition:
            raise source.error(name.at, f"the sort {quoted(name.text)} is declared twice")
    aliases = tuple((name, sort) for name, sort in definitions.items() if sort is not None)
    reader.expansions = _expansions(aliases)
    for name in names:
        reader.measure(definitions[BasicSort(name.text)] or BOOL, name.at)
    return reader, tuple(name for name, sort in definitions.items() if sort is None), aliases


def _check_functions(vocabulary: Vocabulary, sections: dict[str, list[SyntaxNode]]) -> None:
    error = vocabulary.source.error
    places = dict(_structure_names(sections["sorts"]))
    for section in ("constructors", "mappings"):
        for name, node in typed_names(sections[section]):
            places[name.text] = name.at
            sort = vocabulary.normal_sort(node)
            target = sort.codomain if isinstance(sort, FunctionSort) else sort
            if section == "constructors" and (
                target in _STANDARD_SORTS or not isinstance(target, BasicSort)
            ):
                raise error(name.at, "a built-in sort cannot be given further constructors")
    for text, sorts in vocabulary.overloads.items():
        if text not in places:
            continue
        if text in STANDARD_NAMES:
            raise error(places[text], f"{quoted(text)} is a built-in function")
        if sum(not isinstance(sort, FunctionSort) for sort in sorts) > 1:
            raise error(places[text], f"the constant {quoted(text)} is declared with two sorts")


def _structure_names(nodes: Iterable[SyntaxNode]) -> Iterator[tuple[str, int]]:
    stack = list(nodes)[::-1]
    while stack:
        node = stack.pop()
        if node.kind in ("alternative", "field", "name"):
            yield node.text, node.at
        stack += reversed(node.parts)
