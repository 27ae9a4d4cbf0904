"""Arithmetic where an operand is undefined or unknown.

mCRL2 can still see part of such a number: that it is a successor, or its sign. A few rules use
that, so that `0 <= head([])` holds and `#(1 |> tail([])) == 0` does not.
"""

from __future__ import annotations

from mcrl2_cleave.data.library import open_reals
from mcrl2_cleave.data.library.number_forms import (
    as_int,
    as_nat,
    as_negative,
    before,
    call,
    parts_of,
    signed,
    widened,
)
from mcrl2_cleave.data.library.overload import OverloadContext, each
from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL, Sort

_SUCCESSOR: dict[Sort, str] = {POS: "@succ_pos", NAT: "@succ_nat"}
_PREDECESSOR: dict[Sort, str] = {POS: "@pospred", NAT: "@natpred"}


def compare(overload: OverloadContext, left: Value, right: Value) -> Value:
    sort, name = overload.domain[0], overload.name
    if sort in _SUCCESSOR:
        result = (_equal if name == "==" else _less)(overload, sort, left, right)
        return overload.stuck(left, right) if result is None else result
    if sort is INT and (x := signed(left)) and (y := signed(right)):
        if x[0] != y[0]:
            return x[0] and name != "=="
        if x[0] and name != "==":
            x, y = y, x
        return overload.compare(name, POS if x[0] else NAT, x[1], y[1])
    if sort is REAL and (r := parts_of("@cReal", left)) and (s := parts_of("@cReal", right)):
        pairs = (r[0], s[1]), (s[0], r[1])
        products = [call(overload, "*", INT, INT, n, widened(overload, d, POS)) for n, d in pairs]
        return overload.compare(name, INT, *products)
    return overload.stuck(left, right)


def _equal(overload: OverloadContext, sort: Sort, left: Value, right: Value) -> Value | None:
    if before(left) is None and before(right) is None:
        return None
    if (1 if sort is POS else 0) in (left, right):
        return False
    lower = [before(n) if type(n) is Node else n - 1 for n in (left, right)]
    return None if None in lower else overload.compare("==", sort, *lower)


def _less(overload: OverloadContext, sort: Sort, left: Value, right: Value) -> Value | None:
    least, lower_left, lower_right = int(sort is POS), before(left), before(right)
    if lower_left is not None and lower_right is not None:
        return overload.unsure(left, right)  # two rules apply, and their results differ in form
    if overload.name == "<":
        if lower_left is not None:
            room = overload.compare("<", sort, least + 1, right)
            lower = call(overload, _PREDECESSOR[sort], sort, sort, right)
            return room is not False and overload.both(
                room, overload.compare("<", sort, lower_left, lower)
            )
        if lower_right is not None:
            return overload.compare("<=", sort, left, lower_right)
        return False if right == least else None
    if left == least:
        return True
    if lower_left is not None:
        return overload.compare("<", sort, lower_left, right)
    if lower_right is None:
        return None
    rest = overload.compare(
        "<=", sort, call(overload, _PREDECESSOR[sort], sort, sort, left), lower_right
    )
    return (
        overload.either(call(overload, "@equals_one", BOOL, POS, left), rest)
        if sort is POS
        else rest
    )


def _convert(overload: OverloadContext, number: Value) -> Value | None:
    source, target = overload.domain[0], overload.result
    if source is REAL:
        parts = parts_of("@cReal", number)
        if not parts or parts[1] != 1:
            return overload.unsure(number) if parts and type(parts[1]) is Node else None
        return (
            parts[0]
            if target is INT
            else call(overload, f"Int2{overload.name[5:]}", target, INT, parts[0])
        )
    if target is REAL:
        return overload.standard("@cReal", REAL, INT, POS)(widened(overload, number, source), 1)
    if target is INT:
        return widened(overload, number, source)
    if source is INT and (parts := parts_of("@cInt", number)):
        return parts[0] if target is NAT else call(overload, "Nat2Pos", POS, NAT, parts[0])
    if source is POS and number.op.name in ("@succ_pos", "succ"):
        inner = number.args[0] if number.op.name == "succ" else as_nat(overload, number.args[0])
        return call(overload, "@succ_nat", NAT, NAT, inner)
    return None


