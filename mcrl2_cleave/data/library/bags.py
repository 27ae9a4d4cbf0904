"""Bags: in `@bag(f, b)` the finite `b` lists the counts that differ from those of `f`.

A finite bag cannot list a zero, so `b` holds the count of `f` where the true count is zero.
"""

from __future__ import annotations

from mcrl2_cleave.data.library import finite_bags, pointwise
from mcrl2_cleave.data.library.finite_sets import element_of
from mcrl2_cleave.data.library.functions import for_all
from mcrl2_cleave.data.library.numbers import swap_zero
from mcrl2_cleave.data.library.sets import absorbed, align_fully
from mcrl2_cleave.data.library.site import Site, bound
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


def _sorts(site: Site) -> tuple[FunctionSort, ContainerSort]:
    return FunctionSort((site.element,), NAT), ContainerSort("FBag", site.element)


def _make(site: Site, function: Node, finite: Node) -> Value:
    return site.standard("@bag", site.result, *_sorts(site))(function, finite)


def _from_finite(site: Site, finite: Node) -> Value:
    return _make(site, pointwise.constant(site, "@zero_", _sorts(site)[0]), finite)


def _count(site: Site, item: Value, bag: Node) -> Value:
    if bag.op.name != "@bag":
        return site.stuck(item, bag)
    listed = site.standard("count", NAT, site.element, _sorts(site)[1])(item, bag.args[1])
    usual = pointwise.at(site, bag.args[0], NAT, item)
    return site.standard("@swap_zero", NAT, NAT, NAT)(usual, listed)


def _combine(site: Site, left: Node, right: Node) -> Value:
    if site.domain[0] is not site.domain[1]:
        return _restrict(site, left, right)
    if left.op.name != "@bag" or right.op.name != "@bag" or (left is right and site.name == "*"):
        return absorbed(site, left, right) if site.name == "*" else site.stuck(left, right)
    (f, b), (g, c) = left.args, right.args
    (function, finite), (outer, inner) = _sorts(site), _PARTS[site.name]
    exceptions = site.standard(inner, finite, function, function, finite, finite)(f, g, b, c)
    return _make(site, site.standard(outer, function, function, function)(f, g), exceptions)


def _restrict(site: Site, left: Node, right: Node) -> Value:
    """A finite bag, intersected with any bag or without it."""
    if site.domain[1] is site.result:
        return site.standard("*", site.result, *reversed(site.domain))(right, left)
    chains = site.chains("FBag")
    pairs, result, _ = align_fully(site, chains, left, chains.empty)
    if result is not chains.empty:
        result = site.stuck(result, right)
    for pair in reversed(pairs):
        item, own = element_of(pair), finite_bags.counts_of(pair)[0]
        other = site.standard("count", NAT, site.element, site.domain[1])(item, right)
        if Node in (type(own), type(other)):
            return site.unsure(left, right)
        if count := finite_bags.COUNTS[site.name](own, other):
            result = chains.cons(item, count, result)
    return result


def _exceptions(site: Site, f: Node, g: Node, left: Node, right: Node) -> Value:
    chains, name = site.chains("FBag"), _OPERATION_OF[site.name]
    if name == "+" and f is g and f.op.name == "@zero_":
        return site.standard("+", chains.sort, chains.sort, chains.sort)(left, right)
    pairs, lefts, rights = align_fully(site, chains, left, right)
    result = lefts if lefts is rights is chains.empty else site.stuck(f, g, lefts, rights)
    insert = site.standard("@fbag_cinsert", chains.sort, site.element, NAT, chains.sort)
    combine = finite_bags.COUNTS[name]
    for pair in reversed(pairs):
        item, listed = element_of(pair), finite_bags.counts_of(pair)
        usual = [pointwise.at(site, h, NAT, item) for h in (f, g)]
        if Node in map(type, (*usual, *listed)):
            return site.unsure(f, g, left, right)
        count = swap_zero(combine(*usual), combine(*map(swap_zero, usual, listed)))
        if name == "+" and usual[0] and not usual[1] and not listed[1]:
            count = usual[0]  # as in mCRL2's rule, which loses the listed count
        result = insert(item, count, result)
    return result


def _to_set(site: Site, bag: Node) -> Value:
    if bag.op.name != "@bag":
        return site.stuck(bag)
    counts, finite = _sorts(site)
    test, fset = FunctionSort((site.element,), BOOL), site.chains("FSet").sort
    function = site.standard("@Nat2Bool_", test, counts)(bag.args[0])
    exceptions = site.standard("@fbag2fset", fset, counts, finite)(*bag.args)
    return site.standard("@set", site.result, test, fset)(function, exceptions)


def _finite_to_set(site: Site, function: Node, bag: Node) -> Value:
    chains = site.chains("FBag")
    pairs, end, _ = align_fully(site, chains, bag, chains.empty)
    result = site.chains("FSet").empty if end is chains.empty else site.stuck(function, end)
    insert_if = site.standard("@fset_cinsert", site.result, site.element, BOOL, site.result)
    for pair in reversed(pairs):
        item, listed = element_of(pair), finite_bags.counts_of(pair)[0]
        usual = pointwise.at(site, function, NAT, item)
        if Node in (type(usual), type(listed)):
            return site.unsure(function, bag)
        result = insert_if(item, usual in (0, listed), result)
    return result


def _from_set(site: Site, operand: Node) -> Value:
    if operand.op.name != "@set":
        return site.stuck(operand)
    (counts, finite), (test, fset) = _sorts(site), operand.op.domain
    function = site.standard("@Bool2Nat_", counts, test)(operand.args[0])
    return _make(site, function, site.standard("@fset2fbag", finite, fset)(operand.args[1]))


def _finite_from_set(site: Site, operand: Node) -> Value:
    sets = site.chains("FSet")
    items, end = unchain(sets.cons, operand)
    result = site.chains("FBag").empty if end is sets.empty else site.stuck(end)
    insert = site.standard("@fbag_cinsert", site.result, site.element, NAT, site.result)
    for item in reversed(items):
        result = insert(item, 1, result)
    return result


def equal(site: Site, left: Node, right: Node) -> Value:
    if left.op.name != "@bag" or right.op.name != "@bag":
        return site.stuck(left, right)
    (function, finite), (f, b), (g, c) = _sorts(site), left.args, right.args
    same = site.compare("==", function, f, g)
    if same is True:
        return site.compare("==", finite, b, c)
    point, bags = Variable("d", site.element), tuple(Variable(n, site.domain[0]) for n in "xy")
    counts = equality(*[call("count", NAT, point, bag) for bag in bags])
    verdict = for_all(site, (point,), counts, bags)(left, right)
    return verdict if same is False or type(verdict) is not Node else site.unsure(left, right)


OPERATIONS = bound(
    {
        "count": _count,
        "in": finite_bags.contains,
        **dict.fromkeys(_PARTS, _combine),
        **dict.fromkeys(_OPERATION_OF, _exceptions),
        "@bagfbag": _from_finite,
        "@bagcomp": lambda site, function: _make(site, function, site.chains("FBag").empty),
        "Bag2Set": _to_set,
        "Set2Bag": _from_set,
        "@fbag2fset": _finite_to_set,
        "@fset2fbag": _finite_from_set,
    }
)
