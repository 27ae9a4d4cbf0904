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
from mcrl2_cleave.data.library.site import Site, each
from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL, Sort

_SUCCESSOR: dict[Sort, str] = {POS: "@succ_pos", NAT: "@succ_nat"}
_PREDECESSOR: dict[Sort, str] = {POS: "@pospred", NAT: "@natpred"}


def compare(site: Site, left: Value, right: Value) -> Value:
    sort, name = site.domain[0], site.name
    if sort in _SUCCESSOR:
        result = (_equal if name == "==" else _less)(site, sort, left, right)
        return site.stuck(left, right) if result is None else result
    if sort is INT and (x := signed(left)) and (y := signed(right)):
        if x[0] != y[0]:
            return x[0] and name != "=="
        if x[0] and name != "==":
            x, y = y, x
        return site.compare(name, POS if x[0] else NAT, x[1], y[1])
    if sort is REAL and (r := parts_of("@cReal", left)) and (s := parts_of("@cReal", right)):
        pairs = (r[0], s[1]), (s[0], r[1])
        products = [call(site, "*", INT, INT, n, widened(site, d, POS)) for n, d in pairs]
        return site.compare(name, INT, *products)
    return site.stuck(left, right)


def _equal(site: Site, sort: Sort, left: Value, right: Value) -> Value | None:
    if before(left) is None and before(right) is None:
        return None
    if (1 if sort is POS else 0) in (left, right):
        return False
    lower = [before(n) if type(n) is Node else n - 1 for n in (left, right)]
    return None if None in lower else site.compare("==", sort, *lower)


def _less(site: Site, sort: Sort, left: Value, right: Value) -> Value | None:
    least, lower_left, lower_right = int(sort is POS), before(left), before(right)
    if lower_left is not None and lower_right is not None:
        return site.unsure(left, right)  # two rules apply, and their results differ in form
    if site.name == "<":
        if lower_left is not None:
            room = site.compare("<", sort, least + 1, right)
            lower = call(site, _PREDECESSOR[sort], sort, sort, right)
            return room is not False and site.both(room, site.compare("<", sort, lower_left, lower))
        if lower_right is not None:
            return site.compare("<=", sort, left, lower_right)
        return False if right == least else None
    if left == least:
        return True
    if lower_left is not None:
        return site.compare("<", sort, lower_left, right)
    if lower_right is None:
        return None
    rest = site.compare("<=", sort, call(site, _PREDECESSOR[sort], sort, sort, left), lower_right)
    return site.either(call(site, "@equals_one", BOOL, POS, left), rest) if sort is POS else rest


def _convert(site: Site, number: Value) -> Value | None:
    source, target = site.domain[0], site.result
    if source is REAL:
        parts = parts_of("@cReal", number)
        if not parts or parts[1] != 1:
            return site.unsure(number) if parts and type(parts[1]) is Node else None
        return (
            parts[0] if target is INT else call(site, f"Int2{site.name[5:]}", target, INT, parts[0])
        )
    if target is REAL:
        return site.standard("@cReal", REAL, INT, POS)(widened(site, number, source), 1)
    if target is INT:
        return widened(site, number, source)
    if source is INT and (parts := parts_of("@cInt", number)):
        return parts[0] if target is NAT else call(site, "Nat2Pos", POS, NAT, parts[0])
    if source is POS and number.op.name in ("@succ_pos", "succ"):
        inner = number.args[0] if number.op.name == "succ" else as_nat(site, number.args[0])
        return call(site, "@succ_nat", NAT, NAT, inner)
    return None


def _extreme(site: Site, left: Value, right: Value) -> Value | None:
    first, second = site.domain
    if first is second:
        test = site.compare("<" if first is REAL else "<=", first, left, right)
        return site.choose(test, *((left, right) if site.name == "min" else (right, left)))
    if INT not in site.domain:
        positive, natural = (left, right) if first is POS else (right, left)
        test = site.compare("<=", NAT, natural, as_nat(site, positive))
        return site.choose(test, positive, call(site, "Nat2Pos", POS, NAT, natural))
    if (form := signed(left if first is INT else right)) is None:
        return None
    if form[0]:
        return right if first is INT else left
    operands = (form[1], right) if first is INT else (left, form[1])
    domain = [NAT if sort is INT else sort for sort in site.domain]
    return site.standard("max", site.result, *domain)(*operands)


def _add(site: Site, left: Value, right: Value) -> Value | None:
    if site.name != "+":
        return site.standard("+", site.result, *site.domain)(left, right)
    if site.domain == (POS, NAT):
        return site.standard("+", POS, NAT, POS)(right, left)
    if site.result is INT:
        if not (x := signed(left)) or not (y := signed(right)):
            return None
        if x[0] != y[0]:
            natural, positive = (y[1], x[1]) if x[0] else (x[1], y[1])
            return call(site, "-", INT, NAT, natural, as_nat(site, positive))
        sort, sign = (POS, as_negative) if x[0] else (NAT, as_int)
        return sign(site, call(site, "+", sort, sort, x[1], y[1]))
    if (lower := before(left)) is not None:
        left = lower
    elif (lower := before(right)) is not None:
        right = lower
    else:
        return None
    total = site.standard("+", site.result, *site.domain)(left, right)
    return call(site, _SUCCESSOR[site.result], site.result, site.result, total)


