"""Guesses at the values that parameters take, which keep a component finite and small alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from mcrl2_cleave.lps.membership import among, columns_of
from mcrl2_cleave.lps.terms import Term, Variable

Updates = tuple[tuple[Variable, Term], ...]
Group = tuple[Variable, ...]
Values = tuple[Term, ...]


class Ranges:
    """For single parameters or groups of them, the values that they may take together.

    A list, set or bag, or a record of such, may have a *capacity* instead: the most elements
    that it may hold.

    Immutable. A guess is sound only together with a step that shows when it is left.
    """

    def __init__(
        self,
        values: Mapping[Group, Iterable[Values]] | None = None,
        capacities: Mapping[Variable, int] | None = None,
    ) -> None:
        self.capacities: Mapping[Variable, int] = dict(capacities or {})
        self._values = {group: dict.fromkeys(found) for group, found in (values or {}).items()}
        self._columns = {group: columns_of(list(found)) for group, found in self._values.items()}

    @property
    def guesses(self) -> bool:
        """Whether anything is confined."""
        return bool(self._values or self.capacities)

    @property
    def groups(self) -> tuple[Group, ...]:
        return tuple(self._values)

    def values(self, group: Group) -> list[Values]:
        return list(self._values[group])

    def lacks(self, group: Group, values: Values) -> bool:
        return group in self._values and values not in self._values[group]

    def widened(self, more: Iterable[tuple[Group, Values]]) -> Ranges:
        wider = {group: dict(found) for group, found in self._values.items()}
        for group, values in more:
            wider.setdefault(group, {})[values] = None
        return Ranges(wider, {p: n for p, n in self.capacities.items() if (p,) not in wider})

    def with_capacities(self, capacities: Mapping[Variable, int]) -> Ranges:
        """These in the place of all that it has."""
        return Ranges(self._values, capacities)

    def checks(self, updates: Updates, known: Group) -> dict[Group, Term]:
        """For each known range that these updates may leave, the condition that they do not."""
        after = dict(updates)
        checks = {}
        for group, columns in self._columns.items():
            values = tuple(after.get(parameter, parameter) for parameter in group)
            if values != group and self.lacks(group, values) and set(group).issubset(known):
                checks[group] = among(values, columns)
        return checks
