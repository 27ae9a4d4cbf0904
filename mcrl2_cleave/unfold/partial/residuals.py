"""Building what is left of a term: the connectives, `if` and equality.

Every rule here holds for all values of the variables, undefined ones included, or else asks the
ranges whether its operand can be undefined.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mcrl2_cleave.lps.operators import FALSE, TRUE, list_of, negation, operands
from mcrl2_cleave.lps.sorts import BOOL, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Apply, Symbol, Term, Variable
from mcrl2_cleave.unfold.ground import GroundTerms, SymbolKind, is_tabular
from mcrl2_cleave.unfold.ranges import ProvenRanges
from mcrl2_cleave.unfold.tables import PointTable, PointTables


class Residuals:
    """A `deferring` builder leaves a choice between parts of a structure to the variables that make
    it, in the hope that they will be given values; the other kind spells the choice out with `if`.
    """

    def __init__(
        self,
        ground: GroundTerms,
        tables: PointTables,
        ranges: ProvenRanges,
        leaves: set[Variable],
        deferring: bool,
    ) -> None:
        self.ground = ground
        self.tables = tables
        self.ranges = ranges
        self.leaves = leaves
        self.deferring = deferring
        self.awaited: dict[Term, frozenset[Variable]] = {}
        """For terms that could be evaluated further: the variables whose values would help."""
        self._choices: dict[tuple[Term, Term, Term], Term] = {}

    def waiting(self, term: Term, variables: frozenset[Variable]) -> Term:
        self.awaited[term] = variables
        return term

    def has_leaves(self, term: Term) -> bool:
        return not self.leaves.isdisjoint(term.free)

    def is_structure(self, term: Term) -> bool:
        """Whether a term shows a shape with leaves in it."""
        return self.has_leaves(term) and self.is_composite(term) and type(term) is not Variable

    def is_composite(self, term: Term) -> bool:
        sort = self.ground.sort(term)
        return isinstance(sort, FunctionSort | ContainerSort) or any(
            alternative.projections for alternative in self.ground.signature.alternatives(sort)
        )

    def should_wait(self, decision: Term) -> bool:
        return self.deferring and bool(decision.free) and not self.has_leaves(decision)

    def call(self, name: str, result: Sort, *arguments: Term) -> Term:
        term = self.ground.call(name, result, *arguments)
        return term if term.free else self.ground.apply(term)

    def both(self, left: Term, right: Term) -> Term:
        return self._junction("&&", TRUE, FALSE, left, right)

    def either(self, left: Term, right: Term) -> Term:
        return self._junction("||", FALSE, TRUE, left, right)

    def _junction(self, name: str, unit: Term, zero: Term, left: Term, right: Term) -> Term:
        if left is zero or right is unit:
            return left
        if right is zero or left is unit:
            return right
        if left is right and self.ranges.is_defined(left):
            return left
        self.ground.effort.spend(8)
        return self.call(name, BOOL, left, right)

    def all_of(self, terms: Iterable[Term]) -> Term:
        """Nested to the right, as the rules for lists and structured sorts nest."""
        result: Term = TRUE
        for term in reversed(list(terms)):
            result = self.both(term, result)
        return result

    def any_of(self, terms: Iterable[Term]) -> Term:
        result: Term = FALSE
        for term in reversed(list(terms)):
            result = self.either(term, result)
        return result

    def choose(self, test: Term, then: Term, otherwise: Term) -> Term:
        """`if`, moved down to the leaves where both branches have one shape."""
        if test is TRUE or then is otherwise:
            return then
        if test is FALSE:
            return otherwise
        key = test, then, otherwise
        if key not in self._choices:
            self.ground.effort.spend(15)
            self._choices[key] = self._choose(*key)
        return self._choices[key]

    def _choose(self, test: Term, then: Term, otherwise: Term) -> Term:
        composite = self.is_composite(then)
        selects = type(test) is Variable and not self.ranges.is_parameter(test)
        if self.should_wait(test) and (composite or selects):
            return self.waiting(
                self.call("if", self.ground.sort(then), test, then, otherwise), test.free
            )
        if composite and self.ranges.is_defined(test):
            simpler = self._merged(test, then, otherwise)
        else:
            simpler = self._connective(test, then, otherwise)
        return simpler or self.call("if", self.ground.sort(then), test, then, otherwise)

    def _connective(self, test: Term, then: Term, otherwise: Term) -> Term | None:
        if {then, otherwise}.isdisjoint((TRUE, FALSE)) or not self.ranges.is_defined(test):
            return None
        if then not in (TRUE, FALSE):
            test, then, otherwise = negation(test), otherwise, then
        return (
            self.either(test, otherwise) if then is TRUE else self.both(negation(test), otherwise)
        )

    def _merged(self, test: Term, then: Term, otherwise: Term) -> Term | None:
        if is_tabular(self.ground.sort(then)):
            one, other = self.tables.of(then), self.tables.of(otherwise)
            if not one or not other or one.base is not other.base:
                return None
            pairs = self.tables.aligned(one, other)
            return self.table(one, {p: self.choose(test, *pair) for p, pair in pairs.items()})
        if (lefts := self.items(then)) is not None:
            rights = self.items(otherwise)
            if rights is None or len(lefts) != len(rights):
                return None
            items = [self.choose(test, *pair) for pair in zip(lefts, rights, strict=True)]
            return self.listed(items, then)
        left, right = self.opened(then), self.opened(otherwise)
        if not left or not right or left.head is not right.head:
            return None
        fields = zip(left.arguments, right.arguments, strict=True)
        return Apply(left.head, tuple([self.choose(test, *pair) for pair in fields]))

    def table(self, model: PointTable, entries: dict[Term, Term]) -> Term | None:
        """A table over the model's base, if a function would give back just these images."""
        tables, sort = self.tables, model.sort
        if isinstance(sort, FunctionSort) and not self.ground.signature.is_canonical(sort.codomain):
            old = model.entries
            for point, image in entries.items():
                fresh = image is not old.get(point) or not model.free
                if fresh and not tables.are_alike(tables.default(model.base, point), image):
                    return None
        return tables.make(sort, model.base, entries)

    def items(self, term: Term) -> list[Term] | None:
        """The elements of a list whose length is known."""
        items = []
        while (link := operands(term, "|>")) and self.ground.is_constructed(term):
            items.append(link[0])
            term = link[1]
        self.ground.effort.spend(1 + len(items))
        ends = isinstance(term, Symbol) and term.name == "[]" and self.ground.is_constructed(term)
        return items if ends else None

    def listed(self, items: Sequence[Term], model: Term) -> Term:
        sort = self.ground.sort(model)
        assert isinstance(sort, ContainerSort)
        self.ground.effort.spend(6 * len(items))
        return list_of(items, sort.element)

    def opened(self, term: Term) -> Apply | None:
        """A term as a constructor with arguments, which for a record may be its projections."""
        if self.ground.is_constructed(term):
            return term if isinstance(term, Apply) else None
        signature = self.ground.signature
        alternatives = signature.alternatives(term.sort)
        if len(alternatives) != 1 or not term.free:
            return None
        names = [projection.name for projection in alternatives[0].projections]
        if not names or "" in names or len(set(names)) < len(names):
            return None
        fields = tuple(self.ground.call(*field, term) for field in alternatives[0].projections)
        usual = all(self.ground.kind(field.head) is SymbolKind.SELECTOR for field in fields)
        if not usual or not self.ranges.is_defined(term):
            return None
        return Apply(signature.constructors(term.sort)[0], fields)

    def equal(self, left: Term, right: Term) -> Term:
        term = self.ground.call("==", BOOL, left, right)
        self.ground.effort.spend(8)
        if not term.free:
            return self.ground.apply(term)
        if not self.ground.standard_name(term):
            return term
        if left is right:
            return TRUE
        for constant, other in ((left, right), (right, left)):
            if constant in (TRUE, FALSE):
                return other if constant is TRUE else negation(other)
        return self._equal_parts(left, right) or term

    def _equal_parts(self, left: Term, right: Term) -> Term | None:
        if (one := self.tables.of(left)) and (other := self.tables.of(right)):
            if one.base is not other.base:
                return None
            tests = [self.equal(*pair) for pair in self.tables.aligned(one, other).values()]
            return self.all_of(tests) if all(map(self.ranges.is_defined, tests)) else None
        if not self.ground.is_constructed(left) or not self.ground.is_constructed(right):
            return None
        lefts, rights = self.items(left), self.items(right)
        if lefts is None or rights is None:
            if not self.ground.same_constructor(left, right):
                return FALSE
            lefts, rights = list(left.children[1:]), list(right.children[1:])
        return self.all_of(map(self.equal, lefts, rights)) if len(lefts) == len(rights) else FALSE

    def cases(self, index: Term, images: dict[Term, Term], otherwise: Term) -> Term | None:
        """The image at an open index, as a chain of tests; None if it is better to wait."""
        if self.deferring or not self.ranges.is_defined(index):
            return None
        points, result = list(images), otherwise
        tests = [self.equal(index, point) for point in points]
        if points and self.ranges.always(self.any_of(tests)):
            result = images[points.pop()]
        for point, test in reversed(list(zip(points, tests, strict=False))):
            result = self.choose(test, images[point], result)
        return result
