"""Finite bags: chains like those of finite sets, with a positive count beside each element."""

from __future__ import annotations

from mcrl2_cleave.data.library.finite_sets import (
    Link,
    align,
    element_of,
    is_chain,
    pick,
    rest_of,
)
from mcrl2_cleave.data.library.overload import Chains, OverloadContext, bound
from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import NAT, POS

COUNTS: dict[str, Code] = {"+": lambda m, n: m + n, "*": min, "-": lambda m, n: max(0, m - n)}
"""What the operations on bags do to the counts of an element."""


def counts_of(pair: tuple[Link, Link]) -> list[Value]:
    return [link[1] if link else 0 for link in pair]


def _prepend(chains: Chains, entries: list[tuple[Value, Value]], rest: Node) -> Node:
    for item, count in reversed(entries):
        rest = chains.cons(item, count, rest) if count else rest
    return rest


def _merged(
    overload: OverloadContext, pairs: list[tuple[Link, Link]], name: str
) -> list[Value] | None:
    """Each element with its new count, unless that needs an undefined count."""
    entries = []
    for pair in pairs:
        left, right = counts_of(pair)
        if left and right and Node in (type(left), type(right)):
            if name != "+":
                return None
            count = overload.standard("+", POS, POS, POS)(left, right)
        elif left and right:
            count = COUNTS[name](left, right)
        else:
            count = {"+": left or right, "*": 0, "-": left}[name]
        entries.append((element_of(pair), count))
    return entries


def _combine(overload: OverloadContext, left: Node, right: Node) -> Value:
    chains = overload.chains("FBag")
    pairs, lefts, rights = align(overload, chains, left, right)
    if (entries := _merged(overload, pairs, overload.name)) is None:
        return overload.unsure(left, right)
    return _prepend(chains, entries, rest_of(overload, chains, lefts, rights))


def _insert(overload: OverloadContext, item: Value, count: Value, rest: Node) -> Value:
    chains = overload.chains("FBag")
    single = chains.cons(item, count, chains.empty)
    pairs, left, rest = align(overload, chains, single, rest)
    if left is single:
        rest = single if rest is chains.empty else overload.stuck(item, count, rest)
    return _prepend(chains, _merged(overload, pairs, "+") or [], rest)


def _insert_some(overload: OverloadContext, item: Value, count: Value, rest: Node) -> Value:
    if count == 0:
        return rest
    insert = overload.standard(
        "@fbag_insert", overload.result, overload.element, POS, overload.result
    )
    more = insert(item, overload.standard("Nat2Pos", POS, NAT)(count), rest)
    return overload.choose(overload.compare("==", NAT, count, 0), rest, more)


def _count(overload: OverloadContext, item: Value, bag: Node) -> Value:
    chains = overload.chains("FBag")
    single = chains.cons(item, 1, chains.empty)
    pairs, left, rest = align(overload, chains, single, bag)
    if left is single:
        return 0 if rest is chains.empty else overload.stuck(item, rest)
    count = counts_of(pairs[-1])[1]
    return count and overload.standard("Pos2Nat", NAT, POS)(count)


def contains(overload: OverloadContext, item: Value, bag: Node) -> Value:
    """For any kind of bag."""
    return overload.compare(
        "<", NAT, 0, overload.standard("count", NAT, *overload.domain)(item, bag)
    )


def _size(overload: OverloadContext, bag: Node) -> Value:
    chains, total, rest = overload.chains("FBag"), 0, bag
    overload.charge(100 * bag.length)
    while rest.op is chains.cons and type(rest.args[1]) is not Node:
        total, rest = total + rest.args[1], rest.args[2]
    if rest is chains.empty:
        return total
    return overload.unsure(bag) if bag.op is chains.cons else overload.stuck(bag)


def less(overload: OverloadContext, left: Node, right: Node) -> Value:
    if not is_chain(left) or not is_chain(right):
        return overload.stuck(left, right)
    if left.op is not right.op:
        return not left.args
    chains = overload.chains("FBag")
    (a, p, lefts), (b, q, rights) = left.args, right.args
    before, same = chains.less(a, b), chains.equal(a, b)
    if Node in map(type, (before, same, p, q)):
        return overload.unsure(left, right)
    if before or (same and p > q):
        return False
    if same:
        return overload.compare(overload.name if p == q else "<=", chains.sort, lefts, rights)
    return overload.compare("<=", chains.sort, left, rights)


OPERATIONS = bound(
    {
        "count": _count,
        "in": contains,
        "#": _size,
        "+": _combine,
        "-": _combine,
        "*": _combine,
        "pick": pick,
        "@fbag_insert": _insert,
        "@fbag_cinsert": _insert_some,
    }
)
