"""Arithmetic on reals where an operand is undefined or unknown, or a divisor is zero."""

from __future__ import annotations

from mcrl2_cleave.data.library.number_forms import (
    as_int,
    call,
    parts_of,
    signed,
    widened,
)
from mcrl2_cleave.data.library.site import Site
from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL


def _fraction(site: Site, numerator: Value, denominator: Value) -> Value:
    return site.standard("@cReal", REAL, INT, POS)(numerator, denominator)


def _scaled(site: Site, number: Value, positive: Value) -> Value:
    return call(site, "*", INT, INT, number, widened(site, positive, POS))


def _on_one(site: Site, real: Value) -> Value | None:
    name = site.name
    if name == "abs":
        negated = call(site, "-", REAL, REAL, real)
        return site.choose(site.compare("<", REAL, real, 0), negated, real)
    if name == "ceil":
        below = call(site, "floor", INT, REAL, call(site, "-", REAL, REAL, real))
        return call(site, "-", INT, INT, below)
    if name == "round":
        return call(
            site, "floor", INT, REAL, call(site, "+", REAL, REAL, real, _fraction(site, 1, 2))
        )
    if (parts := parts_of("@cReal", real)) is None:
        return None
    x, p = parts
    if name == "floor":
        return site.standard("div", INT, INT, POS)(x, p)
    if name == "-":
        return _fraction(site, call(site, "-", INT, INT, x), p)
    step = "+" if name == "succ" else "-"
    return _fraction(site, call(site, step, INT, INT, x, widened(site, p, POS)), p)


def _on_two(site: Site, left: Value, right: Value) -> Value | None:
    name, r, s = site.name, parts_of("@cReal", left), parts_of("@cReal", right)
    if name == "*" and 0 in (left, right):
        return site.unsure(left, right) if r and s else 0  # with both parts, two rules apply
    if not r or not s:
        return None
    (x, p), (y, q) = r, s
    if name == "*":
        above = call(site, "*", INT, INT, x, y)
    else:
        above = call(site, name, INT, INT, _scaled(site, x, q), _scaled(site, y, p))
    below = widened(site, call(site, "*", POS, POS, p, q), POS)
    return call(site, "@redfrac", REAL, INT, above, below)


def _divide(site: Site, left: Value, right: Value) -> Value | None:
    sort = site.domain[0]
    if sort is not REAL:
        if sort is not POS and site.compare("!=", sort, right, 0) is not True:
            return None
        return call(site, "@redfrac", REAL, INT, *[widened(site, n, sort) for n in (left, right)])
    r, s = parts_of("@cReal", left), parts_of("@cReal", right)
    if not r or not s or site.compare("!=", INT, s[0], 0) is not True:
        return None
    return call(site, "@redfrac", REAL, INT, _scaled(site, r[0], s[1]), _scaled(site, s[0], r[1]))


def _power(site: Site, base: Value, exponent: Value) -> Value | None:
    visible = parts_of("@cReal", base) and signed(exponent)
    return site.unsure(base, exponent) if visible and Node in (type(base), type(exponent)) else None


def _reduce(site: Site, above: Value, below: Value) -> Value | None:
    """Euclid's algorithm, which the next two continue."""
    if (form := signed(below)) is None:
        return None
    negative, size = form
    if negative:
        negated = call(site, "-", INT, INT, above)
        return call(site, "@redfrac", REAL, INT, negated, widened(site, size, POS))
    divisor = call(site, "Nat2Pos", POS, NAT, size)
    whole = site.standard("div", INT, INT, POS)(above, divisor)
    rest = site.standard("mod", NAT, INT, POS)(above, divisor)
    return site.standard("@redfracwhr", REAL, NAT, INT, NAT)(size, whole, rest)


def _mixed(site: Site, divisor: Value, whole: Value, rest: Value) -> Value | None:
    exact = call(site, "@equals_zero", BOOL, NAT, rest)
    if type(exact) is Node:
        return None
    if exact:
        return _fraction(site, whole, 1)
    inverse = call(site, "@redfrac", REAL, INT, as_int(site, divisor), as_int(site, rest))
    return site.standard("@redfrachlp", REAL, REAL, INT)(inverse, whole)


def _add_inverse(site: Site, inverse: Value, whole: Value) -> Value | None:
    if (parts := parts_of("@cReal", inverse)) is None:
        return None
    x, p = parts
    above = call(site, "+", INT, INT, widened(site, p, POS), call(site, "*", INT, INT, whole, x))
    return _fraction(site, above, call(site, "Int2Pos", POS, INT, x))


# Each gives None where no rule applies.
RULES: dict[str, Code] = {
    **dict.fromkeys(("abs", "ceil", "round", "floor", "succ", "pred"), _on_one),
    **dict.fromkeys(("+", "*"), _on_two),
    "-": lambda site, *args: (_on_one if len(args) == 1 else _on_two)(site, *args),
    "/": _divide,
    "exp": _power,
    "@cReal": lambda *_: None,
    "@redfrac": _reduce,
    "@redfracwhr": _mixed,
    "@redfrachlp": _add_inverse,
}
