"""Sets: `@set(f, s)` holds the elements for which `f` differs from membership of the finite `s`."""

from __future__ import annotations

from mcrl2_cleave.data.library import pointwise
from mcrl2_cleave.data.library.finite_sets import Link, align, element_of
from mcrl2_cleave.data.library.functions import for_all
from mcrl2_cleave.data.library.site import Chains, Site, bound
from mcrl2_cleave.data.values import Node, unchain
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.operators import call, equality
from mcrl2_cleave.lps.sorts import BOOL, ContainerSort, FunctionSort
from mcrl2_cleave.lps.terms import Apply, Variable


def _sorts(site: Site) -> tuple[FunctionSort, ContainerSort]:
    return FunctionSort((site.element,), BOOL), ContainerSort("FSet", site.element)


def _make(site: Site, function: Node, finite: Node) -> Value:
    return site.standard("@set", site.result, *_sorts(site))(function, finite)


def _from_finite(site: Site, finite: Node) -> Value:
    return _make(site, pointwise.constant(site, "@false_", _sorts(site)[0]), finite)


def _from_function(site: Site, function: Node) -> Value:
    return _make(site, function, site.chains("FSet").empty)


def _contains(site: Site, item: Value, container: Node) -> Value:
    if container.op.name != "@set":
        return site.stuck(item, container)
    function, finite = container.args
    listed = site.standard("in", BOOL, site.element, site.chains("FSet").sort)(item, finite)
    if function.op.name == "@false_":
        return listed
    return site.compare("!=", BOOL, pointwise.at(site, function, BOOL, item), listed)


def _complement(site: Site, operand: Node) -> Value:
    if operand.op.name != "@set":
        return site.stuck(operand)
    sort = _sorts(site)[0]
    return _make(site, site.standard("@not_", sort, sort)(operand.args[0]), operand.args[1])


def absorbed(site: Site, left: Node, right: Node) -> Value:
    """A union or an intersection with an undefined operand, which may hold the other already."""
    for whole, part in ((right, left), (left, right)):
        if whole is part or (whole.op is site.op and part in whole.args):
            return whole
    return site.stuck(left, right)


def _combine(site: Site, left: Node, right: Node) -> Value:
    if left is right or left.op.name != "@set" or right.op.name != "@set":
        return absorbed(site, left, right)
    (f, s), (g, t) = left.args, right.args
    function, finite = _sorts(site)
    outer, inner = ("@or_", "@fset_union") if site.name == "+" else ("@and_", "@fset_inter")
    exceptions = site.standard(inner, finite, function, function, finite, finite)(f, g, s, t)
    return _make(site, site.standard(outer, function, function, function)(f, g), exceptions)


def _intersect(site: Site, left: Node, right: Node) -> Value:
    if site.domain[0] is site.domain[1]:
        return _combine(site, left, right)
    if site.domain[1] is site.result:
        return site.standard("*", site.result, *reversed(site.domain))(right, left)
    chains = site.chains("FSet")
    items, end = unchain(chains.cons, left)
    site.charge(1000 * len(items))
    result = end if end is chains.empty else site.stuck(end, right)
    for item in reversed(items):
        inside = site.standard("in", BOOL, site.element, site.domain[1])(item, right)
        result = site.choose(inside, chains.cons(item, result), result)
    return result


def _subtract(site: Site, left: Node, right: Node) -> Value:
    complement = site.standard("!", site.domain[1], site.domain[1])(right)
    return site.standard("*", site.result, *site.domain)(left, complement)


def align_fully(
    site: Site, chains: Chains, left: Node, right: Node
) -> tuple[list[tuple[Link, Link]], Node, Node]:
    """As `align`, and on to the end of one chain when the other has ended."""
    pairs, left, right = align(site, chains, left, right)
    while left.op is chains.cons and right is chains.empty:
        pairs.append((left.args, None))
        left = left.args[-1]
    while right.op is chains.cons and left is chains.empty:
        pairs.append((None, right.args))
        right = right.args[-1]
    site.charge(1500 * len(pairs))
    return pairs, left, right


def _exceptions(site: Site, f: Node, g: Node, left: Node, right: Node) -> Value:
    """The finite part of a union or an intersection."""
    chains, union = site.chains("FSet"), site.name == "@fset_union"
    if union and f is g and f.op.name == "@false_":
        return site.standard("+", chains.sort, chains.sort, chains.sort)(left, right)
    pairs, left, right = align_fully(site, chains, left, right)
    result = left if left is right is chains.empty else site.stuck(f, g, left, right)
    insert_if = site.standard("@fset_cinsert", chains.sort, site.element, BOOL, chains.sort)
    for pair in reversed(pairs):
        item = element_of(pair)
        if all(pair):
            keep = site.compare("==", BOOL, *[pointwise.at(site, h, BOOL, item) for h in (f, g)])
        else:
            other = pointwise.at(site, g if pair[0] else f, BOOL, item)
            keep = site.negate(other) if union else other
        result = insert_if(item, keep, result)
    return result


def equal(site: Site, left: Node, right: Node) -> Value:
    if left.op.name != "@set" or right.op.name != "@set":
        return site.stuck(left, right)
    (f, s), (g, t) = left.args, right.args
    if f is g and not s.flags and not t.flags:
        return False
    function, finite = _sorts(site)
    point = Variable("c", site.element)
    parts = (*[Variable(n, function) for n in "fg"], *[Variable(n, finite) for n in "st"])
    images = equality(*[Apply(part, (point,)) for part in parts[:2]])
    listed = equality(*[call("in", BOOL, point, part) for part in parts[2:]])
    return for_all(site, (point,), equality(images, listed), parts)(f, g, s, t)


def less(site: Site, left: Node, right: Node) -> Value:
    """Inclusion, for bags too."""
    sort = site.domain[0]
    if site.name == "<=":
        return site.compare("==", sort, site.standard("*", sort, sort, sort)(left, right), left)
    included = site.compare("<=", sort, left, right)
    return included is not False and site.both(included, site.compare("!=", sort, left, right))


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
