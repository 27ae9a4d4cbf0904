"""A network with the compositions that led to it."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterable
from math import log, prod
from typing import NamedTuple

from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose.context import Contexts
from mcrl2_cleave.reduce.compose.group_attempts import GroupAttempt, Members
from mcrl2_cleave.reduce.report import GroupReport, size_of

_log = logging.getLogger(__name__)


class Hierarchy(NamedTuple):
    """A network, with the groups that were composed to get it."""

    contexts: Contexts
    leaves: dict[int, Members]
    """For each component, those of the cut that it was composed from."""
    groups: list[GroupReport]

    def copy(self) -> Hierarchy:
        return Hierarchy(self.contexts.copy(), dict(self.leaves), list(self.groups))

    def adopt(self, attempt: GroupAttempt) -> None:
        members, view, product, quotient = attempt
        assert quotient is not None
        leaves = tuple(sorted(leaf for k in members for leaf in self.leaves.pop(k)))
        self.leaves[self.contexts.replace(members, view, quotient)] = leaves
        self.groups.append(GroupReport(leaves, product, size_of(quotient)))
        _log.debug("group %s: %d states, %d minimised", leaves, product.states, quotient.states)

    def nodes(self) -> list[int]:
        nodes = {group.components for group in self.groups if _is_node(group)}
        return [k for k in self.contexts.components if self.leaves[k] in nodes]

    def groups_in_nodes(self) -> list[GroupReport]:
        """Those that led to a node, at any level."""
        nodes = [set(group.components) for group in self.groups if _is_node(group)]
        return [g for g in self.groups if any(n.issuperset(g.components) for n in nodes)]

    def identity(self, members: Members) -> Hashable:
        """It changes when a member has shrunk, since the group may then fare otherwise."""
        return tuple((self.leaves[k], self.contexts.components[k].states) for k in members)

    def likeness(self, members: Iterable[int]) -> Hashable:
        """The same for the instances of one node."""
        systems = [self.contexts.components[k] for k in members]
        return tuple(sorted((lts.states, lts.transitions) for lts in systems))

    def most_states(self, members: Iterable[int]) -> int:
        return prod(self.contexts.components[k].states for k in members)


def _is_node(group: GroupReport) -> bool:
    """Whether it is more than a pair, and has shrunk as much as a community has to."""
    shrunk = group.minimised.states <= budgets.COMMUNITY_REDUCES * group.product.states
    return shrunk and len(group.components) > 2


def shed_by(groups: Iterable[GroupReport]) -> float:
    """The logarithm of the factor by which minimising them has shrunk them, all together."""
    return sum(log(group.product.states / group.minimised.states) for group in groups)
