"""Arithmetic where an operand is undefined or unknown.

mCRL2 can still see part of such a number: that it is a successor, or its sign. A few rules use
that, so that `0 <= head([])` holds and `#(1 |> tail([])) == 0` does not.
"""

from __future__ import annotations

from mcrl2_cleave.engines.builtin.library.site import Site
from mcrl2_cleave.engines.builtin.values import Node
from mcrl2_cleave.engines.builtin.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL, Sort

_SUCCESSOR: dict[Sort, str] = {POS: "@succ_pos", NAT: "@succ_nat"}
_PREDECESSOR: dict[Sort, str] = {POS: "@pospred", NAT: "@natpred"}


def parts_of(constructor: str, number: Value) -> tuple[Value, ...] | None:
    """The arguments that make a number from this constructor, if it can."""
    if type(number) is Node:
        return number.args if number.op.name == constructor else None
    if constructor == "@cReal":
        return number.numerator, number.denominator
    fits = {"@cInt": number >= 0, "@cNeg": number < 0, "@cNat": number > 0}.get(constructor)
    return (abs(number),) if fits else None


def _before(number: Value) -> Value | None:
    """What an undefined number is visibly the successor of."""
    visible = type(number) is Node and number.op.name in ("@succ_pos", "@succ_nat")
    return number.args[0] if visible else None


def _signed(number: Value) -> tuple[bool, Value] | None:
    """Whether an Int is negative, and its magnitude: then a Pos, and otherwise a Nat."""
    if parts := parts_of("@cNeg", number):
        return True, parts[0]
    return (False, parts[0]) if (parts := parts_of("@cInt", number)) else None


def _call(site: Site, name: str, result: Sort, sort: Sort, *args: Value) -> Value:
    """Apply the overload whose arguments all have one sort."""
    return site.standard(name, result, *[sort] * len(args))(*args)


def _nat(site: Site, positive: Value) -> Value:
    return _call(site, "Pos2Nat", NAT, POS, positive)


def _int(site: Site, natural: Value) -> Value:
    return _call(site, "@cInt", INT, NAT, natural)


def _neg(site: Site, positive: Value) -> Value:
    return _call(site, "@cNeg", INT, POS, positive)


def _widened(site: Site, number: Value, sort: Sort) -> Value:
    """A Pos, Nat or Int as an Int."""
    return number if sort is INT else _int(site, _nat(site, number) if sort is POS else number)


def compare(site: Site, left: Value, right: Value) -> Value:
    sort, name = site.domain[0], site.name
    if sort in _SUCCESSOR:
        result = (_equal if name == "==" else _less)(site, sort, left, right)
        return site.stuck(left, right) if result is None else result
    if sort is INT and (x := _signed(left)) and (y := _signed(right)):
        if x[0] != y[0]:
            return x[0] and name != "=="
        if x[0] and name != "==":
            x, y = y, x
        return site.compare(name, POS if x[0] else NAT, x[1], y[1])
    if sort is REAL and (r := parts_of("@cReal", left)) and (s := parts_of("@cReal", right)):
        pairs = (r[0], s[1]), (s[0], r[1])
        products = [_call(site, "*", INT, INT, n, _widened(site, d, POS)) for n, d in pairs]
        return site.compare(name, INT, *products)
    return site.stuck(left, right)


def _equal(site: Site, sort: Sort, left: Value, right: Value) -> Value | None:
    if _before(left) is None and _before(right) is None:
        return None
    if (1 if sort is POS else 0) in (left, right):
        return False
    lower = [_before(n) if type(n) is Node else n - 1 for n in (left, right)]
    return None if None in lower else site.compare("==", sort, *lower)


def _less(site: Site, sort: Sort, left: Value, right: Value) -> Value | None:
    least, lower_left, lower_right = int(sort is POS), _before(left), _before(right)
    if lower_left is not None and lower_right is not None:
        return site.unsure(left, right)  # two rules apply, and their results differ in form
    if site.name == "<":
        if lower_left is not None:
            room = site.compare("<", sort, least + 1, right)
            lower = _call(site, _PREDECESSOR[sort], sort, sort, right)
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
    rest = site.compare("<=", sort, _call(site, _PREDECESSOR[sort], sort, sort, left), lower_right)
    return site.either(_call(site, "@equals_one", BOOL, POS, left), rest) if sort is POS else rest


