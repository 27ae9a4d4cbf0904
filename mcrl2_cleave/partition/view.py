"""The read-only view of a linear process that heuristics and other plugins get."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import final

from mcrl2_cleave.formats.text.printer import show_sort, show_term
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.partition.census import Census


@final
@dataclass(frozen=True)
class ParameterView:
    name: str
    sort: str
    control_flow: bool
    """Whether the summands use it as a program counter: tested for, and set to, constants."""
    constants: tuple[str, ...] | None
    """All values that it can take, if the summands only ever give it constants."""


@final
@dataclass(frozen=True)
class SummandView:
    """A summand after normalisation, so `writes` holds only what it may really change."""

    actions: tuple[str, ...]
    tests: frozenset[str]
    """The parameters in its condition."""
    reads: frozenset[str]
    """The parameters in its condition, actions and updates."""
    writes: frozenset[str]
    flows: Mapping[str, frozenset[str]]
    """For each parameter that it writes, those from which the new value is computed."""


@final
class ProcessView:
    """Parameters in their declared order, summands, and values from a short exploration."""

    def __init__(self, process: LinearProcess, census: Callable[[], Census]) -> None:
        self._process = process
        self._census = census
        self._by_name = {parameter.name: parameter for parameter in process.parameters}

    @cached_property
    def parameters(self) -> tuple[ParameterView, ...]:
        facts = Facts(self._process)
        return tuple(
            ParameterView(
                p.name,
                show_sort(p.sort),
                p in facts.control_flow,
                tuple(map(show_term, facts.constants[p])) if p in facts.constants else None,
            )
            for p in self._process.parameters
        )

    @cached_property
    def summands(self) -> tuple[SummandView, ...]:
        return tuple(map(_view, self._process.summands))

    def sampled_values(self, name: str) -> tuple[str, ...]:
        """The values that a parameter took in a sample of the state space, as mCRL2 text."""
        return tuple(map(show_term, self._census().values(self._by_name[name])))

    def sampled_states(self, names: Iterable[str]) -> int:
        """How many combinations of values these parameters took in that sample."""
        return self._census().distinct(self._by_name[name] for name in names)


def _view(summand: Summand) -> SummandView:
    def names(variables: frozenset[Variable]) -> frozenset[str]:
        return frozenset(variable.name for variable in variables.difference(summand.variables))

    return SummandView(
        tuple(action.label.name for action in summand.actions),
        names(summand.condition.free),
        names(summand.reads()),
        names(summand.writes()),
        MappingProxyType({p.name: names(value.free) for p, value in summand.updates}),
    )
