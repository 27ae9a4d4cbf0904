"""What a data specification says about its sorts."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import product

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.lps.connectives import is_law
from mcrl2_cleave.lps.operators import FALSE, TRUE, head_of
from mcrl2_cleave.lps.sorts import (
    BOOL,
    NUMERIC,
    Alternative,
    BasicSort,
    ContainerSort,
    FunctionSort,
    Projection,
    Sort,
    StructuredSort,
    operation_sort,
)
from mcrl2_cleave.lps.specification import DataSpecification, Equation
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term
from mcrl2_cleave.lps.traversal import subterms

# Sorts with more elements than this are never spelt out.
_MOST_ELEMENTS = 256
_LITERALS = frozenset({"true", "false", "[]", "|>", "@cReal", "{}", "@fset_cons"})
_WRAPPERS = frozenset({"@cNat", "@cInt", "@cNeg", "@fset_insert"})


def argument_sorts(symbol: Symbol) -> tuple[Sort, ...]:
    return symbol.sort.domain if isinstance(symbol.sort, FunctionSort) else ()


class Signature:
    """Sort normal forms, constructors and elements. Get one from `signature_of`."""

    def __init__(self, data: DataSpecification) -> None:
        self.data = data
        self._expansions: dict[Sort, Sort] = {
            name: sort for name, sort in data.aliases if not isinstance(sort, StructuredSort)
        }
        self._names: dict[Sort, Sort] = {}
        self._normal: dict[Sort, Sort] = {}
        self._open: set[Sort] = set()
        self._elements: dict[Sort, tuple[Term, ...] | None] = {}
        self._free: dict[Sort, bool] = {}
        self._values: dict[Term, bool] = {}
        self._constructor_sets: dict[Sort, frozenset[Symbol]] = {}
        self._name_structures()

    def _name_structures(self) -> None:
        # Naming one structure can make two others equal, so repeat until nothing changes.
        while True:
            before = dict(self._names), dict(self._expansions)
            for name, sort in self.data.aliases:
                if isinstance(sort, StructuredSort) and name not in self._expansions:
                    first = self._names.setdefault(self._normalise_parts(sort), name)
                    if (first := self.normalise(first)) is not name:
                        self._expansions[name] = first
            self._normal.clear()
            if before == (self._names, self._expansions):
                return

    def normalise(self, sort: Sort) -> Sort:
        """As mCRL2: aliases are expanded, except that a structured sort goes by its first name."""
        if sort not in self._normal:
            if sort in self._open:
                raise InputError("a sort is defined in terms of itself; use a structured sort")
            self._open.add(sort)
            try:
                normal = self._normalise_parts(sort)
                normal = self._names.get(normal, normal)
                if normal in self._expansions:
                    normal = self.normalise(self._expansions[normal])
            finally:
                self._open.discard(sort)
            self._normal[sort] = normal
        return self._normal[sort]

    def _normalise_parts(self, sort: Sort) -> Sort:
        if isinstance(sort, FunctionSort):
            domain = tuple(map(self.normalise, sort.domain))
            return FunctionSort(domain, self.normalise(sort.codomain))
        if isinstance(sort, ContainerSort):
            return ContainerSort(sort.kind, self.normalise(sort.element))
        if isinstance(sort, StructuredSort):
            return StructuredSort(tuple(map(self._normalise_alternative, sort.alternatives)))
        return sort

    def _normalise_alternative(self, alternative: Alternative) -> Alternative:
        projections = (Projection(p.name, self.normalise(p.sort)) for p in alternative.projections)
        return alternative._replace(projections=tuple(projections))

    def alternatives(self, sort: Sort) -> tuple[Alternative, ...]:
        """The normalised alternatives of a structured sort, and none for any other sort."""
        sort = self.normalise(sort)
        if isinstance(sort, StructuredSort):
            return sort.alternatives
        return self._alternatives.get(sort, ())

    @cached_property
    def _alternatives(self) -> dict[Sort, tuple[Alternative, ...]]:
        return {
            self.normalise(name): tuple(map(self._normalise_alternative, sort.alternatives))
            for name, sort in self.data.aliases
            if isinstance(sort, StructuredSort)
        }

    @cached_property
    def _declared(self) -> dict[Sort, list[Symbol]]:
        declared: dict[Sort, list[Symbol]] = {}
        for constructor in self.data.constructors:
            sort = self.normalise(constructor.sort)
            target = sort.codomain if isinstance(sort, FunctionSort) else sort
            declared.setdefault(target, []).append(Symbol(constructor.name, sort))
        return declared

    def constructors(self, sort: Sort) -> tuple[Symbol, ...]:
        """The constructors of Bool, a structured sort or a sort with `cons` declarations."""
        sort = self.normalise(sort)
        if sort is BOOL:
            return FALSE, TRUE
        structured = (
            Symbol(a.name, operation_sort(tuple(p.sort for p in a.projections), sort))
            for a in self.alternatives(sort)
        )
        return (*structured, *self._declared.get(sort, ()))

    def elements(self, sort: Sort) -> tuple[Term, ...] | None:
        """All constructor terms of a sort, if they are few."""
        sort = self.normalise(sort)
        if sort not in self._elements:
            self._elements[sort] = None  # so that a recursive sort comes out as infinite
            self._elements[sort] = self._list_elements(sort)
        return self._elements[sort]

    def _list_elements(self, sort: Sort) -> tuple[Term, ...] | None:
        found: list[Term] = []
        for constructor in self.constructors(sort):
            choices = [self.elements(s) or () for s in argument_sorts(constructor)]
            if not all(choices):
                return None
            for arguments in product(*choices):
                found.append(Apply(constructor, arguments) if arguments else constructor)
                if len(found) > _MOST_ELEMENTS:
                    return None
        return tuple(found) or None

    def is_free(self, sort: Sort) -> bool:
        """Whether `==` on defined values of this sort is the identity of their normal forms.

        It is not for functions, sets and bags, nor where the user's equations have a say.
        """
        if sort not in self._free:
            self._free[sort] = all(map(self._is_free_at_top, self._sorts_inside(sort)))
        return self._free[sort]

    def has_standard_equality(self, sort: Sort) -> bool:
        """Whether none of the user's equations has a say in `==` on this sort."""
        return self._equated.isdisjoint(self._sorts_inside(sort))

    def is_canonical(self, sort: Sort) -> bool:
        """Whether each value has one normal form: a free sort, or finite sets of such values."""
        return all(
            self._is_free_at_top(inner)
            or (
                isinstance(inner, ContainerSort)
                and inner.kind == "FSet"
                and inner not in self._equated
                and self._reordered.isdisjoint(self._sorts_inside(inner))
            )
            for inner in self._sorts_inside(sort)
        )

    def _is_free_at_top(self, sort: Sort) -> bool:
        if sort in self._equated:
            return False
        if isinstance(sort, ContainerSort):
            return sort.kind == "List"
        if sort is BOOL or sort in NUMERIC:
            return True
        return bool(self.alternatives(sort)) and sort not in self._declared

    def _sorts_inside(self, sort: Sort) -> Iterator[Sort]:
        seen: set[Sort] = set()
        stack = [self.normalise(sort)]
        while stack:
            current = stack.pop()
            if current not in seen:
                seen.add(current)
                yield current
                if isinstance(current, ContainerSort):
                    stack.append(current.element)
                stack.extend(p.sort for a in self.alternatives(current) for p in a.projections)

    def normal(self, symbol: Symbol) -> Symbol:
        sort = self.normalise(symbol.sort)
        return symbol if sort is symbol.sort else Symbol(symbol.name, sort)

    @cached_property
    def redefinitions(self) -> tuple[Equation, ...]:
        """The equations on anything but the user's own mappings, without those that are laws."""
        mappings = frozenset(map(self.normal, self.data.mappings))
        return tuple(
            equation
            for equation in self.data.equations
            if self._head(equation) not in mappings and not is_law(equation)
        )

    def _head(self, equation: Equation) -> Term:
        head = head_of(equation.left)
        return self.normal(head) if isinstance(head, Symbol) else head

    @cached_property
    def _redefined(self) -> frozenset[Term]:
        return frozenset(map(self._head, self.redefinitions))

    def is_redefined(self, symbol: Symbol | Number) -> bool:
        """Whether the user's equations have a say in this constructor or standard symbol."""
        return (self.normal(symbol) if isinstance(symbol, Symbol) else symbol) in self._redefined

    @cached_property
    def _equated(self) -> frozenset[Sort]:
        """The sorts on which an equation rewrites a constructor or an equality."""
        sorts = set(self._compared_by("==", "!="))
        for equation in self.redefinitions:
            if self._is_constructed(equation.left):
                sorts.add(self.normalise(equation.left.sort))
        return _with_all_numbers(sorts)

    @cached_property
    def _reordered(self) -> frozenset[Sort]:
        return _with_all_numbers(set(self._compared_by("<", "<=")))

    def _compared_by(self, *names: str) -> Iterator[Sort]:
        for head in self._redefined:
            if isinstance(head, Symbol) and head.name in names:
                yield argument_sorts(head)[0]

    def _is_constructed(self, term: Term) -> bool:
        head = head_of(term)
        return isinstance(head, Number) or (
            isinstance(head, Symbol) and (head.name in _WRAPPERS or self.is_constructor(head))
        )

    def is_constructor(self, symbol: Symbol) -> bool:
        if symbol.name in _LITERALS:
            return True
        sort = self.normalise(symbol.sort)
        target = sort.codomain if isinstance(sort, FunctionSort) else sort
        if not isinstance(target, BasicSort | StructuredSort):
            return False
        if target not in self._constructor_sets:
            self._constructor_sets[target] = frozenset(self.constructors(target))
        return Symbol(symbol.name, sort) in self._constructor_sets[target]

    def is_value(self, term: Term) -> bool:
        """Whether a term is made of constructors alone, unlike `head([])` or a lambda.

        None of them may have equations, so a value is a normal form.
        """
        if term not in self._values:
            self._values[term] = all(
                (isinstance(part, Number) or self.is_constructor(part))
                and not self.is_redefined(part)
                if isinstance(part, Number | Symbol)
                else type(part) is Apply
                for part in subterms(term)
            )
        return self._values[term]


def _with_all_numbers(sorts: set[Sort]) -> frozenset[Sort]:
    """The rules for each sort of numbers lean on those for the others."""
    return frozenset(sorts if sorts.isdisjoint(NUMERIC) else sorts.union(NUMERIC))


@lru_cache(maxsize=16)
def signature_of(data: DataSpecification) -> Signature:
    return Signature(data)