def _convert(site: Site, number: Value) -> Value | None:
    source, target = site.domain[0], site.result
    if source is REAL:
        parts = parts_of("@cReal", number)
        if not parts or parts[1] != 1:
            return site.unsure(number) if parts and type(parts[1]) is Node else None
        return (
            parts[0]
            if target is INT
            else _call(site, f"Int2{site.name[5:]}", target, INT, parts[0])
        )
    if target is REAL:
        return site.standard("@cReal", REAL, INT, POS)(_widened(site, number, source), 1)
    if target is INT:
        return _widened(site, number, source)
    if source is INT and (parts := parts_of("@cInt", number)):
        return parts[0] if target is NAT else _call(site, "Nat2Pos", POS, NAT, parts[0])
    if source is POS and number.op.name in ("@succ_pos", "succ"):
        inner = number.args[0] if number.op.name == "succ" else _nat(site, number.args[0])
        return _call(site, "@succ_nat", NAT, NAT, inner)
    return None


def _extreme(site: Site, left: Value, right: Value) -> Value | None:
    first, second = site.domain
    if first is second:
        test = site.compare("<" if first is REAL else "<=", first, left, right)
        return site.choose(test, *((left, right) if site.name == "min" else (right, left)))
    if INT not in site.domain:
        positive, natural = (left, right) if first is POS else (right, left)
        test = site.compare("<=", NAT, natural, _nat(site, positive))
        return site.choose(test, positive, _call(site, "Nat2Pos", POS, NAT, natural))
    if (signed := _signed(left if first is INT else right)) is None:
        return None
    if signed[0]:
        return right if first is INT else left
    operands = (signed[1], right) if first is INT else (left, signed[1])
    domain = [NAT if sort is INT else sort for sort in site.domain]
    return site.standard("max", site.result, *domain)(*operands)


def _add(site: Site, left: Value, right: Value) -> Value | None:
    if site.name != "+":
        return site.standard("+", site.result, *site.domain)(left, right)
    if site.domain == (POS, NAT):
        return site.standard("+", POS, NAT, POS)(right, left)
    if site.result is INT:
        if not (x := _signed(left)) or not (y := _signed(right)):
            return None
        if x[0] != y[0]:
            natural, positive = (y[1], x[1]) if x[0] else (x[1], y[1])
            return _call(site, "-", INT, NAT, natural, _nat(site, positive))
        sort, sign = (POS, _neg) if x[0] else (NAT, _int)
        return sign(site, _call(site, "+", sort, sort, x[1], y[1]))
    if (lower := _before(left)) is not None:
        left = lower
    elif (lower := _before(right)) is not None:
        right = lower
    else:
        return None
    total = site.standard("+", site.result, *site.domain)(left, right)
    return _call(site, _SUCCESSOR[site.result], site.result, site.result, total)


def _minus(site: Site, *args: Value) -> Value | None:
    sort = site.domain[0]
    if len(args) == 1:
        return _negate(site, sort, args[0])
    left, right = args
    if sort is INT:
        return _call(site, "+", INT, INT, left, _call(site, "-", INT, INT, right))
    naturals = [_nat(site, n) if sort is POS else n for n in args]
    if site.compare("<=", sort, right, left) is True:
        return _int(site, _call(site, "@monus", NAT, NAT, *naturals))
    if site.compare("<", sort, left, right) is True:
        return _call(site, "-", INT, NAT, _call(site, "@monus", NAT, NAT, *reversed(naturals)))
    return None


def _negate(site: Site, sort: Sort, number: Value) -> Value | None:
    if sort is POS:
        return _neg(site, number)
    if sort is NAT:
        return _before(number) and _neg(site, _call(site, "Nat2Pos", POS, NAT, number))
    if (signed := _signed(number)) is None:
        return None
    return _widened(site, signed[1], POS) if signed[0] else _call(site, "-", INT, NAT, signed[1])


def _multiply(site: Site, left: Value, right: Value) -> Value | None:
    if site.result is not INT or not (x := _signed(left)) or not (y := _signed(right)):
        return None
    if x[0] == y[0]:
        sort = POS if x[0] else NAT
        return _widened(site, _call(site, "*", sort, sort, x[1], y[1]), sort)
    positive, natural = (x[1], y[1]) if x[0] else (y[1], x[1])
    return _call(site, "-", INT, NAT, _call(site, "*", NAT, NAT, _nat(site, positive), natural))


