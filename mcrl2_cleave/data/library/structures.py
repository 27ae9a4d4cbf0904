"""Structured sorts: projections, recognisers and the order that lists share with them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from mcrl2_cleave.data.library.site import Factory, Site
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.signature import Signature
from mcrl2_cleave.lps.sorts import BOOL, FunctionSort
from mcrl2_cleave.lps.terms import Symbol


def factory(signature: Signature, symbol: Symbol) -> Factory | None:
    """For a symbol with one argument: its factory, if the argument's sort declares it."""
    assert isinstance(symbol.sort, FunctionSort)
    alternatives = signature.alternatives(symbol.sort.domain[0])
    positions = {
        rank: position
        for rank, alternative in enumerate(alternatives)
        for position, projection in enumerate(alternative.projections)
        if projection == (symbol.name, symbol.sort.codomain)
    }
    if positions:
        return partial(_projection, positions)
    ranks = {rank for rank, a in enumerate(alternatives) if a.recogniser == symbol.name}
    if ranks and symbol.sort.codomain is BOOL:
        return partial(_recogniser, ranks)
    if symbol.name == "@to_pos":
        return lambda site: lambda node: node.op.rank + 1 or site.stuck(node)
    return None


def _projection(positions: dict[int, int], site: Site) -> Code:
    def project(node: Value) -> Value:
        position = positions.get(node.op.rank)
        return site.stuck(node) if position is None else node.args[position]

    return project


def _recogniser(ranks: set[int], site: Site) -> Code:
    return lambda node: node.op.rank in ranks if node.op.rank >= 0 else site.stuck(node)


def _is_constructed(site: Site, left: Value, right: Value) -> bool:
    return min(left.op.rank, right.op.rank) >= 0 and not isinstance(site.domain[0], FunctionSort)


def equal(site: Site, left: Value, right: Value) -> Value:
    if not _is_constructed(site, left, right):
        return site.stuck(left, right)
    return left.op is right.op and equal_arguments(site, left, right, range(len(left.args)))


def equal_arguments(site: Site, left: Value, right: Value, order: Iterable[int]) -> Value:
    verdicts = []
    for i in order:
        verdicts.append(site.compare("==", left.op.domain[i], left.args[i], right.args[i]))
        if verdicts[-1] is False:
            return False
    result = verdicts.pop()
    for verdict in reversed(verdicts):
        result = site.both(verdict, result)
    return result


def less(site: Site, left: Value, right: Value) -> Value:
    """By constructor, and then by the arguments from left to right."""
    if not _is_constructed(site, left, right):
        return site.stuck(left, right)
    if left.op is not right.op:
        return left.op.rank < right.op.rank
    *firsts, last = zip(left.op.domain, left.args, right.args, strict=True)
    steps, result = [], False
    for pair in firsts:
        steps.append((site.compare("<", *pair), site.compare("==", *pair)))
        if steps[-1][0] is True or steps[-1][1] is False:
            break
    else:
        result = site.compare(site.name, *last)
    for smaller, same in reversed(steps):
        operands = smaller, site.both(same, result)
        result = site.either(*(reversed(operands) if left.op.name == "|>" else operands))
    return result
