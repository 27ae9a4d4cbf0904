"""Terms as text from which the toolset infers the same sorts again.

The invariant: on its own, the text of a term has exactly the term's sort, so every overload
resolves as before. Only where the surroundings *impose* that sort is a cast left to the toolset.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from mcrl2_cleave.formats.text.internals import converted, helper, meaning
from mcrl2_cleave.formats.text.names import PrintableNames, identifier, unspellable, write_sort
from mcrl2_cleave.formats.text.notation import (
    BAG_LINKS,
    COMPARISONS,
    INFIX,
    LIST_LINKS,
    PREFIX,
    SET_LINKS,
    digits,
    is_named,
    unchain,
)
from mcrl2_cleave.formats.text.standard import MONOMORPHIC, STANDARD_NAMES, widens_to
from mcrl2_cleave.lps.operators import operator_of
from mcrl2_cleave.lps.sorts import NAT, NUMERIC, POS, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable, Where

MAX_PIECES = 50_000_000
"""Text repeats what a term shares, so a small term can have a text that no disk holds."""

# A term comes with flags: it needs brackets unless it is an atom or a call; its sort is imposed.
_OPERAND = 1
_IMPOSED = 2
# A scope among the pieces holds for the terms after it.
_Pieces = list[str | tuple[Term, int] | PrintableNames]

_EMPTY = frozenset({"[]", "{}", "{:}"})
_ALIKE = COMPARISONS | {"-", "*", "/", "min"}


def _narrowed(term: Term) -> Term | None:
    """The term inside a cast that the type checker adds by itself."""
    if isinstance(term, Number):
        least = POS if term.value > 0 else NAT
        return Number(term.value, least) if term.value >= 0 and term.sort is not least else None
    if not isinstance(term, Apply):
        return None
    name, first = operator_of(term), term.arguments[0]
    if name == "@cInt" or (name == "@cReal" and term.arguments[1] is Number(1, POS)):
        return first
    if name in ("@set", "@bag") and (is_named(first, "@false_") or is_named(first, "@zero_")):
        return term.arguments[1]
    return None


def _leans(term: Term) -> bool:
    """Whether the term's text is shorter where its sort is imposed."""
    return _narrowed(term) is not None or (isinstance(term, Symbol) and term.name in _EMPTY)


def _separated(items: Iterable[tuple[Term, int]], separator: str = ", ") -> _Pieces:
    pieces: _Pieces = []
    for item in items:
        pieces += (item, separator)
    return pieces[:-1]