def _divide(site: Site, left: Value, right: Value) -> Value | None:
    if site.domain[0] is not INT or not (signed := _signed(left)):
        return None
    natural = _call(site, "pred", NAT, POS, signed[1]) if signed[0] else signed[1]
    result = site.standard(site.name, NAT, NAT, POS)(natural, right)
    if not signed[0]:
        return _int(site, result) if site.name == "div" else result
    above = _call(site, "succ", POS, NAT, result)
    if site.name == "div":
        return _neg(site, above)
    return _call(site, "Int2Nat", NAT, INT, _call(site, "-", INT, POS, right, above))


def _step(site: Site, number: Value) -> Value | None:
    """`succ`, `pred` and `abs`."""
    name, sort = site.name, site.domain[0]
    if (name, sort) == ("succ", POS):
        return _call(site, "@succ_pos", POS, POS, number)
    if (name, sort) == ("pred", NAT):
        lower = _int(site, _call(site, "@natpred", NAT, NAT, number))
        return site.choose(_call(site, "@equals_zero", BOOL, NAT, number), -1, lower)
    if sort is not INT or not (signed := _signed(number)):
        return None
    negative, size = signed
    if name == "abs":
        return _nat(site, size) if negative else size
    if name == "pred" and negative:
        return _neg(site, _call(site, "succ", POS, POS, size))
    if name == "pred":
        return _call(site, "pred", INT, NAT, size)
    if negative:
        return _call(site, "-", INT, NAT, _call(site, "pred", NAT, POS, size))
    return _int(site, _call(site, "@succ_nat", NAT, NAT, size))


def _is_least(site: Site, number: Value) -> Value | None:
    if _before(number) is None or (site.name, site.domain[0]) == ("@equals_one", NAT):
        return None
    return site.name == "@not_equals_zero"


def _swap_zero(site: Site, usual: Value, listed: Value) -> Value:
    result = site.choose(site.compare("==", NAT, listed, usual), 0, listed)
    result = site.choose(_call(site, "@equals_zero", BOOL, NAT, usual), listed, result)
    return site.choose(_call(site, "@equals_zero", BOOL, NAT, listed), usual, result)


def _on_reals(site: Site, *args: Value) -> Value | None:
    """Only operands of which nothing is visible are modelled, and division by zero."""
    name = site.name
    if name == "*" and 0 in args:
        return 0
    if name in ("/", "exp") and (args[1] == 0 if name == "/" else Node not in map(type, args)):
        return None
    if name == "abs":
        negated = _call(site, "-", REAL, REAL, *args)
        return site.choose(site.compare("<", REAL, args[0], 0), negated, *args)
    if name == "ceil":
        below = _call(site, "floor", INT, REAL, _call(site, "-", REAL, REAL, *args))
        return _call(site, "-", INT, INT, below)
    opaque = [n for n in args if type(n) is Node and n.op.name not in ("@cReal", "@cInt", "@cNeg")]
    if opaque and site.domain[0] is REAL and name != "round":
        return None
    return site.unsure(*args)


_CONVERSIONS = [
    f"{source}2{target}"
    for source in ("Pos", "Nat", "Int", "Real")
    for target in ("Pos", "Nat", "Int", "Real")
]
_NO_RULES = "@cInt @cNeg @cReal @cNat @succ_pos @succ_nat @monus @is_odd @div2 sqrt"
# Each gives None where no rule applies.
_RULES: dict[str, Code] = {
    **dict.fromkeys(_NO_RULES.split(), lambda *_: None),
    **dict.fromkeys(_CONVERSIONS, _convert),
    **dict.fromkeys(("min", "max"), _extreme),
    **dict.fromkeys(("+", "@plus_pos", "@plus_nat"), _add),
    **dict.fromkeys(("div", "mod"), _divide),
    **dict.fromkeys(("succ", "pred", "abs"), _step),
    **dict.fromkeys(("@equals_zero", "@not_equals_zero", "@equals_one"), _is_least),
    **dict.fromkeys(_PREDECESSOR.values(), lambda _, number: _before(number)),
    "-": _minus,
    "*": _multiply,
    "@swap_zero": _swap_zero,
}


def evaluate(site: Site, *args: Value) -> Value:
    """An operation that an undefined operand, or its own partiality, leaves without a number."""
    rule = _RULES.get(site.name)
    if (site.name == "/" or site.domain[0] is REAL) and rule not in (_convert, _extreme):
        rule = _on_reals
    elif site.name == "exp" and site.domain[0] is not INT and type(args[1]) is Node:
        return site.stuck(*args)
    result = site.unsure(*args) if rule is None else rule(site, *args)
    return site.stuck(*args) if result is None else result
