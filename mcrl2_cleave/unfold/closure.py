"""Growing the ranges until no summand leads out of them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from mcrl2_cleave.lps.specification import Summand
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.unfold.domains import BinderDomains
from mcrl2_cleave.unfold.ground import GroundTerms
from mcrl2_cleave.unfold.ranges import ProvenRanges, Range, Wide


class RangeClosure:
    def __init__(self, ground: GroundTerms, ranges: ProvenRanges, domains: BinderDomains) -> None:
        self._ground = ground
        self._ranges = ranges
        self._domains = domains
        self._possible: set[Term] = set()
        self._reads: dict[Summand, tuple[Variable, ...]] = {}
        self._followed: dict[Summand, list[Range]] = {}
        """The ranges of what a summand reads, when it was last followed."""

    def is_possible(self, condition: Term) -> bool:
        """If not, the condition is false in all states within the ranges."""
        if condition not in self._possible and self._ranges.narrowed(condition, {}) is not None:
            self._possible.add(condition)
        return condition in self._possible

    def close(self, summands: list[Summand]) -> bool:
        """Whether any range has grown."""
        readers: dict[Variable, list[Summand]] = {}
        queued = dict.fromkeys(summand for summand in summands if summand.updates)
        for summand in queued:
            self._ground.effort.spend(5 + len(summand.updates))
            if summand not in self._reads:
                self._reads[summand] = tuple(summand.reads())
            for variable in self._reads[summand]:
                readers.setdefault(variable, []).append(summand)
        queue, grown = deque(queued), False
        while queue:
            del queued[summand := queue.popleft()]
            for parameter in self._follow(summand):
                grown = True
                for reader in readers.get(parameter, ()):
                    if reader not in queued:
                        queued[reader] = None
                        # A counter runs to its end before the others look at it.
                        (queue.appendleft if reader is summand else queue.append)(reader)
        return grown

    def _follow(self, summand: Summand) -> Iterator[Variable]:
        """Add what one step of the summand can write; gives the parameters whose range grows."""
        ranges = self._ranges
        self._ground.effort.spend(3 + len(self._reads[summand]))
        given = list(map(ranges.of, self._reads[summand]))
        if self._followed.get(summand) == given:
            return
        self._followed[summand] = given
        if (scope := ranges.narrowed(summand.condition, self._sums(summand))) is not None:
            for parameter, value in summand.updates:
                may_grow = ranges.of(parameter) is not Wide.ANYTHING
                if may_grow and ranges.widen(parameter, ranges.of(value, scope)):
                    yield parameter

    def _sums(self, summand: Summand) -> dict[Variable, Range]:
        domains = {v: self._domains.of(v, summand.condition, False) for v in summand.variables}
        return {
            variable: tuple(map(self._ground.value, values))
            for variable, values in domains.items()
            if values is not None
        }
