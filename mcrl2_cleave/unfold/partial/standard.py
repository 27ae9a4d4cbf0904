"""mCRL2's operations on lists, structured sorts, functions and sets whose shape is known."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from mcrl2_cleave.lps.operators import FALSE, TRUE, negation
from mcrl2_cleave.lps.sorts import BOOL, NAT, ContainerSort, FunctionSort
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term
from mcrl2_cleave.unfold.ground import is_tabular
from mcrl2_cleave.unfold.partial.residuals import Residuals
from mcrl2_cleave.unfold.tables import STABLE_UPDATE, UPDATE, PointTable


def evaluate_standard(residuals: Residuals, term: Apply) -> Term:
    """An open application of a standard symbol to evaluated arguments, evaluated in turn."""
    ground, arguments = residuals.ground, term.arguments
    name = ground.standard_name(term)
    if name == "!" and term.sort is BOOL:
        return negation(arguments[0])
    if name in ("==", "!="):
        equality = residuals.equal(*arguments)
        undecided = equality.children[1:] == arguments and ground.standard_name(equality) == "=="
        return equality if name == "==" else term if undecided else negation(equality)
    if name == UPDATE:
        return _update(residuals, term) or term
    if name == STABLE_UPDATE:
        return residuals.waiting(term, term.free)
    operand = ground.sort(arguments[-1] if name == "in" else arguments[0])
    if name in _LIST_OPERATIONS and isinstance(operand, ContainerSort) and operand.kind == "List":
        if (
            name in ("in", ".")
            and not residuals.is_composite(term)
            and not arguments[name == "in"].free
        ):
            return term  # a lookup in a constant, which reads only its index
        items = residuals.items(arguments[name == "in"])
        return term if items is None else _LIST_OPERATIONS[name](residuals, term, items) or term
    if name in _SET_OPERATIONS and (is_tabular(operand) or is_tabular(term.sort)):
        return _SET_OPERATIONS[name](residuals, term) or term
    return term


def select(residuals: Residuals, term: Apply) -> Term:
    """A projection or a recogniser."""
    ground, selector, (operand,) = residuals.ground, term.head, term.arguments
    assert isinstance(selector, Symbol)
    if not ground.is_constructed(operand) or not isinstance(operand, Apply):
        return term
    assert isinstance(operand.head, Symbol)
    alternatives = ground.signature.alternatives(operand.sort)
    alternative = alternatives[ground.evaluator.operator(operand.head).rank]
    for projection, field in zip(alternative.projections, operand.arguments, strict=True):
        if projection == (selector.name, term.sort):
            return field
    if term.sort is BOOL and any(other.recogniser == selector.name for other in alternatives):
        return TRUE if alternative.recogniser == selector.name else FALSE
    ground.undefined.add(term)
    return term


def _element_at(residuals: Residuals, term: Apply, items: list[Term]) -> Term | None:
    index = term.arguments[1]
    if not isinstance(index, Number):
        images: dict[Term, Term] = {Number(i, NAT): item for i, item in enumerate(items)}
        return residuals.cases(index, images, term) or residuals.waiting(term, index.free)
    if index.value < len(items):
        return items[index.value]
    rest = residuals.listed([], term.arguments[0]), Number(index.value - len(items), NAT)
    return residuals.call(".", term.sort, *rest)


def _concatenate(residuals: Residuals, term: Apply, items: list[Term]) -> Term:
    residuals.ground.effort.spend(10 * len(items))
    call, sort = residuals.ground.call, term.sort
    return reduce(lambda rest, item: call("|>", sort, item, rest), items[::-1], term.arguments[1])


_LIST_OPERATIONS: dict[str, Callable[[Residuals, Apply, list[Term]], Term | None]] = {
    ".": _element_at,
    "++": _concatenate,
    "<|": lambda r, term, items: r.listed([*items, term.arguments[1]], term),
    "#": lambda r, term, items: Number(len(items), NAT),
    "in": lambda r, term, items: r.any_of(r.equal(term.arguments[0], item) for item in items),
    # An open list is not empty.
    "head": lambda r, term, items: items[0],
    "tail": lambda r, term, items: term.arguments[0].children[2],
    "rhead": lambda r, term, items: items[-1],
    "rtail": lambda r, term, items: r.listed(items[:-1], term),
}


def _written(residuals: Residuals, table: PointTable, index: Term, image: Term) -> Term | None:
    """The table with another image at one index."""
    tables, entries = residuals.tables, table.entries
    if tables.is_point(index):
        return residuals.table(table, {**entries, index: image})
    if residuals.deferring or not residuals.ranges.is_defined(index):
        return None
    points = residuals.ground.signature.elements(index.sort)
    for point in points or ():
        old = entries.get(point) or tables.default(table.base, point)
        entries[point] = residuals.choose(residuals.equal(index, point), image, old)
    return residuals.table(table, entries) if points else None


def _update(residuals: Residuals, term: Apply) -> Term | None:
    function, index, image = term.arguments
    if not (table := residuals.tables.of(function)):
        return None
    return _written(residuals, table, index, image) or residuals.waiting(term, index.free)


def _contains(residuals: Residuals, term: Apply) -> Term | None:
    tables, (index, members) = residuals.tables, term.arguments
    if not isinstance(members, PointTable):
        return None
    if tables.is_point(index):
        return members.entries.get(index) or tables.default(members.base, index)
    listed = isinstance(members.base, Symbol) and members.base.name == "@false_"
    chain = residuals.cases(index, members.entries, FALSE if listed else term)
    return chain or residuals.waiting(term, index.free)


def _insert(residuals: Residuals, term: Apply) -> Term | None:
    index, members = term.arguments
    if not (table := residuals.tables.of(members)):
        return None
    return _written(residuals, table, index, TRUE) or residuals.waiting(term, index.free)


def _toggled(residuals: Residuals, base: Term, table: PointTable) -> dict[Term, Term] | None:
    """Turns where a set differs from its base into what is in it, and back."""
    tables = residuals.tables
    if base.free or not all(tables.decides(base, point) for point in table.points):
        return None
    return {
        point: negation(image) if tables.default(base, point) is TRUE else image
        for point, image in table.entries.items()
    }


def _with_exceptions(residuals: Residuals, base: Term, listed: Term) -> PointTable | None:
    table = residuals.tables.of(listed)
    if not table or (entries := _toggled(residuals, base, table)) is None:
        return None
    return PointTable(table.sort, base, table.points, tuple(entries.values()))


def _widen(residuals: Residuals, term: Apply) -> Term | None:
    *function, listed = term.arguments
    tables = residuals.tables
    table = _with_exceptions(residuals, function[0], listed) if function else tables.of(listed)
    return table and tables.make(term.sort, table.base, table.entries)


def _pointwise(residuals: Residuals, name: str, *bases: Term) -> Term:
    return residuals.call(name, residuals.ground.sort(bases[0]), *bases)


def _complement(residuals: Residuals, term: Apply) -> Term | None:
    if not (table := residuals.tables.of(term.arguments[0])):
        return None
    entries = {point: negation(image) for point, image in table.entries.items()}
    return residuals.tables.make(term.sort, _pointwise(residuals, "@not_", table.base), entries)


def _combine(residuals: Residuals, term: Apply) -> Term | None:
    tables, name, arguments = residuals.tables, residuals.ground.standard_name(term), term.arguments
    if inner := len(arguments) == 4:
        # What mcrl22lps leaves of an operation on sets: two functions, and their exceptions.
        one, other = [_with_exceptions(residuals, arguments[i], arguments[i + 2]) for i in (0, 1)]
    else:
        one, other = map(tables.of, arguments)
    if not one or not other:
        return None
    pairs, union = tables.aligned(one, other), name in ("+", "@fset_union")
    if not all(tables.decides(table.base, point) for point in pairs for table in (one, other)):
        return None
    second = _pointwise(residuals, "@not_", other.base) if name == "-" else other.base
    base = _pointwise(residuals, "@or_" if union else "@and_", one.base, second)
    join = residuals.either if union else residuals.both
    images = [
        join(left, negation(right) if name == "-" else right) for left, right in pairs.values()
    ]
    table = PointTable(term.sort, base, tuple(pairs), tuple(images))
    if not inner:
        return tables.make(term.sort, base, table.entries)
    exceptions = _toggled(residuals, base, table)
    return (
        None
        if exceptions is None
        else tables.make(term.sort, Symbol("@false_", base.sort), exceptions)
    )


def _size(residuals: Residuals, term: Apply) -> Term | None:
    if not isinstance(table := term.arguments[0], PointTable):
        return None
    counts = [residuals.choose(image, Number(1, NAT), Number(0, NAT)) for image in table.images]
    return reduce(lambda total, count: residuals.call("+", NAT, total, count), counts)


def _included(residuals: Residuals, term: Apply) -> Term | None:
    one, other = map(residuals.tables.of, term.arguments)
    if not one or not other or isinstance(one.sort, FunctionSort) or one.base is not other.base:
        return None
    name = residuals.ground.standard_name(term)
    pairs = residuals.tables.aligned(*((one, other) if name[0] == "<" else (other, one))).values()
    included = residuals.all_of(residuals.either(negation(small), large) for small, large in pairs)
    if name[-1] == "=":
        return included
    return residuals.both(included, negation(residuals.equal(*term.arguments)))


_SET_OPERATIONS: dict[str, Callable[[Residuals, Apply], Term | None]] = {
    "in": _contains,
    "!": _complement,
    "#": _size,
    **dict.fromkeys(("@fset_insert", "@fset_cons"), _insert),
    **dict.fromkeys(("@set", "@setfset"), _widen),
    **dict.fromkeys(("+", "*", "-", "@fset_union", "@fset_inter"), _combine),
    **dict.fromkeys(("<", "<=", ">", ">="), _included),
}
