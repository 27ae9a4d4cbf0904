"""Checks that a decoded process makes sense as a whole, which all later steps take for granted."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.limits import MAX_SORT_DEPTH, MAX_SORT_SIZE, beyond_limit
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import BOOL, NUMERIC, ContainerSort, FunctionSort, Sort, StructuredSort
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess


def find_fault(process: LinearProcess, misfits: Collection[tuple[Sort, Sort]]) -> str | None:
    """What is wrong, if anything. `misfits` are the pairs (found, expected) met in its terms."""
    parameters = set(process.parameters)
    if not len(parameters) == len(process.parameters) == len(process.initial):
        return "the initial state does not give each parameter one value"
    constants = frozenset(process.global_variables)
    if not all(value.free <= constants for value in process.initial):
        return "the initial state uses an undeclared variable"
    known = constants | parameters
    for summand in process.summands:
        if not summand.reads() <= known:
            return "a summand uses an undeclared variable"
        if len(summand.writes() & parameters) != len(summand.updates):
            return "a summand does not update distinct parameters"
    pairs = [pair for pair in {*misfits, *_uses(process)} if pair[0] is not pair[1]]
    if pairs:
        normalise = signature_of(process.data).normalise
        if not all(_alike(normalise(found), normalise(wanted)) for found, wanted in pairs):
            return "a term has the wrong sort"
    return None


def _uses(process: LinearProcess) -> Iterator[tuple[Sort, Sort]]:
    for parameter, value in zip(process.parameters, process.initial, strict=True):
        yield value.sort, parameter.sort
    for summand in process.summands:
        yield summand.condition.sort, BOOL
    for equation in process.data.equations:
        yield equation.condition.sort, BOOL
        yield equation.right.sort, equation.left.sort


def _alike(one: Sort, other: Sort) -> bool:
    """Lenient, since the tools themselves mix finite with general sets, and sorts of numbers."""
    if isinstance(one, ContainerSort) and isinstance(other, ContainerSort):
        return one.kind.removeprefix("F") == other.kind.removeprefix("F")
    if isinstance(one, FunctionSort) and isinstance(other, FunctionSort):
        return len(one.domain) == len(other.domain)
    return one is other or (one in NUMERIC and other in NUMERIC)


def check_aliases(data: DataSpecification, source: str) -> None:
    """Refuse aliases that are circular, or that expand past the limits on a sort."""
    # A structured sort keeps its name, so it alone may refer to itself.
    meanings: dict[Sort, Sort] = {
        name: sort for name, sort in data.aliases if not isinstance(sort, StructuredSort)
    }
    sizes: dict[tuple[Sort, int], int] = {}

    def size(sort: Sort, depth: int) -> int:
        if depth > MAX_SORT_DEPTH:
            raise InputError(
                f"{source} has a sort that is defined in terms of itself, or through more than "
                f"{MAX_SORT_DEPTH} levels; use a structured sort"
            )
        if (sort, depth) not in sizes:
            parts = [meanings[sort]] if sort in meanings else _parts(sort)
            sizes[sort, depth] = 1 + sum([size(part, depth + 1) for part in parts])
        return sizes[sort, depth]

    if any(size(name, 0) > MAX_SORT_SIZE for name in meanings):
        raise beyond_limit(source, "names in one sort", MAX_SORT_SIZE)


def _parts(sort: Sort) -> list[Sort]:
    if isinstance(sort, FunctionSort):
        return [*sort.domain, sort.codomain]
    # Behind a structured sort an alias may come back to itself: `L = List(struct node(L))`.
    return [sort.element] if isinstance(sort, ContainerSort) else []
