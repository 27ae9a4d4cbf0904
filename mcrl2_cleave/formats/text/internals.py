"""What the toolset's internal symbols mean, in terms of symbols that text can name.

Rewriting open terms, as `mcrl22lps` and `lpsrewr` do, leaves them behind; `@` cannot be parsed.
"""

from __future__ import annotations

from collections.abc import Callable

from mcrl2_cleave.formats.text.notation import is_named
from mcrl2_cleave.lps.operators import FALSE, TRUE, call, equality, operands
from mcrl2_cleave.lps.sorts import (
    BOOL,
    INT,
    NAT,
    NUMERIC,
    POS,
    REAL,
    WORD,
    BasicSort,
    ContainerKind,
    ContainerSort,
    FunctionSort,
    Sort,
)
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable

_ZERO = Number(0, NAT)
_ONE = Number(1, POS)
_CONSTANTS: dict[str, Term] = {"@c0": _ZERO, "@c1": _ONE}
_CONSTANT_FUNCTIONS = {"@false_": FALSE, "@true_": TRUE, "@zero_": _ZERO, "@one_": Number(1, NAT)}


def converted(term: Term, sort: Sort) -> Term:
    """`term` as another numeric sort, by the conversion that users can call."""
    if term.sort is sort:
        return term
    assert isinstance(term.sort, BasicSort)
    assert isinstance(sort, BasicSort)
    return call(f"{term.sort.name}2{sort.name}", sort, term)


def helper(sort: Sort) -> Variable:
    """A variable that no term has free. The writer gives it a name, as to any that needs one."""
    return Variable("@_x", sort)


def meaning(term: Term) -> Term | None:
    """An equal term of the same sort without the internal symbol at its top, if one is known."""
    if isinstance(term, Symbol):
        if term.name in _CONSTANT_FUNCTIONS and isinstance(term.sort, FunctionSort):
            return _function(term, lambda _: _CONSTANT_FUNCTIONS[term.name])
        return _CONSTANTS.get(term.name)
    if not isinstance(term, Apply) or not isinstance(term.head, Symbol):
        return None
    name, arguments = term.head.name, term.arguments
    if name in _CONSTANT_FUNCTIONS:
        return _CONSTANT_FUNCTIONS[name]
    if name in _POINTWISE:
        return _function(term, lambda x: _POINTWISE[name](*(_at(f, x) for f in arguments)))
    if name in _CONTAINERS:
        return _CONTAINERS[name](term.sort, *arguments)
    if name in _ARITHMETIC and (result := _ARITHMETIC[name](*arguments)) is not None:
        return converted(result, term.sort) if term.sort in NUMERIC else result
    return None


def _function(like: Term, body: Callable[[Term], Term]) -> Term:
    assert isinstance(like.sort, FunctionSort)
    x = helper(like.sort.domain[0])
    return Binder("lambda", (x,), body(x))


def _at(function: Term, point: Term) -> Term:
    return Apply(function, (point,))


def _if(condition: Term, then: Term, otherwise: Term) -> Term:
    return call("if", then.sort, condition, then, otherwise)


def _plus(left: Term, right: Term) -> Term:
    return call("+", left.sort, left, converted(right, left.sort))


def _minus(left: Term, right: Term) -> Term:
    return call("-", INT, left, converted(right, left.sort))


def _monus(left: Term, right: Term) -> Term:
    return call("max", NAT, _ZERO, _minus(left, right))


def _succ(number: Term) -> Term:
    return call("succ", POS, number)


def _times(left: Term, right: Term) -> Term:
    return call("*", left.sort, left, right)


def _divided(left: Term, right: Term) -> Term:
    return call("/", REAL, converted(left, INT), converted(right, INT))


def _bit(condition: Term) -> Term:
    return _if(condition, Number(1, NAT), _ZERO)


def _swap_zero(default: Term, count: Term) -> Term:
    return _if(equality(count, _ZERO), default, _if(equality(count, default), _ZERO, count))


def _pair_member(name: str, pair: Term) -> Term | None:
    division = operands(pair, "@divmod_aux") or operands(pair, "@divmod")
    return call(name, NAT, converted(division[0], NAT), division[1]) if division else None


def _append_digit(number: Term, digit: Term) -> Term | None:
    if not isinstance(digit, Number) or digit.sort is not WORD:
        return None
    shifted = _times(converted(number, NAT), Number(2**64, NAT))
    return _plus(shifted, Number(digit.value, NAT))


_ARITHMETIC: dict[str, Callable[..., Term | None]] = {
    "@cNat": lambda p: p,
    "@cInt": lambda n: n,
    "@cNeg": lambda p: call("-", INT, p),
    "@cReal": lambda x, p: x if p is _ONE else _divided(x, p),
    "@cDub": lambda b, p: call("+", POS, _times(Number(2, POS), p), _bit(b)),
    "@concat_digit": _append_digit,
    "@succ_pos": _succ,
    "@succ_nat": _succ,
    "@plus_pos": _plus,
    "@plus_nat": _plus,
    "@add_with_carry": lambda m, n: _succ(_plus(m, n)),
    "@addc": lambda b, p, q: call("+", POS, _plus(p, q), _bit(b)),
    "@times_ordered": _times,
    "@pospred": lambda p: call("max", POS, _ONE, _minus(p, _ONE)),
    "@natpred": lambda n: _monus(n, _ONE),
    "@monus": _monus,
    "@equals_zero": lambda n: equality(n, _ZERO),
    "@not_equals_zero": lambda n: call("!=", BOOL, n, _ZERO),
    "@equals_one": lambda n: equality(n, Number(1, n.sort)),
    "@is_odd": lambda n: equality(call("mod", NAT, n, Number(2, POS)), Number(1, NAT)),
    "@div2": lambda n: call("div", NAT, n, Number(2, POS)),
    "@first": lambda pair: _pair_member("div", pair),
    "@last": lambda pair: _pair_member("mod", pair),
    "@swap_zero": _swap_zero,
    "@redfrac": _divided,
    "@redfracwhr": lambda n, x, m: _plus(converted(x, REAL), _divided(m, n)),
    "@redfrachlp": lambda r, x: _plus(
        converted(x, REAL), call("/", REAL, converted(_ONE, REAL), r)
    ),
}

