"""Finite sets: chains that ascend by mCRL2's `<`, as far as that is defined."""

from __future__ import annotations

from mcrl2_cleave.data.library import lists, structures
from mcrl2_cleave.data.library.overload import Chains, OverloadContext, bound
from mcrl2_cleave.data.values import Node, chain
from mcrl2_cleave.data.vocabulary import Value

Link = tuple[Value, ...] | None
"""The arguments of a chain's node, so first its element; None if the chain lacks the element."""


def align(
    overload: OverloadContext, chains: Chains, left: Node, right: Node
) -> tuple[list[tuple[Link, Link]], Node, Node]:
    """Walk two chains in step until one ends or their order is undefined; return the rests too."""
    pairs: list[tuple[Link, Link]] = []
    while left.op is chains.cons and right.op is chains.cons:
        overload.charge(600)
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


def rest_of(overload: OverloadContext, chains: Chains, left: Node, right: Node) -> Value:
    """The union, intersection or difference of what `align` leaves."""
    if left is not chains.empty and right is not chains.empty:
        return overload.stuck(left, right)
    if overload.name == "*":
        return chains.empty
    return right if overload.name == "+" and left is chains.empty else left


def _combine(overload: OverloadContext, left: Node, right: Node) -> Value:
    chains = overload.chains("FSet")
    pairs, left, right = align(overload, chains, left, right)
    if overload.name != "+":
        pairs = [(a, b) for a, b in pairs if a and (b is None) is (overload.name == "-")]
    return chain(chains.cons, list(map(element_of, pairs)), rest_of(overload, chains, left, right))


def _insert(overload: OverloadContext, item: Value, rest: Node) -> Value:
    chains = overload.chains("FSet")
    single = chains.cons(item, chains.empty)
    pairs, left, rest = align(overload, chains, single, rest)
    if left is single:
        rest = single if rest is chains.empty else overload.stuck(item, rest)
    return chain(chains.cons, list(map(element_of, pairs)), rest)


def _insert_if(overload: OverloadContext, item: Value, condition: Value, rest: Node) -> Value:
    if type(condition) is Node:
        return overload.stuck(item, condition, rest)
    insert = overload.standard("@fset_insert", overload.result, overload.element, overload.result)
    return insert(item, rest) if condition else rest


def pick(overload: OverloadContext, items: Node) -> Value:
    return items.args[0] if items.op.name in ("@fset_cons", "@fbag_cons") else overload.stuck(items)


def is_chain(items: Node) -> bool:
    return items.op.name in ("{}", "{:}", "@fset_cons", "@fbag_cons")


def equal(overload: OverloadContext, left: Node, right: Node) -> Value:
    """For finite bags too, whose rule compares the multiplicities first."""
    if not is_chain(left) or not is_chain(right):
        return overload.stuck(left, right)
    order = (1, 0, 2) if left.op.name == "@fbag_cons" else (0, 1)
    return left.op is right.op and structures.equal_arguments(overload, left, right, order)


def less(overload: OverloadContext, left: Node, right: Node) -> Value:
    if not is_chain(left) or not is_chain(right):
        return overload.stuck(left, right)
    if left.op is not right.op:
        return not left.args
    chains = overload.chains("FSet")
    (a, lefts), (b, rights) = left.args, right.args
    before, same = chains.less(a, b), chains.equal(a, b)
    if before is True:
        return False
    if_same = same is not False and overload.compare(overload.name, chains.sort, lefts, rights)
    if_not = same is not True and overload.compare("<=", chains.sort, left, rights)
    return overload.choose(before, False, overload.choose(same, if_same, if_not))


OPERATIONS = bound(
    {
        "in": lambda overload, item, items: lists.contains(
            overload, overload.chains("FSet"), item, items
        ),
        "#": lambda overload, items: lists.size(overload, overload.chains("FSet"), items),
        "+": _combine,
        "-": _combine,
        "*": _combine,
        "pick": pick,
        "@fset_insert": _insert,
        "@fset_cinsert": _insert_if,
    }
)
