"""Fresh names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort, Sort, StructuredSort
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Binder, Symbol, Variable, Where
from mcrl2_cleave.lps.traversal import subterms


class FreshNames:
    """Hands out names that differ from the taken ones and from each other."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._next: dict[str, int] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._taken)

    def fresh(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._next[stem] = self._next.get(stem, 0) + 1
            name = f"{stem}_{self._next[stem]}"
        self._taken.add(name)
        return name


def _declared_names(process: LinearProcess) -> Iterator[str]:
    """The sorts, functions, actions, parameters and global variables of a process."""
    data = process.data
    named: tuple[Symbol | Variable, ...] = (
        *data.constructors,
        *data.mappings,
        *process.parameters,
        *process.global_variables,
    )
    yield from (sort.name for sort in data.sorts)
    yield from (name.name for name, _ in data.aliases)
    yield from (term.name for term in named)
    yield from (label.name for label in process.action_labels)
    sorts = [sort for _, sort in data.aliases] + [term.sort for term in named]
    sorts += [sort for label in process.action_labels for sort in label.sorts]
    yield from _structure_names(sorts)


def all_names(process: LinearProcess) -> FreshNames:
    """Every name that a process declares, binds or uses."""
    taken = set(_declared_names(process))
    terms = [term for summand in process.summands for term in summand.terms()]
    terms += [variable for summand in process.summands for variable in summand.variables]
    for term in subterms(*terms):
        if isinstance(term, Variable | Symbol):
            taken.add(term.name)
        elif isinstance(term, Binder | Where):
            taken.update(variable.name for variable in term.variables)
    return FreshNames(taken)


def short_names(parameters: Iterable[Variable]) -> dict[str, Variable]:
    """Parameters as the user's text names them, before mcrl22lps appends the process's name."""
    found: dict[str, list[Variable]] = {}
    for parameter in parameters:
        found.setdefault(parameter.name.rpartition("_")[0], []).append(parameter)
    return {name: sharing[0] for name, sharing in found.items() if name and len(sharing) == 1}


def _structure_names(sorts: list[Sort]) -> Iterator[str]:
    seen = set()
    while sorts:
        sort = sorts.pop()
        if sort in seen:
            continue
        seen.add(sort)
        if isinstance(sort, FunctionSort):
            sorts += [*sort.domain, sort.codomain]
        elif isinstance(sort, ContainerSort):
            sorts.append(sort.element)
        elif isinstance(sort, StructuredSort):
            for alternative in sort.alternatives:
                yield from (alternative.name, alternative.recogniser)
                yield from (projection.name for projection in alternative.projections)
                sorts += [projection.sort for projection in alternative.projections]