def _extreme(overload: OverloadContext, left: Value, right: Value) -> Value | None:
    first, second = overload.domain
    if first is second:
        test = overload.compare("<" if first is REAL else "<=", first, left, right)
        return overload.choose(test, *((left, right) if overload.name == "min" else (right, left)))
    if INT not in overload.domain:
        positive, natural = (left, right) if first is POS else (right, left)
        test = overload.compare("<=", NAT, natural, as_nat(overload, positive))
        return overload.choose(test, positive, call(overload, "Nat2Pos", POS, NAT, natural))
    if (form := signed(left if first is INT else right)) is None:
        return None
    if form[0]:
        return right if first is INT else left
    operands = (form[1], right) if first is INT else (left, form[1])
    domain = [NAT if sort is INT else sort for sort in overload.domain]
    return overload.standard("max", overload.result, *domain)(*operands)


def _add(overload: OverloadContext, left: Value, right: Value) -> Value | None:
    if overload.name != "+":
        return overload.standard("+", overload.result, *overload.domain)(left, right)
    if overload.domain == (POS, NAT):
        return overload.standard("+", POS, NAT, POS)(right, left)
    if overload.result is INT:
        if not (x := signed(left)) or not (y := signed(right)):
            return None
        if x[0] != y[0]:
            natural, positive = (y[1], x[1]) if x[0] else (x[1], y[1])
            return call(overload, "-", INT, NAT, natural, as_nat(overload, positive))
        sort, sign = (POS, as_negative) if x[0] else (NAT, as_int)
        return sign(overload, call(overload, "+", sort, sort, x[1], y[1]))
    if (lower := before(left)) is not None:
        left = lower
    elif (lower := before(right)) is not None:
        right = lower
    else:
        return None
    total = overload.standard("+", overload.result, *overload.domain)(left, right)
    return call(overload, _SUCCESSOR[overload.result], overload.result, overload.result, total)


def _minus(overload: OverloadContext, *args: Value) -> Value | None:
    sort = overload.domain[0]
    if len(args) == 1:
        return _negate(overload, sort, args[0])
    left, right = args
    if sort is INT:
        return call(overload, "+", INT, INT, left, call(overload, "-", INT, INT, right))
    naturals = [as_nat(overload, n) if sort is POS else n for n in args]
    if overload.compare("<=", sort, right, left) is True:
        return as_int(overload, call(overload, "@monus", NAT, NAT, *naturals))
    if overload.compare("<", sort, left, right) is True:
        return call(
            overload, "-", INT, NAT, call(overload, "@monus", NAT, NAT, *reversed(naturals))
        )
    return None


def _negate(overload: OverloadContext, sort: Sort, number: Value) -> Value | None:
    if sort is POS:
        return as_negative(overload, number)
    if sort is NAT:
        return before(number) and as_negative(overload, call(overload, "Nat2Pos", POS, NAT, number))
    if (form := signed(number)) is None:
        return None
    return widened(overload, form[1], POS) if form[0] else call(overload, "-", INT, NAT, form[1])


def _multiply(overload: OverloadContext, left: Value, right: Value) -> Value | None:
    if overload.result is not INT or not (x := signed(left)) or not (y := signed(right)):
        return None
    if x[0] == y[0]:
        sort = POS if x[0] else NAT
        return widened(overload, call(overload, "*", sort, sort, x[1], y[1]), sort)
    positive, natural = (x[1], y[1]) if x[0] else (y[1], x[1])
    return call(
        overload, "-", INT, NAT, call(overload, "*", NAT, NAT, as_nat(overload, positive), natural)
    )


def _divide(overload: OverloadContext, left: Value, right: Value) -> Value | None:
    if overload.domain[0] is not INT or not (form := signed(left)):
        return None
    natural = call(overload, "pred", NAT, POS, form[1]) if form[0] else form[1]
    result = overload.standard(overload.name, NAT, NAT, POS)(natural, right)
    if not form[0]:
        return as_int(overload, result) if overload.name == "div" else result
    above = call(overload, "succ", POS, NAT, result)
    if overload.name == "div":
        return as_negative(overload, above)
    return call(overload, "Int2Nat", NAT, INT, call(overload, "-", INT, POS, right, above))


