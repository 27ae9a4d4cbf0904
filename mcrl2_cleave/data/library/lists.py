"""Lists. One may end in an undefined list, as in 1 |> tail([])."""

from __future__ import annotations

from mcrl2_cleave.data.library.site import Chains, Site, bound
from mcrl2_cleave.data.values import Node, drop, flags_of, unchain
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import NAT

_COST_TO_READ = 20
_COST_TO_BUILD = 200
_LONG = 32


def lookup(container: Value | None, member: Code) -> Code | None:
    """`member(_, container)` as a lookup in a set, if the container is a long literal list."""
    if (
        container is None
        or container.flags
        or container.op.name != "|>"
        or container.length < _LONG
    ):
        return None
    items = frozenset(unchain(container.op, container)[0])
    return lambda item: member(item, container) if flags_of(item) else item in items


def contains(site: Site, chains: Chains, item: Value, container: Node) -> Value:
    """Membership, for finite sets too."""
    items, end = unchain(chains.cons, container)
    site.charge(_COST_TO_READ * len(items))
    if not container.flags and not flags_of(item):
        return item in items
    site.charge(2000 * len(items))
    while end.op.name == "@fset_insert":
        more, rest = unchain(chains.cons, end.args[1])
        items, end = [*items, end.args[0], *more], rest
    result = end is not chains.empty and site.stuck(item, end)
    for other in reversed(items):
        result = site.either(chains.equal(item, other), result)
    return result


def size(site: Site, chains: Chains, container: Node) -> Value:
    """The number of elements, for finite sets too."""
    length = container.length if container.op is chains.cons else 0
    if not container.flags:
        return length
    site.charge(_COST_TO_BUILD * length)
    end = drop(chains.cons, container, length)
    if end is chains.empty:
        return length
    result = site.stuck(end)
    for _ in range(length):
        result = site.standard("@succ_nat", NAT, NAT)(result)
    return result


def _items(site: Site, items: Node) -> tuple[Chains, list[Value], Node]:
    """Take apart a list that is about to be copied."""
    chains = site.chains("List")
    site.charge(_COST_TO_BUILD * items.length)
    return chains, *unchain(chains.cons, items)


def _snoc(site: Site, items: Node, item: Value) -> Value:
    chains, firsts, end = _items(site, items)
    last = chains.build([item], end) if end is chains.empty else site.stuck(end, item)
    return chains.build(firsts, last)


def _concatenate(site: Site, left: Node, right: Node) -> Value:
    if right.op.name == "[]":
        return left
    chains, firsts, end = _items(site, left)
    return chains.build(firsts, right if end is chains.empty else site.stuck(end, right))


def _element_at(site: Site, items: Node, index: Value) -> Value:
    cons = site.chains("List").cons
    if type(index) is not Node:
        passed = min(index, items.length) if items.op is cons else 0
        site.charge(_COST_TO_READ * passed)
        rest = drop(cons, items, passed)
        return rest.args[0] if rest.op is cons else site.stuck(rest, index - passed)
    site.charge(3000 * items.length)
    firsts, end = unchain(cons, items)
    cases = []
    for item in firsts:
        cases.append((site.compare("==", NAT, index, 0), item))
        index = site.standard("@natpred", NAT, NAT)(index)
    result = site.stuck(end, index)
    for test, item in reversed(cases):
        result = site.choose(test, item, result)
    return result


def _head(site: Site, items: Node) -> Value:
    return items.args[0] if items.op.name == "|>" else site.stuck(items)


def _tail(site: Site, items: Node) -> Value:
    return items.args[1] if items.op.name == "|>" else site.stuck(items)


def _rhead(site: Site, items: Node) -> Value:
    site.charge(_COST_TO_READ * items.length)
    last = drop(site.chains("List").cons, items, items.length - 1)
    if last.op.name == "|>" and last.args[1].op.name == "[]":
        return last.args[0]
    return site.stuck(last)


def _rtail(site: Site, items: Node) -> Value:
    chains, firsts, end = _items(site, items)
    if not firsts:
        return site.stuck(items)
    last = firsts.pop()
    rest = end if end is chains.empty else site.stuck(chains.cons(last, end))
    return chains.build(firsts, rest)


OPERATIONS = bound(
    {
        "in": lambda site, item, items: contains(site, site.chains("List"), item, items),
        "#": lambda site, items: size(site, site.chains("List"), items),
        "<|": _snoc,
        "++": _concatenate,
        ".": _element_at,
        "head": _head,
        "tail": _tail,
        "rhead": _rhead,
        "rtail": _rtail,
    }
)
