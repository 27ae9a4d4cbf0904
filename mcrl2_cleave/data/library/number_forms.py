"""What mCRL2 can see of a number that is undefined or unknown: a successor, a sign, a fraction."""

from __future__ import annotations

from mcrl2_cleave.data.library.overload import OverloadContext
from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.sorts import INT, NAT, POS, Sort


def parts_of(constructor: str, number: Value) -> tuple[Value, ...] | None:
    """The arguments that make a number from this constructor, if it can."""
    if type(number) is Node:
        return number.args if number.op.name == constructor else None
    if constructor == "@cReal":
        return number.numerator, number.denominator
    fits = {"@cInt": number >= 0, "@cNeg": number < 0, "@cNat": number > 0}.get(constructor)
    return (abs(number),) if fits else None


def before(number: Value) -> Value | None:
    """What an undefined number is visibly the successor of."""
    visible = type(number) is Node and number.op.name in ("@succ_pos", "@succ_nat")
    return number.args[0] if visible else None


def signed(number: Value) -> tuple[bool, Value] | None:
    """Whether an Int is negative, and its magnitude: then a Pos, and otherwise a Nat."""
    if parts := parts_of("@cNeg", number):
        return True, parts[0]
    return (False, parts[0]) if (parts := parts_of("@cInt", number)) else None


def call(overload: OverloadContext, name: str, result: Sort, sort: Sort, *args: Value) -> Value:
    """Apply the overload whose arguments all have one sort."""
    return overload.standard(name, result, *[sort] * len(args))(*args)


def as_nat(overload: OverloadContext, positive: Value) -> Value:
    return call(overload, "Pos2Nat", NAT, POS, positive)


def as_int(overload: OverloadContext, natural: Value) -> Value:
    return call(overload, "@cInt", INT, NAT, natural)


def as_negative(overload: OverloadContext, positive: Value) -> Value:
    return call(overload, "@cNeg", INT, POS, positive)


def widened(overload: OverloadContext, number: Value, sort: Sort) -> Value:
    """A Pos, Nat or Int as an Int."""
    return (
        number
        if sort is INT
        else as_int(overload, as_nat(overload, number) if sort is POS else number)
    )