def _step(overload: OverloadContext, number: Value) -> Value | None:
    """`succ`, `pred` and `abs`."""
    name, sort = overload.name, overload.domain[0]
    if (name, sort) == ("succ", POS):
        return call(overload, "@succ_pos", POS, POS, number)
    if (name, sort) == ("pred", NAT):
        lower = as_int(overload, call(overload, "@natpred", NAT, NAT, number))
        return overload.choose(call(overload, "@equals_zero", BOOL, NAT, number), -1, lower)
    if sort is not INT or not (form := signed(number)):
        return None
    negative, size = form
    if name == "abs":
        return as_nat(overload, size) if negative else size
    if name == "pred" and negative:
        return as_negative(overload, call(overload, "succ", POS, POS, size))
    if name == "pred":
        return call(overload, "pred", INT, NAT, size)
    if negative:
        return call(overload, "-", INT, NAT, call(overload, "pred", NAT, POS, size))
    return as_int(overload, call(overload, "@succ_nat", NAT, NAT, size))


def _is_least(overload: OverloadContext, number: Value) -> Value | None:
    if before(number) is None or (overload.name, overload.domain[0]) == ("@equals_one", NAT):
        return None
    return overload.name == "@not_equals_zero"


def _swap_zero(overload: OverloadContext, usual: Value, listed: Value) -> Value:
    result = overload.choose(overload.compare("==", NAT, listed, usual), 0, listed)
    result = overload.choose(call(overload, "@equals_zero", BOOL, NAT, usual), listed, result)
    return overload.choose(call(overload, "@equals_zero", BOOL, NAT, listed), usual, result)


def _power(overload: OverloadContext, base: Value, exponent: Value) -> Value | None:
    sort = overload.result
    if sort is INT:
        if (form := signed(base)) is None:
            return None
        if not form[0]:
            return as_int(overload, call(overload, "exp", NAT, NAT, form[1], exponent))
        size = overload.standard("exp", POS, POS, NAT)(form[1], exponent)
        odd = call(overload, "@is_odd", BOOL, NAT, exponent)
        return overload.choose(odd, as_negative(overload, size), widened(overload, size, POS))
    if type(exponent) is Node:
        return None
    if exponent <= 1:
        return base if exponent else 1
    square = call(overload, "*", sort, sort, base, base)
    rest = overload.standard("exp", sort, sort, NAT)(square, exponent // 2)
    return call(overload, "*", sort, sort, base, rest) if exponent % 2 else rest


_CONVERSIONS = [
    f"{source}2{target}"
    for source in ("Pos", "Nat", "Int", "Real")
    for target in ("Pos", "Nat", "Int", "Real")
]
_NO_RULES = "@cInt @cNeg @cNat @succ_pos @succ_nat @monus @is_odd @div2 sqrt"
# Each gives None where no rule applies.
_RULES: dict[str, Code] = {
    **each(_NO_RULES.split(), lambda *_: None),
    **each(_CONVERSIONS, _convert),
    **each(("min", "max"), _extreme),
    **each(("+", "@plus_pos", "@plus_nat"), _add),
    **each(("div", "mod"), _divide),
    **each(("succ", "pred", "abs"), _step),
    **each(("@equals_zero", "@not_equals_zero", "@equals_one"), _is_least),
    **each(_PREDECESSOR.values(), lambda _, number: before(number)),
    "-": _minus,
    "*": _multiply,
    "exp": _power,
    "@swap_zero": _swap_zero,
}


def evaluate(overload: OverloadContext, *args: Value) -> Value:
    """An operation that an undefined operand, or its own partiality, leaves without a number."""
    rule = _RULES.get(overload.name)
    if REAL in (overload.result, overload.domain[0]) and rule not in (_convert, _extreme):
        rule = open_reals.RULES.get(overload.name)
    result = overload.unsure(*args) if rule is None else rule(overload, *args)
    return overload.stuck(*args) if result is None else result
