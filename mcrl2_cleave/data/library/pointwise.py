"""The functions inside sets and bags, and the operators that combine them point by point."""

from __future__ import annotations

from mcrl2_cleave.data.library.overload import OverloadContext, bound, each
from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.sorts import BOOL, NAT, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Symbol

CONSTANTS = {"@false_": False, "@true_": True, "@zero_": 0, "@one_": 1}

# For each operator on one function, what it makes of the constant functions.
_IMAGES = {
    "@not_": {"@false_": "@true_", "@true_": "@false_"},
    "@Nat2Bool_": {"@zero_": "@false_", "@one_": "@true_"},
    "@Bool2Nat_": {"@false_": "@zero_", "@true_": "@one_"},
}
# For each operator on two: the operation on values, its unit, and the constant that absorbs.
_BINARY = {
    "@and_": ("&&", "@true_", "@false_"),
    "@or_": ("||", "@false_", "@true_"),
    "@add_": ("+", "@zero_", None),
    "@min_": ("min", None, "@zero_"),
    "@monus_": ("@monus", None, None),
}
OPERATORS = frozenset({*_IMAGES, *_BINARY})


def constant(overload: OverloadContext, name: str, sort: Sort) -> Node:
    return overload.evaluator.bare(Symbol(name, sort))


def at(overload: OverloadContext, function: Node, result: Sort, point: Value) -> Value:
    """The function of a set or a bag, applied."""
    if function.op.name in CONSTANTS:
        return CONSTANTS[function.op.name]
    return overload.evaluator.apply(FunctionSort((overload.element,), result))(function, point)


def combined_at(overload: OverloadContext, function: Node, point: Value) -> Value:
    """Apply a function that one of the `OPERATORS` made."""
    name, images = function.op.name, []
    for operand, sort in zip(function.args, function.op.domain, strict=True):
        assert isinstance(sort, FunctionSort)
        images.append(overload.evaluator.apply(sort)(operand, point))
    if name == "@not_":
        return overload.negate(*images)
    if name == "@Nat2Bool_":
        return overload.compare("<", NAT, 0, *images)
    if name == "@Bool2Nat_":
        return overload.standard("if", NAT, BOOL, NAT, NAT)(*images, 1, 0)
    return overload.standard(_BINARY[name][0], *[overload.result] * 3)(*images)


def _unary(overload: OverloadContext, function: Node) -> Value:
    image = _IMAGES[overload.name].get(function.op.name)
    return constant(overload, image, overload.result) if image else overload.stuck(function)


def _binary(overload: OverloadContext, left: Node, right: Node) -> Value:
    _, unit, absorbing = _BINARY[overload.name]
    if left.op.name == absorbing or right.op.name == unit:
        return left
    if right.op.name == absorbing or left.op.name == unit:
        return right
    return left if left is right and overload.name != "@add_" else overload.stuck(left, right)


def _monus(overload: OverloadContext, left: Node, right: Node) -> Value:
    if "@zero_" in (left.op.name, right.op.name):
        return left
    return (
        constant(overload, "@zero_", overload.result)
        if left is right
        else overload.stuck(left, right)
    )


OPERATIONS = bound(
    {
        **each(CONSTANTS, lambda overload, _: CONSTANTS[overload.name]),
        **each(_IMAGES, _unary),
        **each(_BINARY, _binary),
        "@monus_": _monus,
    }
)
