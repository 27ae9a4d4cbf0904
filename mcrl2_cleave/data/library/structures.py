"""Structured sorts: projections, recognisers and the order that lists share with them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from mcrl2_cleave.data.library.overload import Factory, OverloadContext
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.signature import Signature
from mcrl2_cleave.lps.sorts import BOOL, FunctionSort, Projection
from mcrl2_cleave.lps.terms import Symbol


def positions(signature: Signature, symbol: Symbol) -> list[int | None]:
    """For each constructor, the argument that a projection takes or a recogniser's verdict.

    There are none if the sort of the symbol's only argument does not declare it.
    """
    assert isinstance(symbol.sort, FunctionSort)
    alternatives, wanted = signature.alternatives(symbol.sort.domain[0]), symbol.sort.codomain
    field = Projection(symbol.name, wanted)
    found = [a.projections.index(field) if field in a.projections else None for a in alternatives]
    if any(position is not None for position in found):
        return found
    verdicts: list[int | None] = [a.recogniser == symbol.name for a in alternatives]
    return verdicts if any(verdicts) and wanted is BOOL else []


def factory(signature: Signature, symbol: Symbol) -> Factory | None:
    """For a symbol with one argument: its factory, if the argument's sort declares it."""
    if found := positions(signature, symbol):
        return partial(_projection, found)
    if symbol.name == "@to_pos":
        return lambda overload: lambda node: node.op.rank + 1 or overload.stuck(node)
    return None


def _projection(found: list[int | None], overload: OverloadContext) -> Code:
    def project(node: Value) -> Value:
        position = found[node.op.rank] if node.op.rank >= 0 else None
        if position is None:
            return overload.stuck(node)
        return position if type(position) is bool else node.args[position]

    return project


def _is_constructed(overload: OverloadContext, left: Value, right: Value) -> bool:
    return min(left.op.rank, right.op.rank) >= 0 and not isinstance(
        overload.domain[0], FunctionSort
    )


def equal(overload: OverloadContext, left: Value, right: Value) -> Value:
    if not _is_constructed(overload, left, right):
        return overload.stuck(left, right)
    return left.op is right.op and equal_arguments(overload, left, right, range(len(left.args)))


def equal_arguments(
    overload: OverloadContext, left: Value, right: Value, order: Iterable[int]
) -> Value:
    verdicts = []
    for i in order:
        verdicts.append(overload.compare("==", left.op.domain[i], left.args[i], right.args[i]))
        if verdicts[-1] is False:
            return False
    result = verdicts.pop()
    for verdict in reversed(verdicts):
        result = overload.both(verdict, result)
    return result


def less(overload: OverloadContext, left: Value, right: Value) -> Value:
    """By constructor, and then by the arguments from left to right."""
    if not _is_constructed(overload, left, right):
        return overload.stuck(left, right)
    if left.op is not right.op:
        return left.op.rank < right.op.rank
    *firsts, last = zip(left.op.domain, left.args, right.args, strict=True)
    steps, result = [], False
    for pair in firsts:
        steps.append((overload.compare("<", *pair), overload.compare("==", *pair)))
        if steps[-1][0] is True or steps[-1][1] is False:
            break
    else:
        result = overload.compare(overload.name, *last)
    for smaller, same in reversed(steps):
        operands = smaller, overload.both(same, result)
        result = overload.either(*(reversed(operands) if left.op.name == "|>" else operands))
    return result
