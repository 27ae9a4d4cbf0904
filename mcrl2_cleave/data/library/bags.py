"""Bags: in `@bag(f, b)` the finite `b` lists the counts that differ from those of `f`.

A finite bag cannot list a zero, so `b` holds the count of `f` where the true count is zero.
"""

from __future__ import annotations

from mcrl2_cleave.data.library import finite_bags, pointwise
from mcrl2_cleave.data.library.finite_sets import element_of
from mcrl2_cleave.data.library.functions import for_all
from mcrl2_cleave.data.library.numbers import swap_zero
from mcrl2_cleave.data.library.overload import OverloadContext, bound
from mcrl2_cleave.data.library.sets import absorbed, align_fully
from mcrl2_cleave.data.values import Node, unchain
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.operators import call, equality
from mcrl2_cleave.lps.sorts import BOOL, NAT, ContainerSort, FunctionSort
from mcrl2_cleave.lps.terms import Variable

# The operators that combine the functions and the finite parts of two bags.
_PARTS = {
    "+": ("@add_", "@fbag_join"),
    "*": ("@min_", "@fbag_inter"),
    "-": ("@monus_", "@fbag_diff"),
}
_OPERATION_OF = {finite: name for name, (_, finite) in _PARTS.items()}


def _sorts(overload: OverloadContext) -> tuple[FunctionSort, ContainerSort]:
    return FunctionSort((overload.element,), NAT), ContainerSort("FBag", overload.element)


def _make(overload: OverloadContext, function: Node, finite: Node) -> Value:
    return overload.standard("@bag", overload.result, *_sorts(overload))(function, finite)


def _from_finite(overload: OverloadContext, finite: Node) -> Value:
    return _make(overload, pointwise.constant(overload, "@zero_", _sorts(overload)[0]), finite)


def _count(overload: OverloadContext, item: Value, bag: Node) -> Value:
    if bag.op.name != "@bag":
        return overload.stuck(item, bag)
    listed = overload.standard("count", NAT, overload.element, _sorts(overload)[1])(
        item, bag.args[1]
    )
    usual = pointwise.at(overload, bag.args[0], NAT, item)
    return overload.standard("@swap_zero", NAT, NAT, NAT)(usual, listed)


def _combine(overload: OverloadContext, left: Node, right: Node) -> Value:
    if overload.domain[0] is not overload.domain[1]:
        return _restrict(overload, left, right)
    if (
        left.op.name != "@bag"
        or right.op.name != "@bag"
        or (left is right and overload.name == "*")
    ):
        return (
            absorbed(overload, left, right) if overload.name == "*" else overload.stuck(left, right)
        )
    (f, b), (g, c) = left.args, right.args
    (function, finite), (outer, inner) = _sorts(overload), _PARTS[overload.name]
    exceptions = overload.standard(inner, finite, function, function, finite, finite)(f, g, b, c)
    return _make(overload, overload.standard(outer, function, function, function)(f, g), exceptions)


def _restrict(overload: OverloadContext, left: Node, right: Node) -> Value:
    """A finite bag, intersected with any bag or without it."""
    if overload.domain[1] is overload.result:
        return overload.standard("*", overload.result, *reversed(overload.domain))(right, left)
    chains = overload.chains("FBag")
    pairs, result, _ = align_fully(overload, chains, left, chains.empty)
    if result is not chains.empty:
        result = overload.stuck(result, right)
    for pair in reversed(pairs):
        item, own = element_of(pair), finite_bags.counts_of(pair)[0]
        other = overload.standard("count", NAT, overload.element, overload.domain[1])(item, right)
        if Node in (type(own), type(other)):
            return overload.unsure(left, right)
        if count := finite_bags.COUNTS[overload.name](own, other):
            result = chains.cons(item, count, result)
    return result


