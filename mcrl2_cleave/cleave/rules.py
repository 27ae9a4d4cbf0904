"""Keeping lps2lts from dropping rewrite rules that a component needs.

It drops the rules of every symbol that a process does not mention, and forgets that enumerating a
set brings in the one that `{}` is made of. In the whole process, some other summand may mention it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mcrl2_cleave.lps.names import FreshNames
from mcrl2_cleave.lps.operators import TRUE, call
from mcrl2_cleave.lps.signature import Signature, argument_sorts, signature_of
from mcrl2_cleave.lps.sorts import BOOL, BasicSort, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.specification import DataSpecification, Equation, LinearProcess
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import subterms


def with_needed_rules(
    data: DataSpecification, process: LinearProcess, names: FreshNames
) -> DataSpecification:
    """The data, mentioning the empty set of each sort that the process may enumerate.

    The mention is an equation on the constructor of a new sort: lps2lts counts every constructor as
    used, and unlike a summand that never fires, an equation survives mcrl22lps.
    """
    signature = signature_of(process.data)
    sets = [
        sort
        for sort in sorts_inside(_enumerated(process), signature)
        if isinstance(sort, ContainerSort) and sort.kind == "Set"
    ]
    if not sets:
        return data
    sort = BasicSort(names.fresh("NeededRules"))
    constructor = Symbol(names.fresh("needed_rules"), sort)
    mapping = Symbol(names.fresh("rules_of"), FunctionSort(tuple(sets), sort))
    mention = Equation((), TRUE, constructor, Apply(mapping, tuple(map(_empty, sets))))
    return data._replace(
        sorts=(*data.sorts, sort),
        constructors=(*data.constructors, constructor),
        mappings=(*data.mappings, mapping),
        equations=(*data.equations, mention),
    )


def terms_of(process: LinearProcess) -> Iterator[Term]:
    """All that exploring the process may come to evaluate, with the subterms."""
    return subterms(
        *process.initial,
        *(term for summand in process.summands for term in summand.terms()),
        *(term for e in process.data.equations for term in (e.condition, e.right)),
    )


def sorts_inside(sorts: Iterable[Sort], signature: Signature) -> list[Sort]:
    """These sorts in normal form, and those that their values are made of."""
    found = list(dict.fromkeys(map(signature.normalise, sorts)))
    seen = set(found)
    for sort in found:
        if isinstance(sort, FunctionSort):
            parts = [*sort.domain, sort.codomain]
        elif isinstance(sort, ContainerSort):
            parts = [sort.element]
        else:
            parts = [s for c in signature.constructors(sort) for s in argument_sorts(c)]
        for part in map(signature.normalise, parts):
            if part not in seen:
                seen.add(part)
                found.append(part)
    return found


def _enumerated(process: LinearProcess) -> Iterator[Sort]:
    """The sorts of sums and quantifiers, those inside `==` on functions and sets included."""
    signature = signature_of(process.data)
    yield from (variable.sort for summand in process.summands for variable in summand.variables)
    terms = list(terms_of(process))
    yield from (v.sort for term in terms if isinstance(term, Binder) for v in term.variables)
    for sort in sorts_inside((t.sort for t in terms if isinstance(t, Variable | Apply)), signature):
        if isinstance(sort, FunctionSort):
            yield from sort.domain
        elif isinstance(sort, ContainerSort) and sort.kind in ("Set", "Bag"):
            yield sort.element


def _empty(sort: ContainerSort) -> Term:
    nowhere = Symbol("@false_", FunctionSort((sort.element,), BOOL))
    return call("@set", sort, nowhere, Symbol("{}", ContainerSort("FSet", sort.element)))
