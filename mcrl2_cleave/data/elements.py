"""The values of finite sorts, in the forms that lps2lts enumerates."""

from __future__ import annotations

from functools import reduce
from itertools import product
from math import prod

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.unknowns import Unknowns
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.signature import argument_sorts
from mcrl2_cleave.lps.sorts import BOOL, ContainerSort, FunctionSort, Sort

MOST_ELEMENTS = 1 << 20


class Elements:
    """Counts and lists the values of each finite sort."""

    def __init__(self, evaluator: Interpreter, unknowns: Unknowns) -> None:
        self.evaluator = evaluator
        self.unknowns = unknowns
        self._counts: dict[Sort, int | None] = {}
        self._values: dict[Sort, list[Value]] = {BOOL: [False, True]}

    def count(self, sort: Sort) -> int | None:
        """How many elements a normalised sort has, unless they are too many to list."""
        if sort not in self._counts:
            self._counts[sort] = None  # so that a recursive sort comes out as infinite
            count = self._count(sort)
            self._counts[sort] = count if 0 < count <= MOST_ELEMENTS else None
        return self._counts[sort]

    def _count(self, sort: Sort) -> int:
        if isinstance(sort, FunctionSort):
            points = prod(self.count(s) or 0 for s in sort.domain)
            return (self.count(sort.codomain) or 0) ** points if 0 < points <= 64 else 0
        if isinstance(sort, ContainerSort):
            points = (self.count(sort.element) or 0) if sort.kind in ("Set", "FSet") else 0
            return 1 << points if 0 < points <= 64 else 0
        sizes = [
            prod(self.count(s) or 0 for s in argument_sorts(constructor))
            for constructor in self.evaluator.signature.constructors(sort)
        ]
        return sum(sizes) if all(sizes) else 0

    def values(self, sort: Sort) -> list[Value]:
        """The elements of a sort that has a `count`."""
        if sort not in self._values:
            self.evaluator.meter.charge(1000 * (self.count(sort) or 0))
            self._values[sort] = list(dict.fromkeys(self._list(sort)))
        return self._values[sort]

    def _list(self, sort: Sort) -> list[Value]:
        if isinstance(sort, FunctionSort):
            return self._functions(sort)
        if isinstance(sort, ContainerSort):
            return self._subsets(sort)
        return [
            self.evaluator.function(constructor)(*arguments)
            for constructor in self.evaluator.signature.constructors(sort)
            for arguments in product(*map(self.values, argument_sorts(constructor)))
        ]

    def _subsets(self, sort: ContainerSort) -> list[Value]:
        standard, finite = self.evaluator.standard, ContainerSort("FSet", sort.element)
        if sort is not finite:
            return [standard("@setfset", sort, finite)(subset) for subset in self.values(finite)]
        insert = standard("@fset_insert", sort, sort.element, sort)
        subsets = [standard("{}", sort)()]
        for element in self.values(sort.element):
            subsets += [insert(element, subset) for subset in subsets]
        return subsets

    def _functions(self, sort: FunctionSort) -> list[Value]:
        standard, result = self.evaluator.standard, sort.codomain
        bound = [self.unknowns.numbered(i, s) for i, s in enumerate(sort.domain)]
        both, choose = (
            standard("&&", BOOL, BOOL, BOOL),
            standard("if", result, BOOL, result, result),
        )
        tests = [
            [standard("==", BOOL, s, s)(unknown, value) for value in self.values(s)]
            for s, unknown in zip(sort.domain, bound, strict=True)
        ]
        bodies = images = self.values(result)
        for point in list(product(*tests))[1:]:
            test = reduce(both, point)
            bodies = [choose(test, image, body) for body in bodies for image in images]
        return [self.unknowns.abstract(bound, body, result) for body in bodies]