class TermSpeller:
    """Spells the terms of one scope. A pattern, an equation's left side, must keep its shape."""

    def __init__(
        self, overloads: Mapping[str, Sequence[Sort]], names: PrintableNames, pattern: bool = False
    ) -> None:
        self._overloads = overloads
        self._names = names
        self._pattern = pattern

    def spell(self, term: Term, *, imposed: bool = False) -> str:
        output: list[str] = []
        stack: _Pieces = [(term, _IMPOSED * imposed)]
        while stack:
            piece = stack.pop()
            if isinstance(piece, str):
                output.append(piece)
            elif isinstance(piece, PrintableNames):
                self._names = piece
            elif len(output) > MAX_PIECES:
                raise unspellable(operator_of(term) or "a term", "its text would be too long")
            else:
                stack += reversed(self._pieces(*piece))
        return "".join(output)

    def _pieces(self, term: Term, flags: int) -> _Pieces:
        if isinstance(term, Variable):
            return [self._names[term]]
        if isinstance(term, Number):
            return self._number(term, flags)
        if isinstance(term, Symbol):
            return self._symbol(term, flags)
        if isinstance(term, Apply):
            return self._application(term, flags)
        return self._binding(term)

    def _cast(self, pieces: _Pieces, sort: Sort, flags: int) -> _Pieces:
        """Impose a sort, for which mCRL2 has no syntax, by applying its identity function."""
        if flags & _IMPOSED or self._pattern:
            return pieces
        name = self._names.binding([helper(sort)])[helper(sort)]
        return [f"(lambda {name}: {write_sort(sort)}. {name})(", *pieces, ")"]

    def _number(self, number: Number, flags: int) -> _Pieces:
        text = digits(number.value)
        if number.sort not in NUMERIC or (number.value < 0 and self._pattern):
            raise unspellable("@cNeg" if number.value < 0 else "@word")
        if number.value < 0:
            return [f"({text})" if flags & _OPERAND else text]
        # In a pattern a conversion would stay a call, and match nothing.
        if flags & _IMPOSED or self._pattern or (narrow := _narrowed(number)) is None:
            return [text]
        return [(converted(narrow, number.sort), flags)]

    def _symbol(self, symbol: Symbol, flags: int) -> _Pieces:
        name = symbol.name
        if name in ("true", "false"):
            return [name]
        if name in _EMPTY:
            return self._cast([name], symbol.sort, flags)
        internal = name.startswith("@")
        if internal and (meaning(symbol) is not None or not isinstance(symbol.sort, FunctionSort)):
            return self._internal(symbol, flags)
        if internal or name in INFIX or name in PREFIX:
            assert isinstance(symbol.sort, FunctionSort)
            xs = tuple(Variable(f"@_x{i}", sort) for i, sort in enumerate(symbol.sort.domain))
            return self._binding(Binder("lambda", xs, Apply(symbol, xs)))
        if name in STANDARD_NAMES or len(self._overloads.get(name, ())) > 1:
            return self._cast([name], symbol.sort, flags)
        return [identifier(name)]

    def _internal(self, term: Term, flags: int) -> _Pieces:
        equal = meaning(term)
        if equal is None or (self._pattern and not isinstance(equal, Number)):
            raise unspellable(term.name if isinstance(term, Symbol) else operator_of(term) or "")
        return [(equal, flags)]

    def _binding(self, term: Term) -> _Pieces:
        assert isinstance(term, Binder | Where)
        outer, inner = self._names, self._names.binding(term.variables)
        body: _Pieces = [inner, (term.body, _OPERAND), outer]
        if isinstance(term, Where):
            pieces: _Pieces = ["(", *body, " whr "]
            for variable, value in zip(term.variables, term.values, strict=True):
                pieces += (f"{inner[variable]} = ", (value, 0), ", ")
            return [*pieces[:-1], " end)"]
        declarations = inner.declarations(term.variables)
        if term.kind in ("set", "bag"):
            return [f"{{ {declarations} | ", *body, " }"]
        return [f"({term.kind} {declarations}. ", *body, ")"]

    def _application(self, term: Apply, flags: int) -> _Pieces:
        head, arguments = term.head, term.arguments
        if not isinstance(head, Symbol):
            return [(head, _OPERAND), "(", *_separated((a, _IMPOSED) for a in arguments), ")"]
        name = head.name
        if name in LIST_LINKS or name in SET_LINKS or name in BAG_LINKS:
            return self._enumeration(term, name, flags)
        if name in ("@func_update", "@func_update_stable"):
            function, point, value = arguments
            return [(function, _OPERAND), "[", (point, _IMPOSED), " -> ", (value, _IMPOSED), "]"]
        if name.startswith("@"):
            return self._widening(term, flags)
        imposed = self._imposed(head, arguments)
        if name in INFIX and len(arguments) == 2:
            # Chains of one junction need no brackets, which would nest as deep as they are long.
            chained = name in ("&&", "||") and operator_of(arguments[1]) == name
            left = arguments[0], _OPERAND | imposed[0]
            right = arguments[1], 0 if chained else _OPERAND | imposed[1]
            return _bracketed([left, f" {name} ", right], flags)
        if name in PREFIX:
            return _bracketed([name, (arguments[0], _OPERAND)], flags)
        call = [f"{identifier(name)}(", *_separated(zip(arguments, imposed, strict=True)), ")"]
        rivals = self._rivals(head)
        if any(rival.domain == tuple(a.sort for a in arguments) for rival in rivals):
            return self._cast(call, term.sort, flags)
        return call

    def _widening(self, term: Apply, flags: int) -> _Pieces:
        narrow = _narrowed(term)
        if narrow is None:
            return self._internal(term, flags)
        # Arithmetic must not feel a wider sort: the toolset would pick other overloads in it.
        arithmetic = term.sort in NUMERIC and isinstance(narrow, Apply)
        if self._pattern or (flags & _IMPOSED and not arithmetic):
            return [(narrow, flags if _leans(narrow) else flags & _OPERAND)]
        if term.sort in NUMERIC:
            return self._internal(term, flags)
        return self._cast([(narrow, 0)], term.sort, flags)

    def _rivals(self, head: Symbol) -> list[FunctionSort]:
        """The user's other functions of this name and arity."""
        assert isinstance(head.sort, FunctionSort)
        return [
            sort
            for sort in self._overloads.get(head.name, ())
            if isinstance(sort, FunctionSort)
            and sort is not head.sort
            and len(sort.domain) == len(head.sort.domain)
        ]

    def _imposed(self, head: Symbol, arguments: tuple[Term, ...]) -> list[int]:
        """For each argument, whether the function and the other arguments fix its sort."""
        name = head.name
        if rivals := self._rivals(head):
            if self._pattern:
                _require_best_fit(head, arguments, rivals)
            return [0] * len(arguments)
        if name not in STANDARD_NAMES:
            return [_IMPOSED] * len(arguments)
        if name == "." and not isinstance(arguments[1], Apply):
            return [0, _IMPOSED]
        last_two = arguments[-2:]
        alike = name in _ALIKE or name == "if" or (name == "+" and arguments[0].sort in NUMERIC[2:])
        if alike and len(last_two) == 2 and last_two[0].sort is last_two[1].sort:
            leans = [_leans(argument) for argument in last_two]
            if sum(leans) == 1 and (name not in MONOMORPHIC or last_two[0].sort in NUMERIC):
                return [0] * (len(arguments) - 2) + [_IMPOSED * lean for lean in leans]
        return [0] * len(arguments)

    def _enumeration(self, term: Apply, name: str, flags: int) -> _Pieces:
        links = LIST_LINKS if name in LIST_LINKS else SET_LINKS if name in SET_LINKS else BAG_LINKS
        items, end = unchain(term, links)
        # The first element, or else the rest of the list, fixes the sort of the other numbers.
        later = _IMPOSED if items[0][0].sort in NUMERIC else 0
        if not (isinstance(end, Symbol) and end.name in _EMPTY):
            if links is not LIST_LINKS:
                return self._internal(term, flags)
            parts = [*((item[0], _OPERAND | later) for item in items), (end, _OPERAND)]
            return _bracketed(_separated(parts, " |> "), flags)
        pieces: _Pieces = []
        for index, (element, *count) in enumerate(items):
            pieces.append((element, later if index else later & flags))
            if count:
                pieces += (": ", (count[0], _IMPOSED))
            pieces.append(", ")
        return [end.name[0], *pieces[:-1], end.name[-1]]


def _bracketed(pieces: _Pieces, flags: int) -> _Pieces:
    return ["(", *pieces, ")"] if flags & _OPERAND else pieces


def _require_best_fit(head: Symbol, arguments: Sequence[Term], rivals: list[FunctionSort]) -> None:
    """In a pattern the casts are left out, which must not hand the equation to another overload."""
    written = []
    for argument in arguments:
        while (narrow := _narrowed(argument)) is not None:
            argument = narrow
        written.append(argument.sort)
    for rival in rivals:
        between = zip(written, rival.domain, arguments, strict=True)
        if rival.domain != tuple(a.sort for a in arguments) and all(
            widens_to(low, sort) and widens_to(sort, high.sort) for low, sort, high in between
        ):
            raise unspellable(head.name, "one of its equations would go to another overload")
