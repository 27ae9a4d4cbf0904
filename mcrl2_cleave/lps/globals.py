"""Giving global variables the values that lps2lts would."""

from __future__ import annotations

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.lps.operators import call
from mcrl2_cleave.lps.signature import Signature, argument_sorts, signature_of
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import free_in, substitute

_NUMBERS: dict[Sort, Term] = {
    POS: Number(1, POS),
    NAT: Number(0, NAT),
    INT: Number(0, INT),
    REAL: call("@cReal", REAL, Number(0, INT), Number(1, POS)),
}


def fix_globals(process: LinearProcess) -> LinearProcess:
    """Substitute one value per sort, so that all components agree on it.

    Deadlock summands go too: they mention globals, and mean nothing without time.
    """
    signature = signature_of(process.data)
    used = free_in([*process.initial, *(t for s in process.summands for t in s.terms())])
    by_sort: dict[Sort, Term | None] = {}
    values: dict[Variable, Term] = {}
    for variable in process.global_variables:
        if variable in used and variable not in process.parameters:
            if variable.sort not in by_sort:
                by_sort[variable.sort] = _representative(variable.sort, signature, frozenset())
            if (value := by_sort[variable.sort]) is None:
                raise InputError(
                    f"the sort of global variable {variable.name} has no value to give it; "
                    "linearise with mcrl22lps --no-globvars"
                )
            values[variable] = value
    summands = []
    for summand in process.summands:
        visible = {variable: values[variable] for variable in summand.reads() if variable in values}
        summands.append(summand.map_terms(lambda term, v=visible: substitute(term, v)))  # type: ignore[misc]
    return process._replace(
        summands=tuple(summands),
        initial=tuple(substitute(value, values) for value in process.initial),
        global_variables=(),
        deadlocks=(),
    )


def _representative(sort: Sort, signature: Signature, above: frozenset[Sort]) -> Term | None:
    """The constant with the least name, or else the first symbol whose arguments have values."""
    sort = signature.normalise(sort)
    if sort in above:
        return None
    if sort in _NUMBERS:
        return _NUMBERS[sort]
    if isinstance(sort, ContainerSort):
        return _empty(sort)
    mappings = [Symbol(m.name, signature.normalise(m.sort)) for m in signature.data.mappings]
    if isinstance(sort, FunctionSort):
        if named := [mapping for mapping in mappings if mapping.sort is sort]:
            return min(named, key=lambda symbol: symbol.name)
        body = _representative(sort.codomain, signature, above)
        variables = tuple(Variable(f"x{i}", s) for i, s in enumerate(sort.domain))
        return body and Binder("lambda", variables, body)
    constructors = signature.constructors(sort)
    if constants := [symbol for symbol in constructors if symbol.sort is sort]:
        return min(constants, key=lambda symbol: symbol.name)
    functions = [
        m for m in mappings if isinstance(m.sort, FunctionSort) and m.sort.codomain is sort
    ]
    for symbol in (*constructors, *(m for m in mappings if m.sort is sort), *functions):
        wanted = argument_sorts(symbol)
        found = [a for s in wanted if (a := _representative(s, signature, above | {sort}))]
        if len(found) == len(wanted):
            return Apply(symbol, tuple(found)) if found else symbol
    return None


def _empty(sort: ContainerSort) -> Term:
    element = sort.element
    if sort.kind == "Set":
        nowhere = Symbol("@false_", FunctionSort((element,), BOOL))
        return call("@set", sort, nowhere, _empty(ContainerSort("FSet", element)))
    if sort.kind == "Bag":
        zero = Symbol("@zero_", FunctionSort((element,), NAT))
        return call("@bag", sort, zero, _empty(ContainerSort("FBag", element)))
    return Symbol({"List": "[]", "FSet": "{}", "FBag": "{:}"}[sort.kind], sort)