def _exceptions(overload: OverloadContext, f: Node, g: Node, left: Node, right: Node) -> Value:
    chains, name = overload.chains("FBag"), _OPERATION_OF[overload.name]
    if name == "+" and f is g and f.op.name == "@zero_":
        return overload.standard("+", chains.sort, chains.sort, chains.sort)(left, right)
    pairs, lefts, rights = align_fully(overload, chains, left, right)
    result = lefts if lefts is rights is chains.empty else overload.stuck(f, g, lefts, rights)
    insert = overload.standard("@fbag_cinsert", chains.sort, overload.element, NAT, chains.sort)
    combine = finite_bags.COUNTS[name]
    for pair in reversed(pairs):
        item, listed = element_of(pair), finite_bags.counts_of(pair)
        usual = [pointwise.at(overload, h, NAT, item) for h in (f, g)]
        if Node in map(type, (*usual, *listed)):
            return overload.unsure(f, g, left, right)
        count = swap_zero(combine(*usual), combine(*map(swap_zero, usual, listed)))
        if name == "+" and usual[0] and not usual[1] and not listed[1]:
            count = usual[0]  # as in mCRL2's rule, which loses the listed count
        result = insert(item, count, result)
    return result


def _to_set(overload: OverloadContext, bag: Node) -> Value:
    if bag.op.name != "@bag":
        return overload.stuck(bag)
    counts, finite = _sorts(overload)
    test, fset = FunctionSort((overload.element,), BOOL), overload.chains("FSet").sort
    function = overload.standard("@Nat2Bool_", test, counts)(bag.args[0])
    exceptions = overload.standard("@fbag2fset", fset, counts, finite)(*bag.args)
    return overload.standard("@set", overload.result, test, fset)(function, exceptions)


def _finite_to_set(overload: OverloadContext, function: Node, bag: Node) -> Value:
    chains = overload.chains("FBag")
    pairs, end, _ = align_fully(overload, chains, bag, chains.empty)
    result = overload.chains("FSet").empty if end is chains.empty else overload.stuck(function, end)
    insert_if = overload.standard(
        "@fset_cinsert", overload.result, overload.element, BOOL, overload.result
    )
    for pair in reversed(pairs):
        item, listed = element_of(pair), finite_bags.counts_of(pair)[0]
        usual = pointwise.at(overload, function, NAT, item)
        if Node in (type(usual), type(listed)):
            return overload.unsure(function, bag)
        result = insert_if(item, usual in (0, listed), result)
    return result


def _from_set(overload: OverloadContext, operand: Node) -> Value:
    if operand.op.name != "@set":
        return overload.stuck(operand)
    (counts, finite), (test, fset) = _sorts(overload), operand.op.domain
    function = overload.standard("@Bool2Nat_", counts, test)(operand.args[0])
    return _make(overload, function, overload.standard("@fset2fbag", finite, fset)(operand.args[1]))


def _finite_from_set(overload: OverloadContext, operand: Node) -> Value:
    sets = overload.chains("FSet")
    items, end = unchain(sets.cons, operand)
    result = overload.chains("FBag").empty if end is sets.empty else overload.stuck(end)
    insert = overload.standard(
        "@fbag_cinsert", overload.result, overload.element, NAT, overload.result
    )
    for item in reversed(items):
        result = insert(item, 1, result)
    return result


def equal(overload: OverloadContext, left: Node, right: Node) -> Value:
    if left.op.name != "@bag" or right.op.name != "@bag":
        return overload.stuck(left, right)
    (function, finite), (f, b), (g, c) = _sorts(overload), left.args, right.args
    same = overload.compare("==", function, f, g)
    if same is True:
        return overload.compare("==", finite, b, c)
    point, bags = (
        Variable("d", overload.element),
        tuple(Variable(n, overload.domain[0]) for n in "xy"),
    )
    counts = equality(*[call("count", NAT, point, bag) for bag in bags])
    verdict = for_all(overload, (point,), counts, bags)(left, right)
    return verdict if same is False or type(verdict) is not Node else overload.unsure(left, right)


OPERATIONS = bound(
    {
        "count": _count,
        "in": finite_bags.contains,
        **dict.fromkeys(_PARTS, _combine),
        **dict.fromkeys(_OPERATION_OF, _exceptions),
        "@bagfbag": _from_finite,
        "@bagcomp": lambda overload, function: _make(
            overload, function, overload.chains("FBag").empty
        ),
        "Bag2Set": _to_set,
        "Set2Bag": _from_set,
        "@fbag2fset": _finite_to_set,
        "@fset2fbag": _finite_from_set,
    }
)
