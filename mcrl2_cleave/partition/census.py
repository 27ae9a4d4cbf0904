"""Counting what a sample of the state space holds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import getitem

from mcrl2_cleave.engines.interface import Sample
from mcrl2_cleave.lps.terms import Term, Variable

# Combinations are counted on at most this many of the sampled states, spread evenly.
_MOST_COUNTED = 4_000


class Census:
    def __init__(self, parameters: tuple[Variable, ...], sample: Sample, level: int) -> None:
        self.sample = sample
        self.level = level
        """The level of budget under which the sample was taken."""
        self._position = {parameter: i for i, parameter in enumerate(parameters)}
        self._stride = -(-sample.states // _MOST_COUNTED)
        self._counts: dict[frozenset[Variable], int] = {}

    @property
    def complete(self) -> bool:
        return self.sample.whole is not None

    @property
    def counted(self) -> int:
        return -(-self.sample.states // self._stride)

    def values(self, parameter: Variable) -> tuple[Term, ...]:
        return self.sample.values[self._position[parameter]]

    def combinations(self, parameters: Sequence[Variable]) -> list[tuple[Term, ...]]:
        """The values that the parameters take together, in all sampled states."""
        values = [self.values(parameter) for parameter in parameters]
        columns = [self.sample.columns[self._position[parameter]] for parameter in parameters]
        distinct = dict.fromkeys(zip(*columns, strict=True))
        return [tuple(map(getitem, values, numbers)) for numbers in distinct]

    def distinct(self, parameters: Iterable[Variable]) -> int:
        """How many combinations of values the parameters take in the counted states."""
        group = frozenset(parameters)
        if len(group) == 1:
            return len(self.values(*group))
        if group not in self._counts:
            columns = [self.sample.columns[self._position[p]][:: self._stride] for p in group]
            self._counts[group] = len(set(zip(*columns, strict=True))) or 1
        return self._counts[group]
