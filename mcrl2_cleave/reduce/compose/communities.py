"""Finding the nodes of a distributed system in the graph of who synchronises with whom.

Threads that share registers and locks form many short cycles, and channels few. So ties are
weighed by the short cycles through them, and clustered by modularity with Louvain's method.
NetworkX has that method, but importing it takes a fifth of a short run.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from itertools import permutations
from math import log1p

from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce.compose.borders import Borders

Ties = dict[int, dict[int, float]]
"""For each component, its neighbours and how strongly it is tied to each. It is symmetric."""

Community = frozenset[int]

# A wider vector, such as the tick of a clock, says nothing about who belongs together.
_MOST_PARTS = 12
# Counting cycles takes a step for each path of two ties. So dense a graph has no nodes to find.
_MOST_PATHS = 300_000
_WEIGHT_WITHOUT_CYCLES = 0.1
_TOLERANCE = 1e-9


class Communities:
    """Sets of components that are tied more to each other than to the rest."""

    def __init__(self, network: Network, pulse: Pulse) -> None:
        network = _without_wide_vectors(network)
        self._ties, self._borders, self._pulse = _ties(network), Borders(network, pulse), pulse

    def within(self, components: Collection[int]) -> list[Community]:
        """Those that are a proper part of these components. They may overlap."""
        ties = {
            k: {
                neighbour: tie
                for neighbour, tie in self._ties[k].items()
                if neighbour in components
            }
            for k in sorted(components)
        }
        if sum(len(neighbours) ** 2 for neighbours in ties.values()) > _MOST_PATHS:
            return []
        clusters = _clusters(_by_cycles(ties), self._pulse)
        found = dict.fromkeys(map(self._borders.improved, clusters))
        return [group for group in found if group < ties.keys() and not self._is_row(group)]

    def _is_row(self, group: Community) -> bool:
        """A row has no inside to hide, and is composed best from pairs."""
        degrees = [len(group.intersection(self._ties[component])) for component in group]
        return max(degrees) <= 2 and min(degrees) < 2


def partners_in(network: Network) -> dict[int, list[int]]:
    """Each component's neighbours, less those that only happen to be in the same wide vectors."""
    return {
        component: [k for k, tie in ties.items() if tie > 1 - _TOLERANCE]
        for component, ties in _ties(_without_wide_vectors(network)).items()
    }


def _without_wide_vectors(network: Network) -> Network:
    return network._replace(vectors=tuple(v for v in network.vectors if len(v[1]) <= _MOST_PARTS))


def _ties(network: Network) -> Ties:
    """Between 0 and 1. How many vectors a pair has says more about its data than about its tie."""
    ties: Ties = {component: {} for component in network.components}
    meetings = {tuple([k for k, _ in parts]) for _, parts in network.vectors}
    for meeting in sorted(meetings):
        for one, other in permutations(meeting, 2):
            ties[one][other] = min(1.0, ties[one].get(other, 0.0) + 1 / (len(meeting) - 1))
    return ties


def _by_cycles(ties: Ties) -> Ties:
    """Each tie, weighed by the cycles of three or four components that it lies on."""
    paths: dict[int, defaultdict[int, float]] = {k: defaultdict(float) for k in ties}
    for start, neighbours in ties.items():
        for middle, first in neighbours.items():
            for end, second in ties[middle].items():
                if end != start:
                    paths[start][end] += first * second
    weighed: Ties = {component: {} for component in ties}
    for one, neighbours in ties.items():
        for other, tie in neighbours.items():
            if (len(neighbours), one) < (len(ties[other]), other):
                # A path from a neighbour that leads back through `one` is no cycle.
                cycles = paths[one][other] + sum(
                    first * (paths[third][other] - first * tie)
                    for third, first in neighbours.items()
                    if third != other
                )
                weight = tie * (_WEIGHT_WITHOUT_CYCLES + log1p(max(0.0, cycles)))
                weighed[one][other] = weighed[other][one] = weight
    return weighed


def _clusters(ties: Ties, pulse: Pulse) -> list[Community]:
    """Move single components, and then whole clusters, until neither raises the modularity."""
    home = {component: component for component in ties}
    while True:
        pulse(0, 0)
        _move(ties, home)
        coarse: Ties = {cluster: {} for cluster in home.values()}
        for component, neighbours in ties.items():
            row = coarse[home[component]]
            for neighbour, weight in neighbours.items():
                row[home[neighbour]] = row.get(home[neighbour], 0.0) + weight
        joined = {cluster: cluster for cluster in coarse}
        if not _move(coarse, joined):
            return [frozenset(k for k in home if home[k] == cluster) for cluster in coarse]
        home = {component: joined[cluster] for component, cluster in home.items()}


def _move(ties: Ties, home: dict[int, int]) -> bool:
    """Put each vertex in the neighbouring cluster that suits it best; say whether any moved."""
    degrees = {vertex: sum(neighbours.values()) for vertex, neighbours in ties.items()}
    total, volumes = sum(degrees.values()), dict.fromkeys(home.values(), 0.0)
    for vertex, degree in degrees.items():
        volumes[home[vertex]] += degree
    order = sorted((vertex for vertex in ties if degrees[vertex]), key=degrees.__getitem__)
    moved, settled = False, False
    while not settled:
        settled = True
        for vertex in order:
            own, degree = home[vertex], degrees[vertex]
            volumes[own] -= degree
            pull = {own: 0.0}
            for neighbour, weight in ties[vertex].items():
                if neighbour != vertex:
                    pull[home[neighbour]] = pull.get(home[neighbour], 0.0) + weight
            gains = {cluster: pull[cluster] - degree * volumes[cluster] / total for cluster in pull}
            best = max(gains, key=gains.__getitem__)
            if gains[best] > gains[own] + _TOLERANCE:
                home[vertex], moved, settled = best, True, False
            volumes[home[vertex]] += degree
    return moved
