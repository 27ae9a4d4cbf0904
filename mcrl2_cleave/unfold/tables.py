"""Functions and sets that differ from a closed one at a few known points.

mCRL2 keeps the updates of a function, and the elements of a set, in the order of their points, and
drops those that change nothing. So what a table says decides the normal form of its value.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any, final

from mcrl2_cleave.data.values import flags_of
from mcrl2_cleave.lps.operators import FALSE, TRUE, negation, operands, operator_of
from mcrl2_cleave.lps.signature import argument_sorts
from mcrl2_cleave.lps.sorts import BOOL, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term
from mcrl2_cleave.lps.traversal import fold, free_in, order_key, subterms
from mcrl2_cleave.unfold.ground import GroundTerms, is_tabular

UPDATE, STABLE_UPDATE = "@func_update", "@func_update_stable"


@final
class PointTable(Term):
    """The function `base`, but for its `images` at the `points`.

    A set is the function that says what is in it, and at its points that is never undefined.
    Tables exist only while unfolding, and those inside other terms are never closed.
    """

    __slots__ = ("base", "images", "points")
    __match_args__ = ("sort", "base", "points", "images")
    base: Term
    points: tuple[Term, ...]
    images: tuple[Term, ...]

    def __new__(
        cls, sort: Sort, base: Term, points: tuple[Term, ...], images: tuple[Term, ...]
    ) -> PointTable:
        return cls._intern(sort, base, points, images)

    def _fill(self, *fields: Any) -> None:
        self.sort, self.base, self.points, self.images = fields
        self.free = free_in(self.images)

    @property
    def children(self) -> tuple[Term, ...]:
        return self.images

    def with_children(self, children: tuple[Term, ...]) -> Term:
        return PointTable(self.sort, self.base, self.points, children)

    @property
    def entries(self) -> dict[Term, Term]:
        return dict(zip(self.points, self.images, strict=True))


class PointTables:
    """Reads tables from closed terms, and writes them as plain ones."""

    def __init__(self, ground: GroundTerms) -> None:
        self._ground = ground
        self._read: dict[Term, PointTable | None] = {}
        self._defaults: dict[tuple[Term, Term], Term] = {}
        self._plain: dict[Term, Term] = {}
        self._keys: dict[Term, tuple[tuple[str, int], ...]] = {}
        heads = [equation.left for equation in ground.signature.redefinitions]
        self._standard = not any(
            is_tabular(ground.signature.normalise(sort))
            for left in heads
            if isinstance(left, Apply) and isinstance(left.head, Symbol)
            for sort in (*argument_sorts(left.head), left.sort)
        )

    def _has_points(self, sort: Sort) -> bool:
        """Whether values of this sort can be tables."""
        if isinstance(sort, FunctionSort) and len(sort.domain) == 1:
            domain = sort.domain[0]
        elif isinstance(sort, ContainerSort) and is_tabular(sort):
            domain = sort.element
        else:
            return False
        signature = self._ground.signature
        ordered = signature.is_canonical(ContainerSort("FSet", domain))
        return self._standard and ordered and signature.is_free(domain)

    def is_point(self, term: Term) -> bool:
        return self._ground.is_normal(term) and not flags_of(self._ground.value(term))

    def of(self, term: Term) -> PointTable | None:
        if isinstance(term, PointTable):
            return term
        if term.free:
            return None
        if term not in self._read:
            sort = self._ground.sort(term)
            read = self._function if isinstance(sort, FunctionSort) else self._set
            readable = self._has_points(sort) and self._ground.is_normal(term)
            self._read[term] = read(term, sort) if readable else None
        return self._read[term]

    def _function(self, term: Term, sort: Sort) -> PointTable | None:
        updates = []
        while update := operands(term, STABLE_UPDATE):
            term = update[0]
            updates.append((update[1], update[2]))
        if any(operator_of(part) in (UPDATE, STABLE_UPDATE) for part in subterms(term)):
            return None
        points = [point for point, _ in updates]
        if not all(map(self.is_point, points)):
            return None
        # mcrl22lps rewrites `f[x -> y]` to a stable update, which stays even if it changes nothing.
        if any(self._holds("==", self.default(term, point), image) for point, image in updates):
            return None
        ordered = all(self._holds("<", *pair) for pair in pairwise(points))
        return self._sorted(sort, term, dict(updates)) if ordered else None

    def _holds(self, comparison: str, left: Term, right: Term) -> bool:
        return self._ground.apply(self._ground.call(comparison, BOOL, left, right)) is TRUE

    def _set(self, term: Term, sort: Sort) -> PointTable | None:
        assert isinstance(sort, ContainerSort)
        base: Term = Symbol("@false_", FunctionSort((sort.element,), BOOL))
        if parts := operands(term, "@set"):
            base, term = parts
        points = []
        while link := operands(term, "@fset_cons"):
            points.append(link[0])
            term = link[1]
        if not isinstance(term, Symbol) or term.name != "{}":
            return None
        if not all(self.is_point(point) and self.decides(base, point) for point in points):
            return None
        return self._sorted(sort, base, {p: negation(self.default(base, p)) for p in points})

    def _sorted(self, sort: Sort, base: Term, entries: Mapping[Term, Term]) -> PointTable:
        self._ground.effort.spend(5 + len(entries))
        points = self.in_order(entries)
        return PointTable(sort, base, points, tuple([entries[point] for point in points]))

    def in_order(self, points: Iterable[Term]) -> tuple[Term, ...]:
        return tuple(sorted(points, key=self._key))

    def _key(self, point: Term) -> tuple[tuple[str, int], ...]:
        if point not in self._keys:
            self._keys[point] = order_key(point)
        return self._keys[point]

    def make(self, sort: Sort, base: Term, entries: Mapping[Term, Term]) -> Term:
        if not isinstance(sort, FunctionSort):
            entries = {
                p: image for p, image in entries.items() if image is not self.default(base, p)
            }
        table = self._sorted(sort, base, entries)
        return table if table.free else self._ground.normal(self._written(table, table.images))

    def default(self, base: Term, point: Term) -> Term:
        if (base, point) not in self._defaults:
            self._defaults[base, point] = self._ground.apply(Apply(base, (point,)))
        return self._defaults[base, point]

    def decides(self, base: Term, point: Term) -> bool:
        """Whether the base of a set is defined at a point."""
        return self.default(base, point) in (TRUE, FALSE)

    def aligned(self, left: PointTable, right: PointTable) -> dict[Term, tuple[Term, Term]]:
        """Both images at each point of either table."""
        lefts, rights = left.entries, right.entries
        self._ground.effort.spend(len(lefts) + len(rights))
        return {
            p: (
                lefts.get(p) or self.default(left.base, p),
                rights.get(p) or self.default(right.base, p),
            )
            for p in {**lefts, **rights}
        }

    def are_alike(self, left: Term, right: Term) -> bool:
        """Whether two terms have the same normal form whenever `==` holds between them.

        An update to an equal image is dropped, so only then does a function give back its image.
        """
        ground = self._ground
        if left is right or ground.signature.is_canonical(left.sort):
            return True
        if (one := self.of(left)) and (other := self.of(right)):
            pairs = self.aligned(one, other).values()
            return one.base is other.base and all(self.are_alike(*pair) for pair in pairs)
        if not ground.is_constructed(left) or not ground.is_constructed(right):
            return False
        if not ground.standard_name(ground.call("==", BOOL, left, right)):
            return False
        return not ground.same_constructor(left, right) or all(
            map(self.are_alike, left.children[1:], right.children[1:])
        )

    def replaced(self, old: Term, new: Term, term: Term) -> Term:
        """`term` with `new` for an open subterm, wherever that is outside binders."""

        def shortcut(part: Term) -> Term | None:
            if part is old:
                return new
            return part if isinstance(part, Binder) or not old.free <= part.free else None

        return fold(term, self.rebuilt, shortcut)

    def rebuilt(self, term: Term, children: tuple[Term, ...]) -> Term:
        if isinstance(term, PointTable):
            return self.make(term.sort, term.base, dict(zip(term.points, children, strict=True)))
        return term.with_children(children)

    def plain(self, term: Term) -> Term:
        """The same value without tables."""
        return self._plain.get(term) or fold(term, self._unfolded, _if_closed, self._plain)

    def _unfolded(self, term: Term, children: tuple[Term, ...]) -> Term:
        self._ground.effort.spend(3)
        if isinstance(term, PointTable):
            return self._written(term, children)
        return term if children == term.children else term.with_children(children)

    def _written(self, table: PointTable, images: tuple[Term, ...]) -> Term:
        call, sort = self._ground.call, table.sort
        self._ground.effort.spend(20 * len(images))
        entries = zip(table.points, images, strict=True)
        if isinstance(sort, FunctionSort):
            # Inserting the least point last spares the rewriter a walk along the others.
            updates = reversed(list(entries))
            return reduce(lambda f, entry: call(UPDATE, sort, f, *entry), updates, table.base)
        assert isinstance(sort, ContainerSort)
        finite = ContainerSort("FSet", sort.element)
        listed: Term = Symbol("{}", finite)
        empty = listed
        for point, image in reversed(list(entries)):
            single = call("@fset_insert", finite, point, empty)
            test = image if self.default(table.base, point) is FALSE else negation(image)
            part = single if test is TRUE else call("if", finite, test, single, empty)
            listed = part if listed is empty else call("+", finite, part, listed)
        return listed if sort is finite else call("@set", sort, table.base, listed)


def _if_closed(term: Term) -> Term | None:
    return None if term.free else term