_POINTWISE: dict[str, Callable[..., Term]] = {
    "@not_": lambda b: call("!", BOOL, b),
    "@and_": lambda b, c: call("&&", BOOL, b, c),
    "@or_": lambda b, c: call("||", BOOL, b, c),
    "@add_": _plus,
    "@min_": lambda m, n: call("min", NAT, m, n),
    "@monus_": _monus,
    "@Nat2Bool_": lambda n: call("!=", BOOL, n, _ZERO),
    "@Bool2Nat_": _bit,
}


def _container(kind: ContainerKind, sort: ContainerSort) -> ContainerSort:
    return ContainerSort(kind, sort.element)


def _set(sort: ContainerSort, function: Term, finite: Term) -> Term:
    """The elements of `finite` are the exceptions to `function`."""
    if is_named(function, "@true_"):
        return call("!", sort, _from_finite(sort, finite))
    # Undoing the rewrite step, where possible, keeps the form that labels show.
    if negated := operands(function, "@not_"):
        return call("!", sort, call("@set", sort, negated[0], finite))
    for name, sign in (("@or_", "+"), ("@and_", "*")):
        if (parts := operands(function, name)) and is_named(finite, "{}"):
            return call(sign, sort, *(call("@set", sort, part, finite) for part in parts))
    if not is_named(finite, "{}"):
        # With finite sets as their other operands, these operations keep the function as it is.
        plain, listed = (
            call("@set", sort, function, Symbol("{}", finite.sort)),
            _from_finite(sort, finite),
        )
        added, removed = call("-", sort, listed, plain), call("*", sort, listed, plain)
        return call("-", sort, call("+", sort, plain, added), removed)
    if isinstance(function, Binder):
        return Binder("set", function.variables, function.body)
    x = helper(sort.element)
    return Binder("set", (x,), _at(function, x))


def _bag(sort: ContainerSort, function: Term, finite: Term) -> Term:
    if is_named(finite, "{:}") and isinstance(function, Binder):
        return Binder("bag", function.variables, function.body)
    x = helper(sort.element)
    count = _at(function, x)
    if not is_named(finite, "{:}"):
        count = _swap_zero(count, call("count", NAT, x, finite))
    return Binder("bag", (x,), count)


def _from_finite(sort: ContainerSort, finite: Term) -> Term:
    name, default, result = (
        ("@set", "@false_", BOOL) if sort.kind == "Set" else ("@bag", "@zero_", NAT)
    )
    return call(name, sort, Symbol(default, FunctionSort((sort.element,), result)), finite)


def _insert(sort: ContainerSort, element: Term, rest: Term) -> Term:
    return call("+", sort, call("@fset_insert", sort, element, Symbol("{}", sort)), rest)


def _insert_copies(sort: ContainerSort, element: Term, count: Term, rest: Term) -> Term:
    single = call("@fbag_cinsert", sort, element, converted(count, NAT), Symbol("{:}", sort))
    return call("+", sort, single, rest)


def _combine_exceptions(operator: str, sort: ContainerSort, *arguments: Term) -> Term:
    """The exceptions to `f operator g` in the set made from `@set(f, s)` and `@set(g, t)`."""
    f, g, s, t = arguments
    x = helper(sort.element)
    left, right = (call("!=", BOOL, _at(h, x), call("in", BOOL, x, u)) for h, u in ((f, s), (g, t)))
    default = call(operator, BOOL, _at(f, x), _at(g, x))
    differs = call("!=", BOOL, call(operator, BOOL, left, right), default)
    return call("*", sort, call("+", sort, s, t), Binder("set", (x,), differs))


_CONTAINERS: dict[str, Callable[..., Term]] = {
    "@set": _set,
    "@bag": _bag,
    "@setfset": _from_finite,
    "@bagfbag": _from_finite,
    "@setcomp": lambda sort, f: _set(sort, f, Symbol("{}", _container("FSet", sort))),
    "@bagcomp": lambda sort, f: _bag(sort, f, Symbol("{:}", _container("FBag", sort))),
    "@fset_cons": _insert,
    "@fset_insert": _insert,
    "@fset_cinsert": lambda sort, e, b, s: _if(b, _insert(sort, e, s), s),
    "@fbag_cons": _insert_copies,
    "@fbag_insert": _insert_copies,
    "@fbag_cinsert": _insert_copies,
    "@fset_union": lambda sort, *rest: _combine_exceptions("||", sort, *rest),
    "@fset_inter": lambda sort, *rest: _combine_exceptions("&&", sort, *rest),
}
