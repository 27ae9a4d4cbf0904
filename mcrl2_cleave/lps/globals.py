"""Giving global variables the values that lps2lts would."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.lps.operators import call
from mcrl2_cleave.lps.signature import argument_sorts, signature_of
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.standard_mappings import standard_names
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable, Where
from mcrl2_cleave.lps.traversal import free_in, substitute, subterms

_NUMBERS: dict[Sort, Term] = {POS: Number(1, POS), NAT: Number(0, NAT), INT: Number(0, INT)}
_EMPTY = {"List": "[]", "FSet": "{}", "FBag": "{:}"}


def fix_globals(process: LinearProcess) -> LinearProcess:
    """Substitute one value per sort, so that all components agree on it.

    The value depends on the sorts that the process mentions, so this comes before any cut.
    Deadlock summands go too: they mention globals, and mean nothing without time.
    """
    if not process.global_variables:
        return process._replace(deadlocks=())
    representatives = _Representatives(process)
    used = free_in([*process.initial, *(t for s in process.summands for t in s.terms())])
    values: dict[Variable, Term] = {}
    for variable in process.global_variables:
        if variable in used and variable not in process.parameters:
            if (value := representatives.of(variable.sort)) is None:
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


class _Representatives:
    """mCRL2's choice of a term for each sort.

    That is the constant with the least name, where for a function sort every mapping counts as a
    constant, or else the first constructor or mapping whose arguments have values. mCRL2 orders the
    constructors of a structured sort by their addresses, for which the written order stands in.
    """

    def __init__(self, process: LinearProcess) -> None:
        self._process = process
        self._signature = signature_of(process.data)
        self._mappings = list(map(self._signature.normal, process.data.mappings))
        self._found = dict(_NUMBERS)

    def of(self, sort: Sort, above: frozenset[Sort] = frozenset()) -> Term | None:
        sort = self._signature.normalise(sort)
        if sort in above:
            return None
        if sort not in self._found:
            if isinstance(sort, FunctionSort):
                term = self._function(sort, above)
            else:
                term = self._value(sort, above)
            if term is None:
                return None
            self._found[sort] = term
        return self._found[sort]

    def _function(self, sort: FunctionSort, above: frozenset[Sort]) -> Term | None:
        names = [mapping.name for mapping in self._mappings if mapping.sort is sort]
        if names := [*names, *standard_names(sort, self._signature, self._sorts)]:
            return Symbol(min(names), sort)
        body = self.of(sort.codomain, above)
        variables = tuple(Variable(f"x{i}", s) for i, s in enumerate(sort.domain))
        return body and Binder("lambda", variables, body)

    def _value(self, sort: Sort, above: frozenset[Sort]) -> Term | None:
        constructors = self._constructors(sort)
        if constants := [symbol for symbol in constructors if symbol.sort is sort]:
            return min(constants, key=lambda symbol: symbol.name)
        named = [mapping for mapping in self._mappings if mapping.sort is sort]
        if sort is REAL and not named:
            return call("@cReal", REAL, _NUMBERS[INT], _NUMBERS[POS])
        functions = [
            m
            for m in self._mappings
            if isinstance(m.sort, FunctionSort) and m.sort.codomain is sort
        ]
        for symbol in (*constructors, *named, *functions):
            wanted = argument_sorts(symbol)
            found = [term for s in wanted if (term := self.of(s, above | {sort}))]
            if len(found) == len(wanted):
                return Apply(symbol, tuple(found)) if found else symbol
        return None

    def _constructors(self, sort: Sort) -> tuple[Symbol, ...]:
        if not isinstance(sort, ContainerSort):
            return self._signature.constructors(sort)
        if sort.kind in _EMPTY:
            return (Symbol(_EMPTY[sort.kind], sort),)
        is_set = sort.kind == "Set"
        function = FunctionSort((sort.element,), BOOL if is_set else NAT)
        finite = ContainerSort("FSet" if is_set else "FBag", sort.element)
        return (Symbol("@set" if is_set else "@bag", FunctionSort((function, finite), sort)),)

    @cached_property
    def _sorts(self) -> frozenset[Sort]:
        """The sorts whose standard mappings mCRL2 adds to the specification."""
        found: set[Sort] = set()
        pending = set(_mentioned_sorts(self._process))
        while pending:
            if (sort := self._signature.normalise(pending.pop())) not in found:
                found.add(sort)
                pending.update(
                    p.sort for a in self._signature.alternatives(sort) for p in a.projections
                )
                if isinstance(sort, FunctionSort):
                    pending.update((*sort.domain, sort.codomain))
                elif isinstance(sort, ContainerSort):
                    pending.add(
                        ContainerSort("Set", sort.element) if sort.kind == "Bag" else sort.element
                    )
        return frozenset(found)


def _mentioned_sorts(process: LinearProcess) -> Iterator[Sort]:
    data = process.data
    terms = [
        *data.constructors,
        *data.mappings,
        *process.global_variables,
        *process.parameters,
        *process.initial,
        *(t for e in data.equations for t in (*e.variables, e.condition, e.left, e.right)),
        *(t for summand in process.summands for t in (*summand.variables, *summand.terms())),
        *(t for deadlock in process.deadlocks for t in (*deadlock.variables, deadlock.condition)),
    ]
    for term in subterms(*terms):
        yield term.sort
        if isinstance(term, Binder | Where):
            yield from (variable.sort for variable in term.variables)
    yield from (sort for _, sort in data.aliases)
    yield from (sort for label in process.action_labels for sort in label.sorts)
