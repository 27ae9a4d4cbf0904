"""The comparisons that every sort has."""

from __future__ import annotations

import operator
from functools import partial

from mcrl2_cleave.data.library import (
    bags,
    finite_bags,
    finite_sets,
    functions,
    logic,
    open_numbers,
    sets,
    structures,
)
from mcrl2_cleave.data.library.overload import Factory, OverloadContext
from mcrl2_cleave.data.values import Node, flags_of
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import BOOL, NUMERIC, ContainerSort, FunctionSort

# How each kind of container decides `==`, and `<` or `<=`, between different values.
_CONTAINERS: dict[str, tuple[Code, Code]] = {
    "List": (structures.equal, structures.less),
    "FSet": (finite_sets.equal, finite_sets.less),
    "FBag": (finite_sets.equal, finite_bags.less),
    "Set": (sets.equal, sets.less),
    "Bag": (bags.equal, sets.less),
}


def _by_sort(overload: OverloadContext) -> Code:
    sort = overload.domain[0]
    rules: tuple[Code, Code] = structures.equal, structures.less
    if sort is BOOL:
        rules = logic.equal, logic.less
    elif sort in NUMERIC:
        rules = open_numbers.compare, open_numbers.compare
    elif isinstance(sort, ContainerSort):
        rules = _CONTAINERS[sort.kind]
    elif isinstance(sort, FunctionSort):
        rules = functions.equal, structures.less
    return overload.evaluator.memoised(
        overload.name, partial(rules[overload.name != "=="], overload)
    )


def _equal(overload: OverloadContext) -> Code:
    by_rules = _by_sort(overload)

    def equal(left: Value, right: Value) -> Value:
        if left == right:
            return True
        return by_rules(left, right) if flags_of(left) or flags_of(right) else False

    return equal


def _unequal(overload: OverloadContext) -> Code:
    equal = overload.standard("==", BOOL, *overload.domain)

    def unequal(left: Value, right: Value) -> Value:
        same = equal(left, right)
        return overload.negate(same) if type(same) is Node else not same

    return unequal


def _less(overload: OverloadContext) -> Code:
    by_rules, strict = _by_sort(overload), overload.name == "<"
    native = operator.lt if strict else operator.le

    def less(left: Value, right: Value) -> Value:
        if type(left) is not Node and type(right) is not Node:
            return native(left, right)
        return not strict if left is right else by_rules(left, right)

    return less


def _greater(overload: OverloadContext) -> Code:
    less = overload.standard(overload.name.replace(">", "<"), BOOL, *overload.domain)
    return lambda left, right: less(right, left)


OPERATIONS: dict[str, Factory] = {
    "==": _equal,
    "!=": _unequal,
    "<": _less,
    "<=": _less,
    ">": _greater,
    ">=": _greater,
}
