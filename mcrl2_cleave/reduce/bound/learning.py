"""Making every component of a cleave finite, without an invariant from the user.

The interfaces are closed by exploring the components and passing on what they offer. A component
that grows without end is merged with what bounds it or, failing that, confined to the values that
a sample shows for its parameters. Those ranges are the only guess, and escapes check it.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection, Iterable
from functools import partial

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.ranges import Group, Ranges
from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.cleave.separation import Cleave, Partition
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.membership import is_testable
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.groups import merged
from mcrl2_cleave.reduce.close.exploring import Explorer, RefusedError
from mcrl2_cleave.reduce.close.interfaces import CrowdedError, Interfaces
from mcrl2_cleave.reduce.sampling import GROWTH

_log = logging.getLogger(__name__)

# The budgets of level 0. A component may have some times the states that the sample shows it in.
_STATES, _STATES_PER_SAMPLED = 2_000, 16
_WORK = 150_000
_SECONDS = 4.0
_COMBINATIONS = 20_000
_ROUNDS = 40


class Learner:
    """The state of learning for one partition, kept from one level of budget to the next."""

    def __init__(
        self,
        made: Cleave,
        invariant: Invariant,
        *,
        may_merge: bool = True,
        may_spell: Collection[Variable] | None = None,
    ) -> None:
        """If given, only the parameters in `may_spell` are confined by their values' spelling."""
        self._may_spell = may_spell
        self.interfaces = Interfaces(made, invariant, Ranges())
        self.engines: dict[int, str] = {}
        """The engine that last explored each component."""
        self.invariant, self._may_merge = invariant, may_merge
        self._pending = list(range(len(made.partition)))
        self._tried_merging: set[Variable] = set()
        self._merged: dict[tuple[Variable, ...], Partition] = {}

    @property
    def cleave(self) -> Cleave:
        return self.interfaces.cleave

    def close(self, explorer: Explorer, census: Census, level: int, pulse: Pulse) -> None:
        """Close the interfaces, or raise `CrowdedError` if this level's budget is too small."""
        # A value that goes round a cycle of components may yield just one new value a round.
        rounds = _ROUNDS * 2**level
        if census.complete:
            rounds += 2 * sum(len(census.values(p)) for p in self.cleave.process.parameters)
        while True:
            try:
                budget = partial(self._budget, census, level)
                return self._close(explorer, budget, level, rounds, pulse)
            except CrowdedError as error:
                _log.debug("%s: %s", self.describe(error.components), error)
                if not self._remedy(error, census, level):
                    raise

    def redo(self, explorer: Explorer, components: list[int], level: int, pulse: Pulse) -> None:
        """Explore these components again on other engines, and close what that opens."""

        def budget(component: int) -> Budget:
            # It is known to be finite, so these bounds only catch engines that disagree.
            known = self.interfaces.spaces[component].lts
            return Budget(2 * known.states + _STATES, None, 5 * _SECONDS + known.transitions / 1000)

        self._pending = components
        self._close(explorer, budget, level, _ROUNDS, pulse)

    def widen(self, values: Iterable[tuple[Variable, Term]], census: Census) -> bool:
        """Admit values that a product reached, and any that the sample has shown since."""
        ranges = self.interfaces.ranges
        reached = [((p,), (value,)) for p, value in values if ranges.lacks((p,), (value,))]
        if reached:
            sampled = [(g, values) for g in ranges.groups for values in census.combinations(g)]
            self._restart(self.cleave, ranges.widened([*reached, *sampled]))
        return bool(reached)

    def merge(self, members: Collection[int]) -> bool:
        """Make these components one, unless that leaves fewer than two."""
        made = self.cleave
        if not self._may_merge or not 1 < len(members) < len(made.partition):
            return False
        _log.debug("merging %s", self.describe(members))
        partition = merged(made.process, made.partition, members)
        self._restart(cleave(made.process, partition), self.interfaces.ranges)
        return True

    def describe(self, components: Iterable[int]) -> str:
        groups = [self.cleave.partition[k] for k in components]
        names = " and ".join(f"{{{', '.join(p.name for p in group)}}}" for group in groups)
        return f"component{'s' * (len(groups) > 1)} {names}"

    def _restart(self, made: Cleave, ranges: Ranges) -> None:
        self.interfaces = Interfaces(made, self.invariant, ranges)
        self._pending = list(range(len(made.partition)))
        self.engines = {}

    def _budget(self, census: Census, level: int, component: int) -> Budget:
        scale = GROWTH**level
        sampled = census.distinct(self.cleave.partition[component])
        return Budget(
            _STATES * scale + _STATES_PER_SAMPLED * sampled, _WORK * scale, _SECONDS * scale
        )

    def _close(
        self,
        explorer: Explorer,
        budget: Callable[[int], Budget],
        level: int,
        rounds: int,
        pulse: Pulse,
    ) -> None:
        interfaces = self.interfaces
        for _ in range(rounds + len(interfaces.components)):
            if not self._pending:
                return
            pulse(0, 0)
            jobs = {k: (interfaces.process(k), budget(k)) for k in self._pending}
            sizes = {k: space.lts for k, space in interfaces.spaces.items()}
            explored = explorer.explore(jobs, sizes, pulse)
            self.engines.update((k, result.engine) for k, result in explored.items())
            spaces = {k: result.space for k, result in explored.items()}
            interfaces.record(spaces, _COMBINATIONS * GROWTH**level)
            self._pending = interfaces.outdated()
        if self._pending:
            raise CrowdedError(self._pending, "the values that it receives keep growing")

    def _remedy(self, error: CrowdedError, census: Census, level: int) -> bool:
        crowded = error.components
        if isinstance(error, RefusedError):
            return self.merge([crowded[0], *self.cleave.neighbours(crowded[0])[:1]])
        groups = [self.cleave.partition[k] for k in crowded]
        parameters = [parameter for group in groups for parameter in group]
        if failed := [group for group in groups if group in self._merged]:
            return self._unmerge(failed[0])
        # A complete sample gives the true ranges. Otherwise a guess is the last resort, since
        # each wrong one costs a product.
        if not census.complete and self._merge_with_bounds(parameters):
            return True
        if census.complete and self._confine_jointly(groups, census):
            return True
        if census.complete:
            # Finding out one at a time that the other queues grow too would cost a round each.
            facts = Facts(self.cleave.process)
            parameters += [
                g[0] for g in self.cleave.partition if len(g) == 1 and facts.growing(g[0])
            ]
        senders = [
            p for k in crowded for j in self.cleave.senders(k) for p in self.cleave.partition[j]
        ]
        # Only the built-in engine can confine a value by its spelling, so that waits.
        late = max(level, census.level) >= (1 if census.complete else 2)
        return any(
            self._confine(suspects, census, by_spelling)
            for suspects in (parameters, senders)
            for by_spelling in ((False, True) if late else (False,))
        )

    def _merge_with_bounds(self, parameters: list[Variable]) -> bool:
        """Merge the participants of the summands that make one of these parameters grow."""
        made = self.cleave
        facts = Facts(made.process)
        for parameter in parameters:
            if parameter not in self._tried_merging:
                self._tried_merging.add(parameter)
                growing = [made.separations[index] for index in facts.growing(parameter)]
                members = {part.component for separation in growing for part in separation.parts}
                if self.merge(members):
                    joint = self.cleave.partition[min(members)]
                    self._merged[joint] = tuple(made.partition[k] for k in sorted(members))
                    return True
        return False

    def _unmerge(self, joint: tuple[Variable, ...]) -> bool:
        _log.debug("merging did not bound it; splitting it again")
        made, apart = self.cleave, self._merged.pop(joint)
        k = made.partition.index(joint)
        partition = (*made.partition[:k], *apart, *made.partition[k + 1 :])
        self._restart(cleave(made.process, partition), self.interfaces.ranges)
        return True

    def _confine_jointly(self, groups: list[Group], census: Census) -> bool:
        """Confine components to the very states that they have in the whole."""
        ranges, signature = self.interfaces.ranges, signature_of(self.cleave.process.data)
        testable = [tuple(p for p in g if is_testable(census.values(p), signature)) for g in groups]
        loose = [group for group in testable if len(group) > 1 and group not in ranges.groups]
        if loose:
            _log.debug("confining it to the states that the whole process reaches")
            kept = [g for g in ranges.groups if not any(set(g) <= set(joint) for joint in loose)]
            self._restart(self.cleave, Ranges({g: census.combinations(g) for g in kept + loose}))
        return bool(loose)

    def _confine(self, parameters: list[Variable], census: Census, by_spelling: bool) -> bool:
        process, ranges = self.cleave.process, self.interfaces.ranges
        signature, facts = signature_of(process.data), Facts(process)
        loose = [
            p
            for p in dict.fromkeys(parameters)
            if not any(p in group for group in ranges.groups)
            and is_testable(census.values(p), signature) != by_spelling
            and (not by_spelling or self._may_spell is None or p in self._may_spell)
            and not facts.values_of(p)
        ]
        if loose:
            _log.debug("confining %s to sampled values", ", ".join(p.name for p in loose))
            sampled = (((p,), (value,)) for p in loose for value in census.values(p))
            self._restart(self.cleave, ranges.widened(sampled))
        return bool(loose)
