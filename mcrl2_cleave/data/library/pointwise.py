"""The functions inside sets and bags, and the operators that combine them point by point."""

from __future__ import annotations

from mcrl2_cleave.data.library.site import Site, bound, each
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


def constant(site: Site, name: str, sort: Sort) -> Node:
    return site.evaluator.bare(Symbol(name, sort))


def at(site: Site, function: Node, result: Sort, point: Value) -> Value:
    """The function of a set or a bag, applied."""
    if function.op.name in CONSTANTS:
        return CONSTANTS[function.op.name]
    return site.evaluator.apply(FunctionSort((site.element,), result))(function, point)


def combined_at(site: Site, function: Node, point: Value) -> Value:
    """Apply a function that one of the `OPERATORS` made."""
    name, images = function.op.name, []
    for operand, sort in zip(function.args, function.op.domain, strict=True):
        assert isinstance(sort, FunctionSort)
        images.append(site.evaluator.apply(sort)(operand, point))
    if name == "@not_":
        return site.negate(*images)
    if name == "@Nat2Bool_":
        return site.compare("<", NAT, 0, *images)
    if name == "@Bool2Nat_":
        return site.standard("if", NAT, BOOL, NAT, NAT)(*images, 1, 0)
    return site.standard(_BINARY[name][0], *[site.result] * 3)(*images)


def _unary(site: Site, function: Node) -> Value:
    image = _IMAGES[site.name].get(function.op.name)
    return constant(site, image, site.result) if image else site.stuck(function)


def _binary(site: Site, left: Node, right: Node) -> Value:
    _, unit, absorbing = _BINARY[site.name]
    if left.op.name == absorbing or right.op.name == unit:
        return left
    if right.op.name == absorbing or left.op.name == unit:
        return right
    return left if left is right and site.name != "@add_" else site.stuck(left, right)


def _monus(site: Site, left: Node, right: Node) -> Value:
    if "@zero_" in (left.op.name, right.op.name):
        return left
    return constant(site, "@zero_", site.result) if left is right else site.stuck(left, right)


OPERATIONS = bound(
    {
        **each(CONSTANTS, lambda site, _: CONSTANTS[site.name]),
        **each(_IMAGES, _unary),
        **each(_BINARY, _binary),
        "@monus_": _monus,
    }
)
