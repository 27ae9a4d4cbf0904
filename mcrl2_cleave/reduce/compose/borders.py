"""Moving the border of a group to where it shows least of the group's inside.

A member's *exposure* is the share of its states in which it can step together with an outsider.
A lock, a register or a channel can in nearly all, so one outside user gives away much of what the
others do with it. A thread sends or receives in few. So a good border runs between the threads of
a node and its channels, and leaves every lock inside with all its users.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import islice

from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.pulse import Pulse

# The exposure of a large component is estimated from the states that it reaches first.
_MOST_TRANSITIONS = 4_000
_TOLERANCE = 1e-9


class Borders:
    """Tells how much of a group's inside its steps with the rest of a network show."""

    def __init__(self, network: Network, pulse: Pulse) -> None:
        self._systems, self._pulse = network.components, pulse
        self._labels: dict[int, dict[int, set[int]]] = {k: {} for k in network.components}
        """For each component, its labels by the components that take part in them."""
        by_meeting: dict[tuple[int, ...], set[tuple[int, int]]] = {}
        for _, parts in network.vectors:
            by_meeting.setdefault(tuple([k for k, _ in parts]), set()).update(parts)
        for meeting, taken in by_meeting.items():
            for component, label in taken:
                for other in meeting:
                    self._labels[component].setdefault(other, set()).add(label)
        self._meetings = cache(self._find_meetings)

    def improved(self, group: frozenset[int]) -> frozenset[int]:
        """Make the best move over the border, for as long as the members' exposure falls."""
        while len(group) > 2:
            self._pulse(0, 0)
            changes = {move: self._change(group, move) for move in self._moves(group)}
            best = min(changes, key=changes.__getitem__, default=None)
            if best is None or changes[best] > -_TOLERANCE:
                break
            group ^= best
        return group

    def _moves(self, group: frozenset[int]) -> list[frozenset[int]]:
        """A component comes or goes. The channels of a broadcast can only go together."""
        exposed = [k for k in sorted(group) if not group.issuperset(self._labels[k])]
        neighbours = {other for member in exposed for other in self._labels[member]} - group
        together = [
            frozenset(k for k in exposed if k in self._labels[member] and k != member)
            for member in sorted(group)
        ]
        moves = [*(frozenset([k]) for k in (*exposed, *sorted(neighbours))), *together]
        return [move for move in dict.fromkeys(moves) if move]

    def _change(self, group: frozenset[int], move: frozenset[int]) -> float:
        touched = move.union(*(self._labels[component] for component in move))
        return self._exposure(touched, group ^ move) - self._exposure(touched, group)

    def _exposure(self, components: Iterable[int], group: frozenset[int]) -> float:
        """The sum over those of these components that are in the group."""
        total = 0.0
        for member in group.intersection(components):
            states, meetings = self._meetings(member)
            exposed = 0
            for neighbour, bits in meetings.items():
                if neighbour not in group:
                    exposed |= bits
            total += exposed.bit_count() / states
        return total

    def _find_meetings(self, component: int) -> tuple[int, dict[int, int]]:
        """How many states were looked at, and for each neighbour a bit for those that meet it."""
        enabled: dict[int, int] = {}
        source = 0
        for source, label, _ in islice(self._systems[component], _MOST_TRANSITIONS):
            enabled[label] = enabled.get(label, 0) | 1 << source
        meetings = dict.fromkeys(self._labels[component], 0)
        for neighbour, labels in self._labels[component].items():
            for label in labels:
                meetings[neighbour] |= enabled.get(label, 0)
        return source + 1, meetings
