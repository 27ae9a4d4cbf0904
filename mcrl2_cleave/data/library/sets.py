"""Sets: `@set(f, s)` holds the elements for which `f` differs from membership of the finite `s`."""

from __future__ import annotations

from mcrl2_cleave.data.library import pointwise
from mcrl2_cleave.data.library.finite_sets import Link, align, element_of
from mcrl2_cleave.data.library.functions import for_all
from mcrl2_cleave.data.library.overload import Chains, OverloadContext, bound
from mcrl2_cleave.data.values import Node, unchain
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.operators import call, equality
from mcrl2_cleave.lps.sorts import BOOL, ContainerSort, FunctionSort
from mcrl2_cleave.lps.terms import Apply, Variable


def _sorts(overload: OverloadContext) -> tuple[FunctionSort, ContainerSort]:
    return FunctionSort((overload.element,), BOOL), ContainerSort("FSet", overload.element)


def _make(overload: OverloadContext, function: Node, finite: Node) -> Value:
    return overload.standard("@set", overload.result, *_sorts(overload))(function, finite)


def _from_finite(overload: OverloadContext, finite: Node) -> Value:
    return _make(overload, pointwise.constant(overload, "@false_", _sorts(overload)[0]), finite)


def _from_function(overload: OverloadContext, function: Node) -> Value:
    return _make(overload, function, overload.chains("FSet").empty)


def _contains(overload: OverloadContext, item: Value, container: Node) -> Value:
    if container.op.name != "@set":
        return overload.stuck(item, container)
    function, finite = container.args
    listed = overload.standard("in", BOOL, overload.element, overload.chains("FSet").sort)(
        item, finite
    )
    if function.op.name == "@false_":
        return listed
    return overload.compare("!=", BOOL, pointwise.at(overload, function, BOOL, item), listed)


def _complement(overload: OverloadContext, operand: Node) -> Value:
    if operand.op.name != "@set":
        return overload.stuck(operand)
    sort = _sorts(overload)[0]
    return _make(overload, overload.standard("@not_", sort, sort)(operand.args[0]), operand.args[1])


def absorbed(overload: OverloadContext, left: Node, right: Node) -> Value:
    """A union or an intersection with an undefined operand, which may hold the other already."""
    for whole, part in ((right, left), (left, right)):
        if whole is part or (whole.op is overload.op and part in whole.args):
            return whole
    return overload.stuck(left, right)


def _combine(overload: OverloadContext, left: Node, right: Node) -> Value:
    if left is right or left.op.name != "@set" or right.op.name != "@set":
        return absorbed(overload, left, right)
    (f, s), (g, t) = left.args, right.args
    function, finite = _sorts(overload)
    outer, inner = ("@or_", "@fset_union") if overload.name == "+" else ("@and_", "@fset_inter")
    exceptions = overload.standard(inner, finite, function, function, finite, finite)(f, g, s, t)
    return _make(overload, overload.standard(outer, function, function, function)(f, g), exceptions)


def _intersect(overload: OverloadContext, left: Node, right: Node) -> Value:
    if overload.domain[0] is overload.domain[1]:
        return _combine(overload, left, right)
    if overload.domain[1] is overload.result:
        return overload.standard("*", overload.result, *reversed(overload.domain))(right, left)
    chains = overload.chains("FSet")
    items, end = unchain(chains.cons, left)
    overload.charge(1000 * len(items))
    result = end if end is chains.empty else overload.stuck(end, right)
    for item in reversed(items):
        inside = overload.standard("in", BOOL, overload.element, overload.domain[1])(item, right)
        result = overload.choose(inside, chains.cons(item, result), result)
    return result


def _subtract(overload: OverloadContext, left: Node, right: Node) -> Value:
    complement = overload.standard("!", overload.domain[1], overload.domain[1])(right)
    return overload.standard("*", overload.result, *overload.domain)(left, complement)


def align_fully(
    overload: OverloadContext, chains: Chains, left: Node, right: Node
) -> tuple[list[tuple[Link, Link]], Node, Node]:
    """As `align`, and on to the end of one chain when the other has ended."""
    pairs, left, right = align(overload, chains, left, right)
    while left.op is chains.cons and right is chains.empty:
        pairs.append((left.args, None))
        left = left.args[-1]
    while right.op is chains.cons and left is chains.empty:
        pairs.append((None, right.args))
        right = right.args[-1]
    overload.charge(1500 * len(pairs))
    return pairs, left, right


def _exceptions(overload: OverloadContext, f: Node, g: Node, left: Node, right: Node) -> Value:
    """The finite part of a union or an intersection."""
    chains, union = overload.chains("FSet"), overload.name == "@fset_union"
    if union and f is g and f.op.name == "@false_":
        return overload.standard("+", chains.sort, chains.sort, chains.sort)(left, right)
    pairs, left, right = align_fully(overload, chains, left, right)
    result = left if left is right is chains.empty else overload.stuck(f, g, left, right)
    insert_if = overload.standard("@fset_cinsert", chains.sort, overload.element, BOOL, chains.sort)
    for pair in reversed(pairs):
        item = element_of(pair)
        if all(pair):
            keep = overload.compare(
                "==", BOOL, *[pointwise.at(overload, h, BOOL, item) for h in (f, g)]
            )
        else:
            other = pointwise.at(overload, g if pair[0] else f, BOOL, item)
            keep = overload.negate(other) if union else other
        result = insert_if(item, keep, result)
    return result


def equal(overload: OverloadContext, left: Node, right: Node) -> Value:
    if left.op.name != "@set" or right.op.name != "@set":
        return overload.stuck(left, right)
    (f, s), (g, t) = left.args, right.args
    if f is g and not s.flags and not t.flags:
        return False
    function, finite = _sorts(overload)
    point = Variable("c", overload.element)
    parts = (*[Variable(n, function) for n in "fg"], *[Variable(n, finite) for n in "st"])
    images = equality(*[Apply(part, (point,)) for part in parts[:2]])
    listed = equality(*[call("in", BOOL, point, part) for part in parts[2:]])
    return for_all(overload, (point,), equality(images, listed), parts)(f, g, s, t)


def less(overload: OverloadContext, left: Node, right: Node) -> Value:
    """Inclusion, for bags too."""
    sort = overload.domain[0]
    if overload.name == "<=":
        return overload.compare(
            "==", sort, overload.standard("*", sort, sort, sort)(left, right), left
        )
    included = overload.compare("<=", sort, left, right)
    return included is not False and overload.both(
        included, overload.compare("!=", sort, left, right)
    )


OPERATIONS = {
    **pointwise.OPERATIONS,
    **bound(
        {
            "in": _contains,
            "!": _complement,
            "+": _combine,
            "*": _intersect,
            "-": _subtract,
            "@setfset": _from_finite,
            "@setcomp": _from_function,
            "@fset_union": _exceptions,
            "@fset_inter": _exceptions,
        }
    ),
}
