"""Lists. One may end in an undefined list, as in 1 |> tail([])."""

from __future__ import annotations

from mcrl2_cleave.data.library.overload import Chains, OverloadContext, bound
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


def contains(overload: OverloadContext, chains: Chains, item: Value, container: Node) -> Value:
    """Membership, for finite sets too."""
    items, end = unchain(chains.cons, container)
    overload.charge(_COST_TO_READ * len(items))
    if not container.flags and not flags_of(item):
        return item in items
    overload.charge(2000 * len(items))
    while end.op.name == "@fset_insert":
        more, rest = unchain(chains.cons, end.args[1])
        items, end = [*items, end.args[0], *more], rest
    result = end is not chains.empty and overload.stuck(item, end)
    for other in reversed(items):
        result = overload.either(chains.equal(item, other), result)
    return result


def size(overload: OverloadContext, chains: Chains, container: Node) -> Value:
    """The number of elements, for finite sets too."""
    length = container.length if container.op is chains.cons else 0
    if not container.flags:
        return length
    overload.charge(_COST_TO_BUILD * length)
    end = drop(chains.cons, container, length)
    if end is chains.empty:
        return length
    result = overload.stuck(end)
    for _ in range(length):
        result = overload.standard("@succ_nat", NAT, NAT)(result)
    return result


def _items(overload: OverloadContext, items: Node) -> tuple[Chains, list[Value], Node]:
    """Take apart a list that is about to be copied."""
    chains = overload.chains("List")
    overload.charge(_COST_TO_BUILD * items.length)
    return chains, *unchain(chains.cons, items)


def _snoc(overload: OverloadContext, items: Node, item: Value) -> Value:
    chains, firsts, end = _items(overload, items)
    last = chains.build([item], end) if end is chains.empty else overload.stuck(end, item)
    return chains.build(firsts, last)


def _concatenate(overload: OverloadContext, left: Node, right: Node) -> Value:
    if right.op.name == "[]":
        return left
    chains, firsts, end = _items(overload, left)
    return chains.build(firsts, right if end is chains.empty else overload.stuck(end, right))


def _element_at(overload: OverloadContext, items: Node, index: Value) -> Value:
    cons = overload.chains("List").cons
    if type(index) is not Node:
        passed = min(index, items.length) if items.op is cons else 0
        overload.charge(_COST_TO_READ * passed)
        rest = drop(cons, items, passed)
        return rest.args[0] if rest.op is cons else overload.stuck(rest, index - passed)
    overload.charge(3000 * items.length)
    firsts, end = unchain(cons, items)
    cases = []
    for item in firsts:
        cases.append((overload.compare("==", NAT, index, 0), item))
        index = overload.standard("@natpred", NAT, NAT)(index)
    result = overload.stuck(end, index)
    for test, item in reversed(cases):
        result = overload.choose(test, item, result)
    return result


def _head(overload: OverloadContext, items: Node) -> Value:
    return items.args[0] if items.op.name == "|>" else overload.stuck(items)


def _tail(overload: OverloadContext, items: Node) -> Value:
    return items.args[1] if items.op.name == "|>" else overload.stuck(items)


def _rhead(overload: OverloadContext, items: Node) -> Value:
    overload.charge(_COST_TO_READ * items.length)
    last = drop(overload.chains("List").cons, items, items.length - 1)
    if last.op.name == "|>" and last.args[1].op.name == "[]":
        return last.args[0]
    return overload.stuck(last)


def _rtail(overload: OverloadContext, items: Node) -> Value:
    chains, firsts, end = _items(overload, items)
    if not firsts:
        return overload.stuck(items)
    last = firsts.pop()
    rest = end if end is chains.empty else overload.stuck(chains.cons(last, end))
    return chains.build(firsts, rest)


OPERATIONS = bound(
    {
        "in": lambda overload, item, items: contains(
            overload, overload.chains("List"), item, items
        ),
        "#": lambda overload, items: size(overload, overload.chains("List"), items),
        "<|": _snoc,
        "++": _concatenate,
        ".": _element_at,
        "head": _head,
        "tail": _tail,
        "rhead": _rhead,
        "rtail": _rtail,
    }
)
