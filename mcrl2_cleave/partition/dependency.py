"""Clusters of parameters that the summands change together."""

from __future__ import annotations

from collections import Counter

from mcrl2_cleave.partition.hooks import Heuristic, hookimpl
from mcrl2_cleave.partition.view import ProcessView

# A parameter that this share of the summands changes, like whose turn it is, belongs to no cluster.
_EVERYWHERE = 0.9


def propose(process: ProcessView) -> list[list[str]]:
    """Each parameter joins the least busy one that changes whenever it does.

    One that never changes joins whichever is most often written where it is read.
    """
    names = [parameter.name for parameter in process.parameters]
    position = {name: i for i, name in enumerate(names)}
    changes = [summand.writes for summand in process.summands if summand.writes]
    # A summand that resets nearly everything says nothing about what belongs together.
    changes = [writes for writes in changes if len(writes) < _EVERYWHERE * len(names)] or changes
    writers: dict[str, list[frozenset[str]]] = {name: [] for name in names}
    for writes in changes:
        for name in writes:
            writers[name].append(writes)
    groups = {name: [name] for name in names}
    for name in names:
        if writers[name]:
            always = frozenset.intersection(*writers[name]) - {name}
            rank = {
                p: len(writers[p]) for p in always if len(writers[p]) < _EVERYWHERE * len(changes)
            }
        else:
            uses = Counter(p for s in process.summands if name in s.reads for p in s.writes)
            rank = {p: -count for p, count in uses.items() if p != name}
        best = min(rank.values(), default=None)
        ties = [p for p in rank if rank[p] == best]
        # Parameters that always change together are one cluster, however many they are.
        if ties and best != len(writers[name]):
            ties = [min(ties, key=lambda p: (abs(position[p] - position[name]), position[p]))]
        for other in ties:
            _unite(groups, name, other)
    clusters = list({id(group): group for group in groups.values()}.values())
    return clusters if len(clusters) > 1 else [[name] for name in names]


def _unite(groups: dict[str, list[str]], one: str, other: str) -> None:
    kept, absorbed = groups[one], groups[other]
    if kept is not absorbed:
        kept += absorbed
        groups.update(dict.fromkeys(absorbed, kept))


@hookimpl
def cleave_heuristics() -> list[Heuristic]:
    return [Heuristic("dependency", propose, "clusters of parameters that change together")]
