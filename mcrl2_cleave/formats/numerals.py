"""The constructors with which mCRL2 spells numbers: machine words, and binary digits."""

from __future__ import annotations

from collections.abc import Callable

from mcrl2_cleave.lps.operators import FALSE, TRUE
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, WORD, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term

_WORD_BITS = 64


def _constructor(name: str, result: Sort, *domain: Sort) -> Symbol:
    return Symbol(name, FunctionSort(domain, result))


_FIRST_WORD: dict[Sort, Symbol] = {
    POS: _constructor("@most_significant_digit", POS, WORD),
    NAT: _constructor("@most_significant_digitNat", NAT, WORD),
}
_NEXT_WORD: dict[Sort, Symbol] = {
    sort: _constructor("@concat_digit", sort, sort, WORD) for sort in (POS, NAT)
}
_NON_NEGATIVE = _constructor("@cInt", INT, NAT)
_NEGATIVE = _constructor("@cNeg", INT, POS)
_DOUBLE = _constructor("@cDub", POS, BOOL, POS)

CONSTANTS: dict[Term, Number] = {
    Symbol("@c0", NAT): Number(0, NAT),
    Symbol("@c1", POS): Number(1, POS),
    Symbol("@zero_word", WORD): Number(0, WORD),
    Symbol("@one_word", WORD): Number(1, WORD),
}

_VALUES: dict[Term, Callable[..., int]] = {
    **dict.fromkeys(_FIRST_WORD.values(), lambda word: word),
    **dict.fromkeys(_NEXT_WORD.values(), lambda high, word: high << _WORD_BITS | word),
    _constructor("@cNat", NAT, POS): lambda positive: positive,
    _NON_NEGATIVE: lambda natural: natural,
    _NEGATIVE: lambda positive: -positive,
    _DOUBLE: lambda bit, high: 2 * high + bit,
}


def literal(application: Apply) -> Number | None:
    """The number that an application spells, if its arguments are literals already."""
    value_of = _VALUES.get(application.head)
    if value_of is None:
        return None
    digits = []
    for argument in application.arguments:
        if isinstance(argument, Number):
            digits.append(argument.value)
        elif argument in (TRUE, FALSE):
            digits.append(int(argument is TRUE))
        else:
            return None
    return Number(value_of(*digits), application.sort)


def spelling(number: Number) -> tuple[Term, ...]:
    """The outermost constructor of a Pos, Nat or Int in machine words, and its arguments."""
    value, sort = number.value, number.sort
    if sort is INT:
        if value < 0:
            return _NEGATIVE, Number(-value, POS)
        return _NON_NEGATIVE, Number(value, NAT)
    if value < (1 if sort is POS else 0):
        raise ValueError(f"{number!r} is outside its sort")
    high, word = divmod(value, 1 << _WORD_BITS)
    if high:
        return _NEXT_WORD[sort], Number(high, sort), Number(word, WORD)
    return _FIRST_WORD[sort], Number(word, WORD)
