"""The guess at a parameter's shape, and whether a value has that shape."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mcrl2_cleave.lps.names import FreshNames, short_names
from mcrl2_cleave.lps.sorts import Sort
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable
from mcrl2_cleave.unfold.ground import is_tabular
from mcrl2_cleave.unfold.partial.residuals import Residuals

_DEEPEST = 64
_MOST_PARTS = 1024

Key = int | Term
"""The position of an element or a field, or the point of a function or a set."""

Path = tuple[Key, ...]


class ShapePart(NamedTuple):
    """A part of a shape, and what a value has in its place."""

    path: Path
    shape: Term
    value: Term


def stems(parameters: Sequence[Variable]) -> dict[Variable, str]:
    """The names that the user gave, as far as those of mcrl22lps show them."""
    suffixes = Counter(parameter.name.rpartition("_")[2] for parameter in parameters)
    found = {parameter: parameter.name for parameter in parameters}
    for name, parameter in short_names(parameters).items():
        suffix = parameter.name.rpartition("_")[2]
        if suffix[:1].isupper() or suffixes[suffix] > 1:
            found[parameter] = name
    return found


class Shape:
    """The shape of a sample value, but that tables get more points and some parts stay whole."""

    term: Term
    """The parameter's value, with variables for leaves."""
    leaves: dict[Variable, Term]
    """With their values in the sample."""

    def __init__(self, residuals: Residuals, names: FreshNames, stem: str, sample: Term) -> None:
        self._residuals = residuals
        self._ground = residuals.ground
        self._tables = residuals.tables
        self._names = names
        self._stem = stem
        self.sample = sample
        self._whole: set[Path] = set()
        self._points: dict[Path, dict[Term, None]] = {}
        self._variables: dict[tuple[Path, str, Sort], Variable] = {}
        self.rebuild()

    def start_afresh(self, residuals: Residuals) -> None:
        """Forget how values were taken apart: a record has fields only if it is defined."""
        self._residuals = residuals
        self._pieces.clear()

    def rebuild(self) -> None:
        self.leaves = {}
        self._built: set[Path] = set()
        self._pieces: dict[Term, list[ShapePart]] = {}
        self.term = self._build(self.sample, (), self._stem)
        if not self.is_whole:
            self._residuals.leaves.update(self.leaves)

    @property
    def is_whole(self) -> bool:
        return isinstance(self.term, Variable)

    def keep_whole(self, path: Path) -> None:
        self._whole.add(path)

    def add_points(self, path: Path) -> bool:
        """Whether the path takes a point that the shape did not have when it was last built."""
        steps = [(path[:depth], key) for depth, key in enumerate(path) if isinstance(key, Term)]
        for table, point in steps:
            self._points.setdefault(table, {})[point] = None
        return not self._built.issuperset((*table, point) for table, point in steps)

    def _build(self, value: Term, path: Path, name: str) -> Term:
        self._ground.effort.spend(10)
        self._built.add(path)
        sort = self._ground.sort(value)
        before = dict(self.leaves) if is_tabular(sort) else None
        if path not in self._whole and len(path) < _DEEPEST:
            if shape := self._composed(value, path, name):
                return shape
            if before is not None:
                self.leaves = before  # a table can fail after its parts were built
        key = path, name, sort
        if key not in self._variables:
            self._variables[key] = Variable(self._names.fresh(name) if path else name, sort)
        self.leaves[self._variables[key]] = value
        return self._variables[key]

    def _composed(self, value: Term, path: Path, name: str) -> Term | None:
        residuals, tables = self._residuals, self._tables

        def part(key: Key, inner: Term, suffix: object) -> Term:
            return self._build(inner, (*path, key), f"{name}_{suffix}")

        if table := tables.of(value):
            known = table.entries
            points = tables.in_order({**known, **self._points.get(path, {})})
            if len(points) > _MOST_PARTS:
                return None
            images = {
                p: part(p, known.get(p) or tables.default(table.base, p), _word(p)) for p in points
            }
            return residuals.table(table, images)
        if (items := residuals.items(value)) is not None:
            if not 0 < len(items) <= _MOST_PARTS:
                return None
            return residuals.listed([part(i, item, i + 1) for i, item in enumerate(items)], value)
        alternatives = self._ground.signature.alternatives(value.sort)
        if not alternatives or not (record := residuals.opened(value)):
            return None
        assert isinstance(record.head, Symbol)
        rank = self._ground.evaluator.operator(record.head).rank
        projections = alternatives[rank].projections
        fields = enumerate(zip(record.arguments, projections, strict=True))
        return Apply(record.head, tuple([part(i, f, p.name or i + 1) for i, (f, p) in fields]))

    def pieces(self, value: Term) -> list[ShapePart]:
        """Where a value differs from the shape: at leaves, or else it has another shape there.

        A table's point that the shape lacks comes with its default image, which is closed.
        """
        if value not in self._pieces:
            self._pieces[value] = list(self._compare(value))
        return self._pieces[value]

    def _compare(self, value: Term) -> Iterator[ShapePart]:
        pending = [ShapePart((), self.term, value)]
        while pending:
            path, shape, part = piece = pending.pop()
            if shape is not part:
                pairs = None if isinstance(shape, Variable) else self._paired(shape, part)
                if pairs is None:
                    yield piece
                else:
                    pending += [
                        ShapePart((*path, key), *pair) for key, pair in reversed(pairs.items())
                    ]

    def _paired(self, shape: Term, value: Term) -> dict[Key, tuple[Term, Term]] | None:
        residuals, tables = self._residuals, self._tables
        if table := tables.of(shape):
            other = tables.of(value)
            if not other or other.base is not table.base:
                return None
            return dict(tables.aligned(table, other).items())
        if not self._ground.is_constructed(shape):
            return None
        if (lefts := residuals.items(shape)) is not None:
            rights = residuals.items(value)
        else:
            record = residuals.opened(value)
            if not record or not self._ground.same_constructor(shape, record):
                return None
            lefts, rights = list(shape.children[1:]), list(record.arguments)
        if rights is None or len(lefts) != len(rights):
            return None
        return dict(enumerate(zip(lefts, rights, strict=True)))


def _word(point: Term) -> str:
    """A point as part of a name: its numbers and constants."""
    words, pending = [], [point]
    while pending:
        part = pending.pop()
        if isinstance(part, Number):
            words.append(str(part.value).replace("-", "minus"))
        elif isinstance(part, Symbol) and part.name[0].isalpha():
            words.append(part.name)
        pending += reversed(part.children[1:])
    return "_".join(words) or "empty"
