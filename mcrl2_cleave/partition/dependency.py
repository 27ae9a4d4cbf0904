"""Clusters of parameters that the summands read and write together."""

from __future__ import annotations

from collections import Counter

from mcrl2_cleave.partition.hooks import Heuristic, hookimpl
from mcrl2_cleave.partition.view import ProcessView, SummandView

# A parameter that this share of the summands changes, like whose turn it is, belongs to no cluster.
_EVERYWHERE = 0.9


def propose(process: ProcessView) -> list[list[str]]:
    names = [parameter.name for parameter in process.parameters]
    position = {name: i for i, name in enumerate(names)}
    changes = [summand for summand in process.summands if summand.writes]
    # A summand that resets nearly everything says nothing about what belongs together.
    changes = [s for s in changes if len(s.writes) < _EVERYWHERE * len(names)] or changes
    writers: dict[str, list[SummandView]] = {name: [] for name in names}
    for summand in changes:
        for name in summand.writes:
            writers[name].append(summand)
    local = {name for name in names if len(writers[name]) < _EVERYWHERE * len(changes)}
    groups = {name: [name] for name in names}
    for name in names:
        rank = _partners(name, writers, local) if writers[name] else _users(name, process)
        best = min(rank.values(), default=None)
        ties = sorted((p for p in rank if rank[p] == best), key=position.__getitem__)
        # Parameters that always change together are one cluster, however many they are.
        if ties and best != len(writers[name]):
            ties = [min(ties, key=lambda p: abs(position[p] - position[name]))]
        for other in ties:
            _unite(groups, name, other)
    clusters = list({id(group): group for group in groups.values()}.values())
    return clusters if len(clusters) > 1 else [[name] for name in names]


def _partners(name: str, writers: dict[str, list[SummandView]], local: set[str]) -> dict[str, int]:
    """Those that always change with it, least busy first; else the one that it waits for."""
    others = local - {name}
    along = others.intersection(*(summand.writes for summand in writers[name]))
    awaited = others.intersection(*(summand.tests for summand in writers[name]))
    return {other: len(writers[other]) for other in along or (awaited if len(awaited) == 1 else ())}


def _users(name: str, process: ProcessView) -> dict[str, int]:
    """For a parameter that never changes: those most often written where it is read come first."""
    uses = Counter(
        p for summand in process.summands if name in summand.reads for p in summand.writes
    )
    return {other: -count for other, count in uses.items() if other != name}


def _unite(groups: dict[str, list[str]], one: str, other: str) -> None:
    kept, absorbed = groups[one], groups[other]
    if kept is not absorbed:
        kept += absorbed
        groups.update(dict.fromkeys(absorbed, kept))


@hookimpl
def cleave_heuristics() -> list[Heuristic]:
    return [Heuristic("dependency", propose, "clusters of parameters that change together")]
