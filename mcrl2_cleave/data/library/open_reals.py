"""Arithmetic on reals where an operand is undefined or unknown, or a divisor is zero."""

from __future__ import annotations

from mcrl2_cleave.data.library.number_forms import (
    as_int,
    call,
    parts_of,
    signed,
    widened,
)
from mcrl2_cleave.data.library.overload import OverloadContext
from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL


def _fraction(overload: OverloadContext, numerator: Value, denominator: Value) -> Value:
    return overload.standard("@cReal", REAL, INT, POS)(numerator, denominator)


def _scaled(overload: OverloadContext, number: Value, positive: Value) -> Value:
    return call(overload, "*", INT, INT, number, widened(overload, positive, POS))


def _on_one(overload: OverloadContext, real: Value) -> Value | None:
    name = overload.name
    if name == "abs":
        negated = call(overload, "-", REAL, REAL, real)
        return overload.choose(overload.compare("<", REAL, real, 0), negated, real)
    if name == "ceil":
        below = call(overload, "floor", INT, REAL, call(overload, "-", REAL, REAL, real))
        return call(overload, "-", INT, INT, below)
    if name == "round":
        return call(
            overload,
            "floor",
            INT,
            REAL,
            call(overload, "+", REAL, REAL, real, _fraction(overload, 1, 2)),
        )
    if (parts := parts_of("@cReal", real)) is None:
        return None
    x, p = parts
    if name == "floor":
        return overload.standard("div", INT, INT, POS)(x, p)
    if name == "-":
        return _fraction(overload, call(overload, "-", INT, INT, x), p)
    step = "+" if name == "succ" else "-"
    return _fraction(overload, call(overload, step, INT, INT, x, widened(overload, p, POS)), p)


def _on_two(overload: OverloadContext, left: Value, right: Value) -> Value | None:
    name, r, s = overload.name, parts_of("@cReal", left), parts_of("@cReal", right)
    if name == "*" and 0 in (left, right):
        return overload.unsure(left, right) if r and s else 0  # with both parts, two rules apply
    if not r or not s:
        return None
    (x, p), (y, q) = r, s
    if name == "*":
        above = call(overload, "*", INT, INT, x, y)
    else:
        above = call(overload, name, INT, INT, _scaled(overload, x, q), _scaled(overload, y, p))
    below = widened(overload, call(overload, "*", POS, POS, p, q), POS)
    return call(overload, "@redfrac", REAL, INT, above, below)


def _divide(overload: OverloadContext, left: Value, right: Value) -> Value | None:
    sort = overload.domain[0]
    if sort is not REAL:
        if sort is not POS and overload.compare("!=", sort, right, 0) is not True:
            return None
        return call(
            overload, "@redfrac", REAL, INT, *[widened(overload, n, sort) for n in (left, right)]
        )
    r, s = parts_of("@cReal", left), parts_of("@cReal", right)
    if not r or not s or overload.compare("!=", INT, s[0], 0) is not True:
        return None
    return call(
        overload,
        "@redfrac",
        REAL,
        INT,
        _scaled(overload, r[0], s[1]),
        _scaled(overload, s[0], r[1]),
    )


def _power(overload: OverloadContext, base: Value, exponent: Value) -> Value | None:
    visible = parts_of("@cReal", base) and signed(exponent)
    return (
        overload.unsure(base, exponent)
        if visible and Node in (type(base), type(exponent))
        else None
    )


def _reduce(overload: OverloadContext, above: Value, below: Value) -> Value | None:
    """Euclid's algorithm, which the next two continue."""
    if (form := signed(below)) is None:
        return None
    negative, size = form
    if negative:
        negated = call(overload, "-", INT, INT, above)
        return call(overload, "@redfrac", REAL, INT, negated, widened(overload, size, POS))
    divisor = call(overload, "Nat2Pos", POS, NAT, size)
    whole = overload.standard("div", INT, INT, POS)(above, divisor)
    rest = overload.standard("mod", NAT, INT, POS)(above, divisor)
    return overload.standard("@redfracwhr", REAL, NAT, INT, NAT)(size, whole, rest)


def _mixed(overload: OverloadContext, divisor: Value, whole: Value, rest: Value) -> Value | None:
    exact = call(overload, "@equals_zero", BOOL, NAT, rest)
    if type(exact) is Node:
        return None
    if exact:
        return _fraction(overload, whole, 1)
    inverse = call(
        overload, "@redfrac", REAL, INT, as_int(overload, divisor), as_int(overload, rest)
    )
    return overload.standard("@redfrachlp", REAL, REAL, INT)(inverse, whole)


def _add_inverse(overload: OverloadContext, inverse: Value, whole: Value) -> Value | None:
    if (parts := parts_of("@cReal", inverse)) is None:
        return None
    x, p = parts
    above = call(
        overload, "+", INT, INT, widened(overload, p, POS), call(overload, "*", INT, INT, whole, x)
    )
    return _fraction(overload, above, call(overload, "Int2Pos", POS, INT, x))


# Each gives None where no rule applies.
RULES: dict[str, Code] = {
    **dict.fromkeys(("abs", "ceil", "round", "floor", "succ", "pred"), _on_one),
    **dict.fromkeys(("+", "*"), _on_two),
    "-": lambda overload, *args: (_on_one if len(args) == 1 else _on_two)(overload, *args),
    "/": _divide,
    "exp": _power,
    "@cReal": lambda *_: None,
    "@redfrac": _reduce,
    "@redfracwhr": _mixed,
    "@redfrachlp": _add_inverse,
}
