"""Choosing the groups of components that are composed and minimised before the rest.

A group can shrink far below the part that it plays in the flat product, or, with nothing around
it to hold it back, grow far beyond it. So the structure of the network proposes groups, level by
level, each is tried under a budget, and only those that lead to a reduction are kept.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, pairwise
from math import log
from typing import NamedTuple

from mcrl2_cleave.lts.composition.network import TAU, Network, Vector
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose.communities import Communities, Community, partners_in
from mcrl2_cleave.reduce.compose.context import Contexts
from mcrl2_cleave.reduce.compose.group_attempts import GroupAttempt, Members, attempts
from mcrl2_cleave.reduce.compose.hierarchy import Hierarchy, shed_by
from mcrl2_cleave.reduce.compose.restriction import alone, restricted
from mcrl2_cleave.reduce.report import GroupReport, Size
from mcrl2_cleave.reduce.run import Run

# Wider vectors tie so many components that pairs abound anyway.
_MOST_PARTS = 3


class _CommunityLevel(NamedTuple):
    """What came of composing the communities at one level of the hierarchy."""

    paid: bool
    too_large: list[Community]
    """Or not tried, for lack of effort."""


class Grouping:
    """The search for a hierarchy, in rounds under growing budgets."""

    def __init__(self, contexts: Contexts, run: Run) -> None:
        self.hierarchy = Hierarchy(contexts, {k: (k,) for k in contexts.components}, [])
        self._within_borders: Hierarchy | None = None
        """The same without the pairs that cross the border of a community that is too large."""
        self._run, self._most, self._effort = run, Size(0, 0), 0
        self._share_kept: dict[Hashable, float] = {}
        self._too_large: dict[Hashable, int] = {}
        """The number of states that a group is known to exceed."""
        if (memo := contexts.quotient.memo) is not None:
            for group in memo.nodes:
                self._repeat(group)

    def _repeat(self, earlier: GroupReport) -> None:
        """After an escape, compose a group again if it fares about as it did."""
        hierarchy, leaves = self.hierarchy, set(earlier.components)
        contexts = hierarchy.contexts
        members = [k for k in contexts.components if leaves.issuperset(hierarchy.leaves[k])]
        if len(members) > 1:
            most = Size(2 * earlier.product.states, 2 * earlier.product.transitions)
            (attempt,) = attempts(contexts, [alone(contexts, members)], most, self._run)
            if attempt.quotient and attempt.quotient.states <= 2 * earlier.minimised.states:
                hierarchy.adopt(attempt)

    def improve(self, flat: Size) -> bool:
        """Say whether groups have paid. The size of the flat product sets their budget."""
        paid = self._search(flat)
        if (memo := self.hierarchy.contexts.quotient.memo) is not None:
            memo.nodes = (self._within_borders or self.hierarchy).groups_in_nodes()
        return paid

    def _search(self, flat: Size) -> bool:
        within_borders = self._within_borders or self.hierarchy
        paid, too_large = self._compose_communities(within_borders, flat)
        if not paid and too_large:
            self._allow(flat, budgets.PAIR_ALLOWANCE)
            before, within_borders = within_borders, self._compose_pairs(within_borders, too_large)
            # What pairs across the borders have gained is not given up for a trifle.
            least = budgets.COMMUNITY_REDUCES if self._within_borders else 1
            paid = shed_by(within_borders.groups) - shed_by(before.groups) > -log(least)
        if paid:
            self.hierarchy, self._within_borders = within_borders, None
            return True
        if self._within_borders is not None:
            paid, too_large = self._compose_communities(self.hierarchy, flat)
            self._within_borders = within_borders
        if paid or self._compose_restricted(too_large, flat):
            return True
        self._allow(flat, budgets.PAIR_ALLOWANCE)
        before, self.hierarchy = self.hierarchy, self._compose_pairs(self.hierarchy)
        if self._within_borders is None and too_large and self.hierarchy is not before:
            self._within_borders = within_borders
        return self.hierarchy is not before

    def _allow(self, flat: Size, allowance: tuple[int, float]) -> None:
        """Set how large a group may get, and how much may go to those that do not pay."""
        early, late_share = allowance
        late = max(0, flat.transitions - early)
        self._effort = flat.transitions - late + round(late_share * late)
        self._most = Size(flat.states, self._effort)

    def _compose_communities(self, hierarchy: Hierarchy, flat: Size) -> _CommunityLevel:
        """Where one is too large, those within it are tried."""
        self._allow(flat, budgets.COMMUNITY_ALLOWANCE)
        # That lets one fail, and then a part of it or another.
        self._effort += self._effort // 2
        contexts, paid, too_large = hierarchy.contexts, False, list[Community]()
        communities = Communities(contexts.network(), self._run.watch.pulse)
        pending = communities.within(contexts.components)
        for community in self._in_turn(pending, hierarchy, hierarchy.likeness):
            likeness = hierarchy.likeness(community)
            if self._is_open(likeness):
                paid |= self._adopts(hierarchy, alone(contexts, community), likeness)
            if community <= contexts.components.keys() and likeness not in self._share_kept:
                too_large.append(community)
                pending += communities.within(community) if self._effort > 0 else []
        return _CommunityLevel(paid, too_large)

    def _compose_restricted(self, too_large: list[Community], flat: Size) -> bool:
        """These communities, and each node with its channels, restricted by their neighbours."""
        self._allow(flat, budgets.COMMUNITY_ALLOWANCE)
        hierarchy, pulse, paid = self.hierarchy, self._run.watch.pulse, False
        contexts, leaves = hierarchy.contexts, hierarchy.leaves
        partners = partners_in(contexts.network())
        pending = too_large + [
            frozenset([node, *(k for k in partners[node] if len(leaves[k]) < len(leaves[node]))])
            for node in hierarchy.nodes()
        ]

        def surroundings(group: Community) -> Hashable:
            return hierarchy.likeness(group), hierarchy.likeness(contexts.neighbours(group))

        for group in self._in_turn(pending, hierarchy, surroundings):
            if self._is_open(key := surroundings(group)):
                if network := restricted(contexts, group, pulse):
                    paid |= self._adopts(hierarchy, network, key)
                else:
                    self._share_kept[key] = 1.0
        return paid

    def _in_turn(
        self, pending: list[Community], hierarchy: Hierarchy, key: Callable[[Community], Hashable]
    ) -> Iterator[Community]:
        """Takes them off the list, which may grow meanwhile, less the members that have gone.

        The smallest comes first, unless it has failed under a larger budget than another. So one
        that is always too large does not use up the effort of the others.
        """
        leaves = dict(hierarchy.leaves)
        while True:
            free = {k for k in hierarchy.contexts.components if hierarchy.leaves[k] is leaves[k]}
            pending[:] = dict.fromkeys(rest for c in pending if len(rest := c & free) > 2)
            if not pending:
                return
            pending.sort(key=lambda c: (self._too_large.get(key(c), 0), hierarchy.most_states(c)))
            yield pending.pop(0)

    def _is_open(self, key: Hashable) -> bool:
        """Whether such a group may still be tried in this round."""
        fits = self._too_large.get(key, 0) < self._most.states
        return self._effort > 0 and fits and key not in self._share_kept

    def _adopts(self, hierarchy: Hierarchy, group: Network, key: Hashable) -> bool:
        (attempt,) = attempts(hierarchy.contexts, [group], self._most, self._run)
        if attempt.quotient is None or attempt.share_kept > budgets.COMMUNITY_REDUCES:
            self._record(key, attempt)
            return False
        hierarchy.adopt(attempt)
        return True

    def _compose_pairs(self, kept: Hierarchy, within: Sequence[Community] = ()) -> Hierarchy:
        """Only inside these communities, if any are given.

        A pair that does not shrink is kept only if a later one does.
        """
        hierarchy = kept.copy()
        while len(hierarchy.contexts.components) > 2:
            # A pair goes on under the number of its first member, and so stays in its community.
            pairs = [
                pair
                for pair in _pairs(hierarchy.contexts)
                if not within or any(community.issuperset(pair) for community in within)
            ]
            if (best := self._best_pair(hierarchy, pairs)) is None:
                break
            hierarchy.adopt(best)
            if best.share_kept <= budgets.REDUCES:
                kept = hierarchy.copy()
                self._effort += self._most.transitions // 2
        return kept

    def _best_pair(self, hierarchy: Hierarchy, pairs: list[Members]) -> GroupAttempt | None:
        """The pair whose product shrinks most; of equally good ones, the smallest."""
        identities = {pair: hierarchy.identity(pair) for pair in pairs}
        pairs = [p for p, i in identities.items() if self._too_large.get(i, 0) < self._most.states]
        pairs.sort(key=lambda pair: (hierarchy.most_states(pair), pair))
        fresh: dict[Members, GroupAttempt] = {}

        def attempt(some: list[Members]) -> None:
            groups = [alone(hierarchy.contexts, pair) for pair in some]
            for made in attempts(hierarchy.contexts, groups, self._most, self._run):
                fresh[made.members] = made
                self._record(identities[made.members], made)

        untried = [pair for pair in pairs if identities[pair] not in self._share_kept]
        width = self._run.executor.jobs if self._run.remote else 1
        while untried and self._effort > 0:
            attempt(untried[:width])
            del untried[:width]
        scored = [pair for pair in pairs if identities[pair] in self._share_kept]
        for pair in sorted(scored, key=lambda pair: self._share_kept[identities[pair]]):
            if pair not in fresh and self._effort > 0:
                attempt([pair])
            if pair in fresh and fresh[pair].quotient is not None:
                return fresh[pair]
        return None

    def _record(self, key: Hashable, attempt: GroupAttempt) -> None:
        self._effort -= attempt.effort
        if attempt.quotient is None:
            self._too_large[key] = self._most.states
        else:
            self._share_kept[key] = attempt.share_kept


def _pairs(contexts: Contexts) -> set[Members]:
    """Those that synchronise, and those that the rest of the network cannot tell apart.

    Two lamps that never meet shrink together because both show the same `on`. Without a
    common context, an interleaving of minimal systems is minimal.
    """
    vectors = contexts.network().vectors
    meetings = {tuple([k for k, _ in parts]) for _, parts in vectors}
    pairs: set[Members] = {pair for meeting in meetings for pair in combinations(meeting, 2)}
    alike: dict[Vector, set[int]] = {}
    for result, parts in vectors:
        for at, (component, _) in enumerate(parts if len(parts) <= _MOST_PARTS else ()):
            alike.setdefault((result, parts[:at] + parts[at + 1 :]), set()).add(component)
    alike.pop((TAU, ()), None)
    for members in {frozenset(members) for members in alike.values() if len(members) > 1}:
        pairs.update(pairwise(sorted(members)))
    return pairs
