"""Counting what a sample of the state space holds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import getitem

from mcrl2_cleave.engines.interface import Sample
from mcrl2_cleave.lps.terms import Term, Variable

# Combinations are counted on at most this many of the sampled states, spread evenly.
_MOST_COUNTED = 4_000


class Census:
    """The values, and combinations of values, that parameters take in a sample."""

    def __init__(self, parameters: tuple[Variable, ...], sample: Sample) -> None:
        self.sample = sample
        self._position = {parameter: i for i, parameter in enumerate(parameters)}
        self._stride = -(-sample.states // _MOST_COUNTED)
        self._values: dict[Variable, Sequence[Term]] = {}
        self._counted: dict[Variable, Sequence[int]] = {}
        self._counts: dict[frozenset[Variable], int] = {}

    @property
    def complete(self) -> bool:
        return self.sample.whole is not None

    @property
    def counted(self) -> int:
        return -(-self.sample.states // self._stride)

    def values(self, parameter: Variable) -> Sequence[Term]:
        if parameter not in self._values:
            self._values[parameter] = self.sample.column(self._position[parameter], 1)[0]
        return self._values[parameter]

    def combinations(self, parameters: Sequence[Variable]) -> list[tuple[Term, ...]]:
        """The values that the parameters take together, in all sampled states."""
        columns = [self.sample.column(self._position[parameter], 1) for parameter in parameters]
        values = [tuple(values) for values, _ in columns]
        distinct = dict.fromkeys(zip(*(column for _, column in columns), strict=True))
        return [tuple(map(getitem, values, numbers)) for numbers in distinct]

    def distinct(self, parameters: Iterable[Variable]) -> int:
        """How many combinations of values the parameters take in the counted states."""
        group = frozenset(parameters)
        if len(group) == 1:
            return len(self.values(*group))
        if group not in self._counts:
            self._counts[group] = len(set(zip(*map(self._column, group), strict=True))) or 1
        return self._counts[group]

    def _column(self, parameter: Variable) -> Sequence[int]:
        if parameter not in self._counted:
            self._counted[parameter] = self.sample.column(self._position[parameter], self._stride)[
                1
            ]
        return self._counted[parameter]
