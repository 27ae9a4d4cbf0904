"""Guesses at all the values that a parameter takes, which keep a component finite alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from mcrl2_cleave.lps.operators import call, list_of
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.terms import Term, Variable


class Ranges:
    """Immutable. A guess is sound only together with a step that shows when it is left."""

    def __init__(self, values: Mapping[Variable, Iterable[Term]] | None = None) -> None:
        self._values = {p: dict.fromkeys(found) for p, found in (values or {}).items()}
        self._lists = {p: list_of(list(found), p.sort) for p, found in self._values.items()}

    @property
    def parameters(self) -> tuple[Variable, ...]:
        return tuple(self._values)

    def lacks(self, parameter: Variable, value: Term) -> bool:
        return parameter in self._values and value not in self._values[parameter]

    def widened(self, values: Iterable[tuple[Variable, Term]]) -> Ranges:
        wider = {parameter: dict(found) for parameter, found in self._values.items()}
        for parameter, value in values:
            wider.setdefault(parameter, {})[value] = None
        return Ranges(wider)

    def checks(self, updates: Iterable[tuple[Variable, Term]]) -> dict[Variable, Term]:
        """For each update that may leave its parameter's range, the condition that it does not."""
        return {
            parameter: call("in", BOOL, value, self._lists[parameter])
            for parameter, value in updates
            if self.lacks(parameter, value)
        }
