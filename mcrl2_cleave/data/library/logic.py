"""The Boolean connectives and `if`. An undefined operand counts only where it matters."""

from __future__ import annotations

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.library.overload import OverloadContext, bound
from mcrl2_cleave.data.values import OPEN, UNSURE, Node
from mcrl2_cleave.data.vocabulary import Value, refusal
from mcrl2_cleave.lps.sorts import BOOL


def holds(evaluator: Interpreter, condition: Value) -> bool:
    """Whether a rule with this condition applies; an undefined condition is not met."""
    if type(condition) is Node and condition.flags & (UNSURE | OPEN) == UNSURE:
        raise refusal(f"decide {evaluator.speller.quote(condition, BOOL)}")
    return condition is True


def _not(overload: OverloadContext, operand: Value) -> Value:
    if type(operand) is not Node:
        return not operand
    return operand.args[0] if operand.op.name == "!" else overload.stuck(operand)


def _and(overload: OverloadContext, left: Value, right: Value) -> Value:
    if left is True or right is False:
        return right
    return left if right is True or left is False else overload.stuck(left, right)


def _or(overload: OverloadContext, left: Value, right: Value) -> Value:
    if left is False or right is True:
        return right
    return left if right is False or left is True else overload.stuck(left, right)


def _implies(overload: OverloadContext, left: Value, right: Value) -> Value:
    if left is True or right is True:
        return right
    return overload.negate(left) if right is False or left is False else overload.stuck(left, right)


def _if(overload: OverloadContext, condition: Value, then: Value, otherwise: Value) -> Value:
    if condition is False:
        return otherwise
    return (
        then
        if condition is True or then == otherwise
        else overload.stuck(condition, then, otherwise)
    )


def equal(overload: OverloadContext, left: Value, right: Value) -> Value:
    if type(left) is Node and type(right) is Node:
        return overload.stuck(left, right)
    known, other = (right, left) if type(left) is Node else (left, right)
    return other if known else overload.negate(other)


def less(overload: OverloadContext, left: Value, right: Value) -> Value:
    if type(left) is Node and type(right) is Node:
        return overload.stuck(left, right)
    join = overload.both if overload.name == "<" else overload.either
    return join(overload.negate(left), right)


OPERATIONS = bound({"!": _not, "&&": _and, "||": _or, "=>": _implies, "if": _if})
