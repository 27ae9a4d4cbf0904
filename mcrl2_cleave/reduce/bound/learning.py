"""Making every component of a cleave finite and small, without an invariant from the user.

The interfaces are closed by exploring the components and passing on what they offer. A component
that outgrows its budget gets the first remedy that applies, and a larger budget if none does.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection, Iterable
from math import inf

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.ranges import Group, Ranges
from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.cleave.separation import Cleave
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import BudgetExceededError, NoCutError
from mcrl2_cleave.lps.terms import Number, Term, Variable
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.bound.likeness import counterparts
from mcrl2_cleave.reduce.bound.remedies import (
    REMEDIES,
    BudgetOverrun,
    CutChange,
    RemedyState,
    merging,
)
from mcrl2_cleave.reduce.close.exploring import Explorer, RefusedError, UnconfirmedError
from mcrl2_cleave.reduce.close.interfaces import CrowdedError, Interfaces
from mcrl2_cleave.reduce.prepare.sampler import Sampler
from mcrl2_cleave.reduce.run import Run

_log = logging.getLogger(__name__)


class Learner:
    """The state of learning for one partition, which the remedies may change."""

    def __init__(
        self,
        made: Cleave,
        invariant: Invariant,
        sampler: Sampler,
        run: Run,
        remedy_state: RemedyState,
    ) -> None:
        self.invariant = invariant
        self.engines: dict[int, str] = {}
        """The engine that last explored each component."""
        self._sampler, self._remedy_state, self._watch = sampler, remedy_state, run.watch
        self._explorer = run.learning.fresh()
        self._scale, self._escapes = 1, 0
        self._reached: dict[tuple[Group, tuple[int, int]], int] = {}
        self.interfaces = Interfaces(made, invariant, Ranges(), run.watch.pulse)

    @property
    def cleave(self) -> Cleave:
        return self.interfaces.cleave

    @property
    def is_within_first_budget(self) -> bool:
        return self._scale == 1

    def close(self, *, join: bool = True) -> None:
        """Close the interfaces and join the labels, or raise `NoCutError` if that is hopeless."""
        while True:
            self._watch.stage("learning the interfaces")
            try:
                self._pass_values_on(self._explorer, self._budget)
                if join:
                    self._watch.stage("joining the labels")
                    self.interfaces.network(budgets.COMBINATIONS * budgets.GROWTH * self._scale)
                return
            except CrowdedError as error:
                _log.debug("%s: %s", self.describe(error.components), error)
                self._relieve(error)
            except BudgetExceededError as error:
                self._grow(CrowdedError(range(len(self.cleave.partition)), str(error)))

    def redo(self, explorer: Explorer, components: list[int]) -> None:
        """Explore these components again on other engines, and close what that opens."""

        def budget(component: int) -> Budget:
            # It is known to be finite, so these bounds only catch engines that disagree.
            known = self.interfaces.spaces[component].lts
            states = 2 * known.states + budgets.COMPONENT_STATES
            return Budget(states, None, 20 * budgets.COMPONENT_SECONDS + known.transitions / 1000)

        try:
            self._pass_values_on(explorer, budget, components)
        except CrowdedError as error:
            raise NoCutError(f"{self.describe(error.components)} does not close: {error}") from None

    def widen(self, values: Collection[tuple[Variable, Term]]) -> bool:
        """Admit what a product reached; say whether any of it was outside a range."""
        raised = self._raise_capacities(values)
        return self._admit(values) or raised

    def _raise_capacities(self, values: Iterable[tuple[Variable, Term]]) -> bool:
        """Channels that look alike tend to get equally full, so they are raised together."""
        ranges, raised = self.interfaces.ranges, dict[Variable, int]()
        for parameter, count in dict.fromkeys(values):
            if isinstance(count, Number) and count.value > ranges.capacities.get(parameter, inf):
                # Each escape costs a product, and room to spare costs a small channel little.
                home = next(k for k, g in enumerate(self.cleave.partition) if parameter in g)
                small = self.interfaces.spaces[home].lts.states < budgets.SMALL_CHANNEL_STATES
                needed = count.value + count.value // (2 if small else 8)
                for p in ranges.capacities.keys() & counterparts(self.cleave, parameter):
                    raised[p] = max(needed, raised.get(p, ranges.capacities[p]))
        if raised:
            self.interfaces.widen(ranges.with_capacities({**ranges.capacities, **raised}), raised)
        return bool(raised)

    def drop_capacities(self, components: Iterable[int]) -> bool:
        """For when they may hold an undefined term, whose elements cannot be counted."""
        ranges, partition = self.interfaces.ranges, self.cleave.partition
        own = {parameter for k in components for parameter in partition[k]}
        kept = {p: capacity for p, capacity in ranges.capacities.items() if p not in own}
        change = CutChange("dropping its capacity", partition, ranges.with_capacities(kept))
        return len(kept) < len(ranges.capacities) and self._apply(change)

    def _admit(self, values: Iterable[tuple[Variable, Term]]) -> bool:
        """These values, and whatever else a larger sample shows."""
        ranges = self.interfaces.ranges
        reached = [((p,), (value,)) for p, value in values if ranges.lacks((p,), (value,))]
        if reached:
            # It finds many values at once, and in the end all; but it costs more than a product.
            self._escapes += 1
            census = self._sampler.at_least(self._escapes**2 * budgets.GROWTH)
            sampled = [(g, values) for g in ranges.groups for values in census.combinations(g)]
            new = [(group, values) for group, values in sampled if ranges.lacks(group, values)]
            touched = {parameter for group, _ in (*reached, *new) for parameter in group}
            self.interfaces.widen(ranges.widened([*reached, *new]), touched)
        return bool(reached)

    def merge(self, members: Collection[int]) -> bool:
        """Make these components one, unless that leaves fewer than two."""
        return self._apply(merging(self._overrun(members), members))

    def sampled_states(self) -> dict[int, int]:
        census = self._sampler.first()
        return {k: census.distinct(group) for k, group in enumerate(self.cleave.partition)}

    def describe(self, components: Iterable[int]) -> str:
        groups = [self.cleave.partition[k] for k in components]
        names = " and ".join(f"{{{', '.join(p.name for p in group)}}}" for group in groups)
        return f"component{'s' * (len(groups) > 1)} {names}"

    def _budget(self, component: int) -> Budget:
        group, scale = self.cleave.partition[component], self._scale
        census = self._sampler.latest()
        if not census.complete and not self.interfaces.ranges.capacities.keys().isdisjoint(group):
            # It is likely to be finite now, and on a partial sample the next remedy guesses worse.
            scale *= budgets.GROWTH**2
        sampled = census.distinct(group)
        return Budget(
            budgets.COMPONENT_STATES * scale + budgets.STATES_PER_SAMPLED * sampled,
            budgets.COMPONENT_WORK * scale,
            budgets.COMPONENT_SECONDS * scale,
        )

    def _pass_values_on(
        self, explorer: Explorer, budget: Callable[[int], Budget], first: Collection[int] = ()
    ) -> None:
        interfaces, census = self.interfaces, self._sampler.latest()
        # A value that goes round a cycle of components may yield just one new value a round.
        rounds = budgets.ROUNDS * round(self._scale**0.5) + len(interfaces.components)
        if census.complete:
            rounds += 2 * sum(census.distinct([p]) for p in self.cleave.process.parameters)
        pending = first or interfaces.outdated()
        for _ in range(rounds):
            if not pending and interfaces.closed:
                return
            # A merge that was in vain must show before the next is built on it.
            merges, partition = self._remedy_state.merged_from, self.cleave.partition
            pending = sorted(pending, key=lambda k: partition[k] not in merges)
            jobs = {k: (interfaces.process(k), budget(k)) for k in pending}
            sizes = {k: space.lts for k, space in interfaces.spaces.items()}
            explored = explorer.explore(jobs, sizes, self._watch.pulse)
            self.engines.update((k, result.engine) for k, result in explored.items())
            spaces = {k: result.space for k, result in explored.items()}
            interfaces.record(spaces, budgets.COMBINATIONS * self._scale)
            pending = interfaces.outdated()
        if pending:
            raise CrowdedError(list(pending), "the values that it receives keep growing")

    def _relieve(self, error: CrowdedError) -> None:
        # The built-in engine copes with the whole, so what it refuses here arises only alone.
        alone_only = isinstance(error, UnconfirmedError) and self._sampler.trouble is None
        if isinstance(error, RefusedError) or alone_only or self._is_stuck(error):
            self._merge_or_give_up(error)
        elif not any(self._apply(remedy(self._overrun(error.components))) for remedy in REMEDIES):
            self._grow(error)

    def _is_stuck(self, error: CrowdedError) -> bool:
        """Whether a larger budget got it no further: one of its states has no end of steps."""
        if error.reached is None:
            return False
        group = self.cleave.partition[error.components[0]]
        return self._reached.setdefault((group, error.reached), self._scale) < self._scale

    def _grow(self, error: CrowdedError) -> None:
        if self._sampler.exhausted and self._scale >= budgets.MOST_SCALE:
            return self._merge_or_give_up(error)
        self._scale *= budgets.GROWTH
        self._sampler.at_least(self._scale)

    def _merge_or_give_up(self, error: CrowdedError) -> None:
        first = error.components[0]
        if not self.merge([first, *self.cleave.neighbours(first)[:1]]):
            culprit = self.describe(error.components)
            raise NoCutError(f"{culprit} cannot be explored alone: {error}") from None

    def _overrun(self, components: Collection[int]) -> BudgetOverrun:
        census, ranges = self._sampler.latest(), self.interfaces.ranges
        return BudgetOverrun(
            self.cleave, ranges, tuple(components), census, self._scale, self._remedy_state
        )

    def _apply(self, change: CutChange | None) -> bool:
        if change is None:
            return False
        _log.debug("%s", change.words)
        made, pulse = self.cleave, self._watch.pulse
        if change.partition != made.partition:
            made = cleave(made.process, change.partition, pulse=pulse)
        earlier = self.interfaces
        self.interfaces = Interfaces(made, self.invariant, change.ranges, pulse)
        # Rows that did not close may be the very cause of the trouble.
        may_inherit = earlier.closed and change.ranges is earlier.ranges
        kept = self.interfaces.inherit(earlier) if may_inherit else {}
        self.engines = {k: self.engines[was] for k, was in kept.items()}
        return True