def _minus(site: Site, *args: Value) -> Value | None:
    sort = site.domain[0]
    if len(args) == 1:
        return _negate(site, sort, args[0])
    left, right = args
    if sort is INT:
        return call(site, "+", INT, INT, left, call(site, "-", INT, INT, right))
    naturals = [as_nat(site, n) if sort is POS else n for n in args]
    if site.compare("<=", sort, right, left) is True:
        return as_int(site, call(site, "@monus", NAT, NAT, *naturals))
    if site.compare("<", sort, left, right) is True:
        return call(site, "-", INT, NAT, call(site, "@monus", NAT, NAT, *reversed(naturals)))
    return None


def _negate(site: Site, sort: Sort, number: Value) -> Value | None:
    if sort is POS:
        return as_negative(site, number)
    if sort is NAT:
        return before(number) and as_negative(site, call(site, "Nat2Pos", POS, NAT, number))
    if (form := signed(number)) is None:
        return None
    return widened(site, form[1], POS) if form[0] else call(site, "-", INT, NAT, form[1])


def _multiply(site: Site, left: Value, right: Value) -> Value | None:
    if site.result is not INT or not (x := signed(left)) or not (y := signed(right)):
        return None
    if x[0] == y[0]:
        sort = POS if x[0] else NAT
        return widened(site, call(site, "*", sort, sort, x[1], y[1]), sort)
    positive, natural = (x[1], y[1]) if x[0] else (y[1], x[1])
    return call(site, "-", INT, NAT, call(site, "*", NAT, NAT, as_nat(site, positive), natural))


def _divide(site: Site, left: Value, right: Value) -> Value | None:
    if site.domain[0] is not INT or not (form := signed(left)):
        return None
    natural = call(site, "pred", NAT, POS, form[1]) if form[0] else form[1]
    result = site.standard(site.name, NAT, NAT, POS)(natural, right)
    if not form[0]:
        return as_int(site, result) if site.name == "div" else result
    above = call(site, "succ", POS, NAT, result)
    if site.name == "div":
        return as_negative(site, above)
    return call(site, "Int2Nat", NAT, INT, call(site, "-", INT, POS, right, above))


def _step(site: Site, number: Value) -> Value | None:
    """`succ`, `pred` and `abs`."""
    name, sort = site.name, site.domain[0]
    if (name, sort) == ("succ", POS):
        return call(site, "@succ_pos", POS, POS, number)
    if (name, sort) == ("pred", NAT):
        lower = as_int(site, call(site, "@natpred", NAT, NAT, number))
        return site.choose(call(site, "@equals_zero", BOOL, NAT, number), -1, lower)
    if sort is not INT or not (form := signed(number)):
        return None
    negative, size = form
    if name == "abs":
        return as_nat(site, size) if negative else size
    if name == "pred" and negative:
        return as_negative(site, call(site, "succ", POS, POS, size))
    if name == "pred":
        return call(site, "pred", INT, NAT, size)
    if negative:
        return call(site, "-", INT, NAT, call(site, "pred", NAT, POS, size))
    return as_int(site, call(site, "@succ_nat", NAT, NAT, size))


def _is_least(site: Site, number: Value) -> Value | None:
    if before(number) is None or (site.name, site.domain[0]) == ("@equals_one", NAT):
        return None
    return site.name == "@not_equals_zero"


def _swap_zero(site: Site, usual: Value, listed: Value) -> Value:
    result = site.choose(site.compare("==", NAT, listed, usual), 0, listed)
    result = site.choose(call(site, "@equals_zero", BOOL, NAT, usual), listed, result)
    return site.choose(call(site, "@equals_zero", BOOL, NAT, listed), usual, result)


def _power(site: Site, base: Value, exponent: Value) -> Value | None:
    sort = site.result
    if sort is INT:
        if (form := signed(base)) is None:
            return None
        if not form[0]:
            return as_int(site, call(site, "exp", NAT, NAT, form[1], exponent))
        size = site.standard("exp", POS, POS, NAT)(form[1], exponent)
        odd = call(site, "@is_odd", BOOL, NAT, exponent)
        return site.choose(odd, as_negative(site, size), widened(site, size, POS))
    if type(exponent) is Node:
        return None
    if exponent <= 1:
        return base if exponent else 1
    square = call(site, "*", sort, sort, base, base)
    rest = site.standard("exp", sort, sort, NAT)(square, exponent // 2)
    return call(site, "*", sort, sort, base, rest) if exponent % 2 else rest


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


def evaluate(site: Site, *args: Value) -> Value:
    """An operation that an undefined operand, or its own partiality, leaves without a number."""
    rule = _RULES.get(site.name)
    if REAL in (site.result, site.domain[0]) and rule not in (_convert, _extreme):
        rule = open_reals.RULES.get(site.name)
    result = site.unsure(*args) if rule is None else rule(site, *args)
    return site.stuck(*args) if result is None else result
