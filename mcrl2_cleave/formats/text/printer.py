"""Sorts, terms and labels, letter for letter as `lps2lts` and `lpspp` print them.

Labels in .aut files are compared as strings, so this keeps the toolset's habits even where they
lose information: widening casts are hidden, and some brackets with them. Text that must be parsed
again comes from `writer`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import count, groupby

from mcrl2_cleave.formats.text.notation import (
    BAG_LINKS,
    INFIX,
    LIST_LINKS,
    PREFIX,
    RIGHT_ASSOCIATIVE,
    SET_LINKS,
    digits,
    is_named,
    unchain,
)
from mcrl2_cleave.lps.operators import operands, operator_of
from mcrl2_cleave.lps.sorts import (
    POS,
    Alternative,
    BasicSort,
    ContainerSort,
    FunctionSort,
    Sort,
    StructuredSort,
)
from mcrl2_cleave.lps.specification import Action
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable, Where
from mcrl2_cleave.lps.traversal import subterms

_Pieces = list[str | Term]

_UPDATE = 13
_ATOM = 14
_UPDATES = ("@func_update", "@func_update_stable")
_CASTS = frozenset({"Pos2Nat", "Pos2Int", "Pos2Real", "Nat2Int", "Nat2Real", "Int2Real", "@cNat"})
_CONSTANTS = {"@c0": "0", "@c1": "1"}
_WORD = 2**64

# Internal symbols that print as a fixed text around their arguments, by name and arity.
_TEMPLATES: dict[tuple[str, int], tuple[str | int, ...]] = {
    **{(name, 1): (0,) for name in _CASTS},
    ("@cInt", 1): (0,),
    ("@most_significant_digit", 1): (0,),
    ("@most_significant_digitNat", 1): (0,),
    ("@equals_one", 1): ("(", 0, " == 1)"),
    ("@not_equals_zero", 1): ("!(", 0, " == 0)"),
    ("@pospred", 1): ("if(", 0, " == 1,1,", 0, " - 1)"),
    ("@natpred", 1): ("max(0,", 0, " - 1)"),
    ("@succ_word", 1): ("((", 0, f" + 1) mod {_WORD} )"),
    ("@add_word", 2): ("((", 0, " + ", 1, f") mod {_WORD} )"),
    ("@add_overflow_word", 2): ("((", 0, " + ", 1, f") div {_WORD} )"),
    ("@times_word", 2): ("((", 0, " * ", 1, f") mod {_WORD} )"),
    ("@times_overflow_word", 2): ("((", 0, " * ", 1, f") div {_WORD} )"),
}


def show_sort(sort: Sort) -> str:
    if isinstance(sort, BasicSort):
        return sort.name
    if isinstance(sort, ContainerSort):
        return f"{sort.kind}({show_sort(sort.element)})"
    if isinstance(sort, FunctionSort):
        domain = (
            f"({show_sort(s)})" if isinstance(s, FunctionSort) else show_sort(s)
            for s in sort.domain
        )
        return f"{' # '.join(domain)} -> {show_sort(sort.codomain)}"
    assert isinstance(sort, StructuredSort)
    return "struct " + " | ".join(map(_show_alternative, sort.alternatives))


def _show_alternative(alternative: Alternative) -> str:
    fields = ", ".join(
        f"{name}: {show_sort(sort)}" if name else show_sort(sort)
        for name, sort in alternative.projections
    )
    recogniser = f"?{alternative.recogniser}" if alternative.recogniser else ""
    return alternative.name + (f"({fields})" if fields else "") + recogniser


def show_multi_action(actions: Iterable[Action]) -> str:
    """The actions in the order given, or `tau` if there are none."""
    texts = [
        f"{label.name}({', '.join(map(show_term, arguments))})" if arguments else label.name
        for label, arguments in actions
    ]
    return "|".join(texts) or "tau"


def show_term(term: Term) -> str:
    output: list[str] = []
    stack: _Pieces = [term]
    while stack:
        piece = stack.pop()
        if isinstance(piece, str):
            output.append(piece)
        elif type(piece) is Number:
            output.append(digits(piece.value))
        elif type(piece) is Symbol or type(piece) is Variable:
            output.append(_CONSTANTS.get(piece.name, piece.name))
        elif type(piece) is Apply:
            stack += reversed(_application(piece))
        else:
            stack += reversed(_binding(piece))
    return "".join(output)


def _level(term: Term) -> int:
    if type(term) is not Apply:
        if type(term) is Binder:
            return _ATOM if term.kind in ("set", "bag") else 1
        return 0 if type(term) is Where else _ATOM
    name = operator_of(term)
    if name == "@cReal":
        return _level(term.arguments[0]) if _is_one(term.arguments[1]) else INFIX["/"]
    if name in _CASTS:
        level = _level(term.arguments[0])
        return level if INFIX["+"] <= level < _UPDATE and not _indexes(term) else _ATOM
    if name in _UPDATES:
        return _UPDATE
    if name not in INFIX or len(term.arguments) != 2:
        return _ATOM
    if name == "|>" and is_named(unchain(term, LIST_LINKS)[1], "[]"):
        return _ATOM
    if name == "<|" and is_named(_unsnoc(term)[0], "[]"):
        return _ATOM
    return INFIX[name]


def _indexes(cast: Term) -> bool:
    """Whether casts surround `list . index`: the toolset looks through them for arithmetic only."""
    while isinstance(cast, Apply) and operator_of(cast) in _CASTS:
        cast = cast.arguments[0]
    return operator_of(cast) == "."


def _is_one(term: Term) -> bool:
    return (type(term) is Number and term.value == 1) or is_named(term, "@c1")


def _operand(term: Term, least: int) -> _Pieces:
    return ["(", term, ")"] if _level(term) < least else [term]


def _infix(name: str, left: Term, right: Term, level: int = 0) -> _Pieces:
    level = level or INFIX[name]
    to_right = name in RIGHT_ASSOCIATIVE
    return [*_operand(left, level + to_right), f" {name} ", *_operand(right, level + 1 - to_right)]


def _listed(opening: str, terms: Sequence[Term], closing: str, least: int = 0) -> _Pieces:
    pieces: _Pieces = [opening]
    for term in terms:
        pieces += _operand(term, least) if least and len(terms) > 1 else (term,)
        pieces.append(", ")
    pieces[-1] = closing
    return pieces


def _callee(term: Term) -> _Pieces:
    return ["(", term, ")"] if type(term) is Binder else [term]


def _call(term: Apply) -> _Pieces:
    return _callee(term.head) + _listed("(", term.arguments, ")")


def _application(term: Apply) -> _Pieces:
    head, arguments = term.head, term.arguments
    if type(head) is Symbol:
        name = head.name
        if name in _SPECIAL:
            return _SPECIAL[name](term)
        if name in INFIX and len(arguments) == 2:
            return _infix(name, arguments[0], arguments[1])
        if name in PREFIX:
            return [name, *_operand(arguments[0], _ATOM)]
        if template := _TEMPLATES.get((name, len(arguments))):
            return [part if isinstance(part, str) else arguments[part] for part in template]
    return _call(term)


def _declarations(variables: Iterable[Variable]) -> str:
    return ", ".join(
        f"{','.join(variable.name for variable in group)}: {show_sort(sort)}"
        for sort, group in groupby(variables, lambda variable: variable.sort)
    )


def _binding(term: Term) -> _Pieces:
    if isinstance(term, Where):
        pieces: _Pieces = [term.body, " whr "]
        for variable, value in zip(term.variables, term.values, strict=True):
            pieces += (variable, " = ", value, ", ")
        return [*pieces[:-1], " end"]
    assert isinstance(term, Binder)
    if term.kind in ("set", "bag"):
        return [f"{{ {_declarations(term.variables)} | ", term.body, " }"]
    return [f"{term.kind} {_declarations(term.variables)}. ", term.body]


def _cons(term: Apply) -> _Pieces:
    items, end = unchain(term, LIST_LINKS)
    if is_named(end, "[]"):
        return _listed("[", [item[0] for item in items], "]", INFIX["in"])
    pieces: _Pieces = []
    for (element,) in items:
        pieces += (*_operand(element, INFIX["|>"] + 1), " |> ")
    return pieces + _operand(end, INFIX["|>"])


def _unsnoc(term: Term) -> tuple[Term, list[Term]]:
    elements = []
    while parts := operands(term, "<|"):
        term = parts[0]
        elements.append(parts[1])
    return term, elements[::-1]


def _snoc(term: Apply) -> _Pieces:
    start, elements = _unsnoc(term)
    if is_named(start, "[]"):
        return _listed("[", elements, "]", INFIX["|>"])
    pieces = _operand(start, INFIX["<|"])
    for element in elements:
        pieces += (" <| ", *_operand(element, INFIX["<|"] + 1))
    return pieces


def _open_chain(term: Term, length: int) -> _Pieces:
    """Links that end in no literal print as calls, all at once so that the work stays linear."""
    pieces: _Pieces = []
    for _ in range(length):
        assert isinstance(term, Apply)
        pieces += (term.head, *_listed("(", term.arguments[:-1], ", "))
        term = term.arguments[-1]
    return [*pieces, term, ")" * length]


def _finite_set(term: Apply) -> _Pieces:
    items, end = unchain(term, SET_LINKS)
    if not is_named(end, "{}"):
        return _open_chain(term, len(items))
    return _listed("{", [item[0] for item in items], "}", INFIX["in"])


def _finite_bag(term: Apply) -> _Pieces:
    items, end = unchain(term, BAG_LINKS)
    if not is_named(end, "{:}"):
        return _open_chain(term, len(items))
    pieces: _Pieces = ["{"]
    for element, multiplicity in items:
        pieces += (element, ": ", multiplicity, ", ")
    return [*pieces[:-1], "}"]


def _element_of(term: Apply) -> Variable:
    """The variable with which a set or bag is shown as a comprehension."""
    taken = set()
    for part in subterms(term):
        if isinstance(part, Variable):
            taken.add(part.name)
        elif isinstance(part, Binder | Where):
            taken.update(variable.name for variable in part.variables)
    name = next(name for i in count() if (name := f"x{i or ''}") not in taken)
    assert isinstance(term.sort, ContainerSort)
    return Variable(name, term.sort.element)


def _comprehension(element: Variable, *body: str | Term) -> _Pieces:
    return [f"{{ {_declarations([element])} | ", *body, " }"]


def _from_function(term: Apply) -> _Pieces:
    element = _element_of(term)
    return _comprehension(element, Apply(term.arguments[0], (element,)))


def _from_finite(term: Apply) -> _Pieces:
    return _call(term) if type(term.arguments[0]) is Variable else [term.arguments[0]]


def _widened(name: str, finite: Term) -> _Pieces:
    return [f"{name}(", finite, ")"] if type(finite) is Variable else [finite]


def _set(term: Apply) -> _Pieces:
    function, finite = term.arguments
    if is_named(function, "@false_"):
        return [finite]
    if is_named(function, "@true_"):
        return ["!", finite]
    if is_named(finite, "{}"):
        if type(function) is Binder:
            return _comprehension(function.variables[0], function.body)
        return _from_function(term)
    x = _element_of(term)
    return _comprehension(
        x, Apply(function, (x,)), " != ", x, " in ", *_widened("@setfset", finite)
    )


def _bag(term: Apply) -> _Pieces:
    function, finite = term.arguments
    if is_named(function, "@zero_"):
        return _widened("@bagfbag", finite)
    if is_named(finite, "{:}") and type(function) is Binder:
        return _comprehension(function.variables[0], function.body)
    x = _element_of(term)
    default = "1" if is_named(function, "@one_") else Apply(function, (x,))
    if is_named(finite, "{:}"):
        return _comprehension(x, default)
    listed = _widened("@bagfbag", finite)
    return _comprehension(x, "@swap_zero(", default, ", count(", x, ", ", *listed, "))")


def _set_operation(term: Apply) -> _Pieces:
    def side(function: Term, finite: Term) -> _Pieces:
        if is_named(function, "@false_"):
            return [finite]
        if is_named(function, "@true_"):
            return ["!", finite]
        x = _element_of(term)
        return _comprehension(x, "!", Apply(function, (x,)), " && ", x, " in ", finite)

    f, g, left, right = term.arguments
    sign = " + " if operator_of(term) == "@fset_union" else " * "
    return [*side(g, left), sign, *side(f, right)]


def _update(term: Apply) -> _Pieces:
    function, point, value = term.arguments
    return [*_callee(function), "[", point, " -> ", value, "]"]


def _fraction(term: Apply) -> _Pieces:
    numerator, denominator = term.arguments
    return [numerator] if _is_one(denominator) else _infix("/", numerator, denominator)


def _mixed_fraction(term: Apply) -> _Pieces:
    divisor, whole, rest = term.arguments
    return [*_operand(whole, INFIX["+"]), " + ", *_infix("/", rest, divisor)]


def _pair_member(term: Apply) -> _Pieces:
    if division := operands(term.arguments[0], "@divmod_aux"):
        name = "div" if operator_of(term) == "@first" else "mod"
        return ["(", division[0], f") {name} (", division[1], ")"]
    return _call(term)


def _digit(term: Apply) -> _Pieces:
    rest, digit = term.arguments
    if term.sort is POS:
        return [f"{_WORD}* (", rest, ") + ", digit]
    return [f"({_WORD}*", rest, ") + ", digit]


def _sum_with_carry(term: Apply) -> _Pieces:
    left, right = term.arguments
    return _infix("+", left, right) if term.sort is POS else _call(term)


_SPECIAL: dict[str, Callable[[Apply], _Pieces]] = {
    "|>": _cons,
    "<|": _snoc,
    **dict.fromkeys(SET_LINKS, _finite_set),
    **dict.fromkeys(BAG_LINKS, _finite_bag),
    **dict.fromkeys(_UPDATES, _update),
    **dict.fromkeys(("@setcomp", "@bagcomp"), _from_function),
    **dict.fromkeys(("@setfset", "@bagfbag"), _from_finite),
    **dict.fromkeys(("@fset_union", "@fset_inter"), _set_operation),
    **dict.fromkeys(("@first", "@last"), _pair_member),
    "@set": _set,
    "@bag": _bag,
    "@cReal": _fraction,
    "@cNeg": lambda term: ["-", *_operand(term.arguments[0], _ATOM)],
    "@redfrac": lambda term: _infix("/", term.arguments[0], term.arguments[1]),
    "@redfracwhr": _mixed_fraction,
    "@monus": lambda term: [
        "max(0,",
        *_infix("-", term.arguments[0], term.arguments[1], _ATOM),
        ")",
    ],
    "@concat_digit": _digit,
    "@add_with_carry": _sum_with_carry,
}
