"""Finite sets: chains that ascend by mCRL2's `<`, as far as that is defined."""

from __future__ import annotations

from mcrl2_cleave.data.library import lists, structures
from mcrl2_cleave.data.library.site import Chains, Site, bound
from mcrl2_cleave.data.values import Node, chain
from mcrl2_cleave.data.vocabulary import Value

Link = tuple[Value, ...] | None
"""The arguments of a chain's node, so first its element; None if the chain lacks the element."""


def align(
    site: Site, chains: Chains, left: Node, right: Node
) -> tuple[list[tuple[Link, Link]], Node, Node]:
    """Walk two chains in step until one ends or their order is undefined; return the rests too."""
    pairs: list[tuple[Link, Link]] = []
    while left.op is chains.cons and right.op is chains.cons:
        site.charge(600)
        a, b = left.args, right.args
        if a[0] == b[0]:
            pairs.append((a, b))
            left, right = a[-1], b[-1]
        elif chains.less(a[0], b[0]) is True:
            pairs.append((a, None))
            left = a[-1]
        elif chains.less(b[0], a[0]) is True:
            pairs.append((None, b))
            right = b[-1]
        else:
            break
    return pairs, left, right


def element_of(pair: tuple[Link, Link]) -> Value:
    link = pair[0] or pair[1]
    assert link
    return link[0]


def rest_of(site: Site, chains: Chains, left: Node, right: Node) -> Value:
    """The union, intersection or difference of what `align` leaves."""
    if left is not chains.empty and right is not chains.empty:
        return site.stuck(left, right)
    if site.name == "*":
        return chains.empty
    return right if site.name == "+" and left is chains.empty else left


def _combine(site: Site, left: Node, right: Node) -> Value:
    chains = site.chains("FSet")
    pairs, left, right = align(site, chains, left, right)
    if site.name != "+":
        pairs = [(a, b) for a, b in pairs if a and (b is None) is (site.name == "-")]
    return chain(chains.cons, list(map(element_of, pairs)), rest_of(site, chains, left, right))


def _insert(site: Site, item: Value, rest: Node) -> Value:
    chains = site.chains("FSet")
    single = chains.cons(item, chains.empty)
    pairs, left, rest = align(site, chains, single, rest)
    if left is single:
        rest = single if rest is chains.empty else site.stuck(item, rest)
    return chain(chains.cons, list(map(element_of, pairs)), rest)


def _insert_if(site: Site, item: Value, condition: Value, rest: Node) -> Value:
    if type(condition) is Node:
        return site.stuck(item, condition, rest)
    insert = site.standard("@fset_insert", site.result, site.element, site.result)
    return insert(item, rest) if condition else rest


def pick(site: Site, items: Node) -> Value:
    return items.args[0] if items.op.name in ("@fset_cons", "@fbag_cons") else site.stuck(items)


def is_chain(items: Node) -> bool:
    return items.op.name in ("{}", "{:}", "@fset_cons", "@fbag_cons")


def equal(site: Site, left: Node, right: Node) -> Value:
    """For finite bags too, whose rule compares the multiplicities first."""
    if not is_chain(left) or not is_chain(right):
        return site.stuck(left, right)
    order = (1, 0, 2) if left.op.name == "@fbag_cons" else (0, 1)
    return left.op is right.op and structures.equal_arguments(site, left, right, order)


def less(site: Site, left: Node, right: Node) -> Value:
    if not is_chain(left) or not is_chain(right):
        return site.stuck(left, right)
    if left.op is not right.op:
        return not left.args
    chains = site.chains("FSet")
    (a, lefts), (b, rights) = left.args, right.args
    before, same = chains.less(a, b), chains.equal(a, b)
    if before is True:
        return False
    if_same = same is not False and site.compare(site.name, chains.sort, lefts, rights)
    if_not = same is not True and site.compare("<=", chains.sort, left, rights)
    return site.choose(before, False, site.choose(same, if_same, if_not))


OPERATIONS = bound(
    {
        "in": lambda site, item, items: lists.contains(site, site.chains("FSet"), item, items),
        "#": lambda site, items: lists.size(site, site.chains("FSet"), items),
        "+": _combine,
        "-": _combine,
        "*": _combine,
        "pick": pick,
        "@fset_insert": _insert,
        "@fset_cinsert": _insert_if,
    }
)
