"""The functions that every specification has, with the toolset's order among their overloads."""

from __future__ import annotations

from mcrl2_cleave.formats.text.notation import INFIX, PREFIX
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import (
    BOOL,
    INT,
    NAT,
    NUMERIC,
    POS,
    REAL,
    ContainerSort,
    FunctionSort,
    Sort,
    StructuredSort,
    operation_sort,
)
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.lps.terms import Symbol

_SORTS = {"B": BOOL, "P": POS, "N": NAT, "I": INT, "R": REAL}
# One letter for each argument and one for the result. Where several overloads fit after
# widening, the first is taken.
_OVERLOADS = {
    "!": "BB",
    "&& || =>": "BBB",
    "+": "PPP PNP NPP NNN III RRR",
    "-": "PI NI II PPI NNI III RR RRR",
    "*": "PPP NNN III RRR",
    "/": "PPR NNR IIR RRR",
    "div": "NPN IPI",
    "mod": "NPN IPN",
    "max": "PPP PNP NPP NNN PIP IPP NIN INN III RRR",
    "min": "PPP NNN III RRR",
    "succ": "PP NP II RR",
    "pred": "PN NI II RR",
    "abs": "IN RR",
    "exp": "PNP NNN INI RIR",
    "sqrt": "NN",
    "floor ceil round": "RI",
    **{
        f"{source.name}2{target.name}": source.name[0] + target.name[0]
        for source in NUMERIC
        for target in NUMERIC
        if source is not target
    },
}
MONOMORPHIC = {
    name: tuple(
        FunctionSort(tuple(_SORTS[letter] for letter in code[:-1]), _SORTS[code[-1]])
        for code in codes.split()
    )
    for names, codes in _OVERLOADS.items()
    for name in names.split()
}
POLYMORPHIC = frozenset(
    {"if", "head", "tail", "rhead", "rtail", "pick", "count", "Set2Bag", "Bag2Set"}
)
STANDARD_NAMES = frozenset({*MONOMORPHIC, *POLYMORPHIC, *INFIX, *PREFIX})


def declared_symbols(data: DataSpecification) -> list[Symbol]:
    """The user's constructors and mappings, those of structured sorts first; sorts are normal."""
    normalise = signature_of(data).normalise
    symbols: list[Symbol] = []
    stack = [sort for _, sort in reversed(data.aliases)]
    while stack:
        sort = stack.pop()
        if isinstance(sort, ContainerSort):
            stack.append(sort.element)
        elif isinstance(sort, FunctionSort):
            stack += (*sort.domain, sort.codomain)
        elif isinstance(sort, StructuredSort):
            symbols += structure_symbols(sort)
            stack += (field.sort for a in sort.alternatives for field in a.projections)
    symbols += (*data.constructors, *data.mappings)
    return list(dict.fromkeys(Symbol(symbol.name, normalise(symbol.sort)) for symbol in symbols))


def structure_symbols(sort: StructuredSort) -> list[Symbol]:
    """The recognisers, projections and constructors that a structured sort declares."""
    symbols = []
    for name, fields, recogniser in sort.alternatives:
        if recogniser:
            symbols.append(Symbol(recogniser, FunctionSort((sort,), BOOL)))
        symbols += (Symbol(f.name, FunctionSort((sort,), f.sort)) for f in fields if f.name)
        symbols.append(Symbol(name, operation_sort(tuple(f.sort for f in fields), sort)))
    return symbols


def overloads_by_name(data: DataSpecification) -> dict[str, list[Sort]]:
    overloads: dict[str, list[Sort]] = {}
    for symbol in declared_symbols(data):
        overloads.setdefault(symbol.name, []).append(symbol.sort)
    return overloads


def widens_to(narrow: Sort, wide: Sort) -> bool:
    """Whether the toolset converts any term of the first sort where it needs the second."""
    if narrow in NUMERIC and wide in NUMERIC:
        return NUMERIC.index(narrow) <= NUMERIC.index(wide)
    if isinstance(narrow, ContainerSort) and isinstance(wide, ContainerSort):
        return narrow.element is wide.element and narrow.kind in (wide.kind, f"F{wide.kind}")
    return narrow is wide
