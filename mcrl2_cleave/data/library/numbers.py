"""Arithmetic on defined numbers. A Real is a `Fraction`, or an `int` if it is whole."""

from __future__ import annotations

import operator
from functools import partial
from math import ceil, floor, isqrt

from mcrl2_cleave.data.library import open_numbers
from mcrl2_cleave.data.library.overload import Factory, OverloadContext
from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Code, Value, refusal

_LARGE = 1 << 256
_MOST_BITS = 1 << 28


def _ratio(numerator: Value, denominator: Value) -> Value | None:
    if type(numerator) is int is type(denominator) and denominator == 1:
        return numerator
    from fractions import Fraction

    return Fraction(numerator, denominator) if denominator else None


def _power(base: Value, exponent: int) -> Value | None:
    return base**exponent if exponent >= 0 else _ratio(1, base**-exponent)


def _whole(least: int | None, number: Value) -> Value | None:
    fits = number.denominator == 1 and (least is None or number >= least)
    return number.numerator if fits else None


def swap_zero(usual: int, listed: int) -> int:
    return usual if listed == 0 else 0 if listed == usual else listed


_WIDENINGS = "Pos2Nat Pos2Int Pos2Real Nat2Int Nat2Real Int2Real @cNat @cInt"
_WORDS = "@most_significant_digit @most_significant_digitNat"

# Each gives None where the operation is undefined.
_DEFINED: dict[str, Code] = {
    **dict.fromkeys(f"{_WIDENINGS} {_WORDS}".split(), operator.pos),
    **dict.fromkeys(("Nat2Pos", "Int2Pos", "Real2Pos"), partial(_whole, 1)),
    **dict.fromkeys(("Int2Nat", "Real2Nat"), partial(_whole, 0)),
    "Real2Int": partial(_whole, None),
    **dict.fromkeys(("succ", "@succ_pos", "@succ_nat"), lambda n: n + 1),
    **dict.fromkeys(("+", "@plus_pos", "@plus_nat"), operator.add),
    **dict.fromkeys(("/", "@cReal", "@redfrac"), _ratio),
    **dict.fromkeys(("@monus", "@monus_word"), lambda m, n: max(0, m - n)),
    "-": operator.sub,
    "*": operator.mul,
    "div": operator.floordiv,
    "mod": operator.mod,
    "exp": _power,
    "min": min,
    "max": max,
    "abs": abs,
    "sqrt": isqrt,
    "floor": floor,
    "ceil": ceil,
    "round": lambda r: (2 * r + 1) // 2,
    "pred": lambda n: n - 1,
    "@cNeg": operator.neg,
    # What follows is left behind when mCRL2 rewrites a term with variables.
    "@natpred": lambda n: max(0, n - 1),
    "@pospred": lambda p: max(1, p - 1),
    "@equals_zero": lambda n: n == 0,
    "@not_equals_zero": lambda n: n != 0,
    "@equals_one": lambda n: n == 1,
    "@is_odd": lambda n: n % 2 == 1,
    "@even": lambda n: n % 2 == 0,
    "@div2": lambda n: n // 2,
    "@add_with_carry": lambda m, n: m + n + 1,
    "@addc": lambda carry, m, n: m + n + carry,
    **dict.fromkeys(("@cDub", "@dub"), lambda bit, n: 2 * n + bit),
    "@gtesubtb": lambda borrow, p, q: p - q - borrow if p >= q + borrow else None,
    "@concat_digit": lambda high, word: high << 64 | word,
    "@times_overflow": lambda n, word, carry: n * word + carry,
    "@redfracwhr": lambda divisor, whole, rest: _ratio(whole * divisor + rest, divisor),
    "@redfrachlp": lambda r, whole: whole + _ratio(1, r) if r > 0 else None,
    "@swap_zero": swap_zero,
}


def _bits(number: Value) -> int:
    return int(number.numerator.bit_length() + number.denominator.bit_length())


def _operation(overload: OverloadContext) -> Code:
    arity, name = len(overload.domain), overload.name
    compute: Code = operator.neg if (name, arity) == ("-", 1) else _DEFINED[name]
    by_rules = overload.evaluator.memoised(name, partial(open_numbers.evaluate, overload))

    def operate(*args: Value) -> Value:
        if Node in map(type, args):
            return by_rules(*args)
        if name == "exp" and abs(args[0]) not in (0, 1):
            _afford(overload, _bits(args[0]) * abs(args[1]))
        if (result := compute(*args)) is None:
            return by_rules(*args)
        if type(result) is not int or not -_LARGE < result < _LARGE:
            _afford(overload, _bits(result))
        return result

    def operate_on_two(left: Value, right: Value) -> Value:
        if type(left) is int is type(right) and -_LARGE < (result := compute(left, right)) < _LARGE:
            return result
        return operate(left, right)

    common = arity == 2 and name in ("+", "-", "*", "div", "mod", "min", "max")
    return operate_on_two if common else operate


def _afford(overload: OverloadContext, bits: int) -> None:
    """Large numbers count as work, so that a budget also bounds the memory that they take."""
    overload.charge(500 + bits + (bits >> 12) ** 2 * 100)
    if bits > _MOST_BITS:
        raise refusal(f"compute a result of {overload.name} that has more than {_MOST_BITS} bits")


OPERATIONS: dict[str, Factory] = dict.fromkeys(_DEFINED, _operation)
