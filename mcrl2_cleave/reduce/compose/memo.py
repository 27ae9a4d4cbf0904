"""Carrying quotients and groups over an escape, so that only what it touches is redone."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from mcrl2_cleave.engines.store import key_of
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.report import GroupReport, Size


class MinimisedPart(NamedTuple):
    """A component or the product of a group, and its quotient."""

    size: Size
    quotient: Lts | None
    """None if the product outgrew its budget at this size."""

    def settles(self, most: Size) -> bool:
        """Whether a trial under this budget is needless. A quotient is paid for, however large."""
        outgrown = self.size.states > most.states or self.size.transitions > most.transitions
        return self.quotient is not None or outgrown


class Memo:
    """Quotients, each filed under all of its input, so that none can be stale.

    It serves one composition, and keeps of the one before only what is asked for again.
    """

    def __init__(self, earlier: Memo | None) -> None:
        self.made: dict[Hashable, MinimisedPart] = {}
        self._earlier: dict[Hashable, MinimisedPart] = earlier.made if earlier else {}
        self.nodes: list[GroupReport] = earlier.nodes if earlier else []
        """The groups that led to the latest nodes, in order. They only say what to try first."""

    @staticmethod
    def key(systems: Iterable[Lts], *details: Hashable) -> Hashable:
        return key_of(*(lts.to_bytes() for lts in systems)), details

    def recall(self, key: Hashable) -> MinimisedPart | None:
        if key in self._earlier:
            self.made[key] = self._earlier.pop(key)
        return self.made.get(key)
