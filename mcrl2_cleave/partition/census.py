"""Counting what a sample of the state space holds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import getitem

from mcrl2_cleave.engines.interface import Column, Sample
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
        self._columns: dict[Variable, Column] = {}
        self._counts: dict[frozenset[Variable], int] = {}

    @property
    def complete(self) -> bool:
        return self.sample.whole is not None

    @property
    def counted(self) -> int:
        return -(-self.sample.states // self._stride)

    def column(self, parameter: Variable) -> Column:
        if parameter not in self._columns:
            self._columns[parameter] = self.sample.column(self._position[parameter])
        return self._columns[parameter]

    def values(self, parameter: Variable) -> tuple[Term, ...]:
        return self.column(parameter)[0]

    def combinations(self, parameters: Sequence[Variable]) -> list[tuple[Term, ...]]:
        """The values that the parameters take together, in all sampled states."""
        values = [self.values(parameter) for parameter in parameters]
        columns = [self.column(parameter)[1] for parameter in parameters]
        distinct = dict.fromkeys(zip(*columns, strict=True))
        return [tuple(map(getitem, values, numbers)) for numbers in distinct]

    def distinct(self, parameters: Iterable[Variable]) -> int:
        """How many combinations of values the parameters take in the counted states."""
        group = frozenset(parameters)
        if len(group) == 1:
            return len(self.values(*group))
        if group not in self._counts:
            columns = [self.column(p)[1][:: self._stride] for p in group]
            self._counts[group] = len(set(zip(*columns, strict=True))) or 1
        return self._counts[group]
