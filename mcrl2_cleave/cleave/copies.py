"""Doing without a slot whose values cannot be matched: the receiver works them out by itself.

For that it keeps a copy of the parameters that they depend on, as if those were shared. This is
exact whatever the values are, so it needs no exploring.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from mcrl2_cleave.cleave.domains import Crossing
from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.cleave.separation import Cleave, Partition
from mcrl2_cleave.errors import NoCutError
from mcrl2_cleave.formats.text.printer import show_sort, show_term
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import subterms
from mcrl2_cleave.lts.pulse import Pulse


class CleaveSettings(NamedTuple):
    """All that decides the cleave of a process whose components are to be written."""

    partition: Partition
    left_actions: Collection[int] = ()
    unsent: frozenset[Term] = frozenset()

    def cleave(self, process: LinearProcess, pulse: Pulse) -> Cleave:
        return cleave(
            process,
            self.partition,
            whole_actions=True,
            left_actions=self.left_actions,
            unsent=self.unsent,
            pulse=pulse,
        )

    def without(self, crossings: Iterable[Crossing], process: LinearProcess) -> CleaveSettings:
        """A layout in which these terms stay where they are. Others may cross in their place."""
        facts, groups = Facts(process), [set(group) for group in self.partition]
        unsent, stuck = set(self.unsent), []
        for crossing in crossings:
            parts = [t for t in subterms(crossing.sent) if t.free and facts.values_of(t) is None]
            unsent.update(part for part in parts if not isinstance(part, Variable))
            groups[crossing.receiver].update(p for p in process.parameters if p in parts)
            stuck.append(crossing.sent)
        partition = tuple(tuple(p for p in process.parameters if p in group) for group in groups)
        if partition == self.partition and unsent == self.unsent:
            raise NoCutError(
                f"the components would have to agree on {show_term(stuck[0])}, and mCRL2's comm "
                f"may not tell the values of {show_sort(stuck[0].sort)} apart; keep the parameters "
                "that depend on it in one component, raise --learning-time, or use reduce"
            )
        return self._replace(partition=partition, unsent=frozenset(unsent))
