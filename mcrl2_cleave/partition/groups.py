"""From names of parameters to a valid partition, and to one with a given number of components."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from itertools import combinations, pairwise

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.errors import InputError, unknown
from mcrl2_cleave.lps.names import short_names
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Variable


def partition_of(process: LinearProcess, groups: Iterable[Iterable[Variable]]) -> Partition:
    """The non-empty groups, each in declared order, and the other parameters as the last."""
    chosen = [frozenset(group) for group in groups]
    chosen.append(frozenset(process.parameters).difference(*chosen))
    return tuple(tuple(p for p in process.parameters if p in group) for group in chosen if group)


def named_partition(
    process: LinearProcess, groups: Sequence[Sequence[str]], shared: Sequence[str]
) -> Partition:
    """The partition that `--parameters` and `--shared` describe, by names or globs."""
    common = set(matching(process, shared))
    owner: dict[Variable, int] = {}
    for index, patterns in enumerate(groups):
        for parameter in matching(process, patterns):
            if owner.setdefault(parameter, index) != index and parameter not in common:
                raise InputError(
                    f"parameter {parameter.name} is in two components; "
                    "name it once, or give it to --shared"
                )
    own = [[p for p in owner if owner[p] == i and p not in common] for i in range(len(groups))]
    rest = [p for p in process.parameters if p not in owner and p not in common]
    # As in lpscleave, a lone group always has a right side, even one without parameters.
    sides = [*own, rest] if rest or len(own) == 1 else own
    return share(process, tuple(map(tuple, sides)), common)


def share(process: LinearProcess, partition: Partition, common: Iterable[Variable]) -> Partition:
    """Put the common parameters in every component."""
    extra = frozenset(common)
    return tuple(
        tuple(p for p in process.parameters if p in extra or p in group) for group in partition
    )


def matching(process: LinearProcess, patterns: Sequence[str]) -> list[Variable]:
    found = []
    for pattern in patterns:
        matches = [p for p in process.parameters if fnmatchcase(p.name, pattern)]
        if not matches and (short := short_names(process.parameters).get(pattern)):
            matches = [short]
        if not matches:
            raise unknown("parameter", pattern, [p.name for p in process.parameters])
        found += matches
    return found


def merged(process: LinearProcess, partition: Partition, members: Iterable[int]) -> Partition:
    """Make several components one, in the place of the first."""
    first, *others = sorted(set(members))
    union = {parameter for k in (first, *others) for parameter in partition[k]}
    joint = tuple(parameter for parameter in process.parameters if parameter in union)
    return tuple(
        joint if k == first else group for k, group in enumerate(partition) if k not in others
    )


def resized(process: LinearProcess, partition: Partition, count: int) -> list[Partition]:
    """Ways to make `count` groups: of neighbours in equal runs, or of the most closely tied."""
    while len(partition) < count:
        k = max(range(len(partition)), key=lambda i: len(partition[i]))
        half = len(partition[k]) // 2
        partition = (*partition[:k], partition[k][:half], partition[k][half:], *partition[k + 1 :])
    touched = [summand.reads() | summand.writes() for summand in process.summands]
    bounds = [k * len(partition) // count for k in range(count + 1)]
    runs = partition_of(process, (sum(partition[a:b], ()) for a, b in pairwise(bounds)))
    while len(partition) > count:
        partition = merged(process, partition, _closest(partition, touched))
    return list(dict.fromkeys([runs, partition]))


def _closest(partition: Partition, touched: list[frozenset[Variable]]) -> tuple[int, int]:
    """The pair that shares most summands for its size; squaring the size keeps them balanced."""
    owner = {parameter: k for k, group in enumerate(partition) for parameter in group}
    ties: Counter[tuple[int, int]] = Counter()
    for parameters in touched:
        ties.update(combinations(sorted({owner[p] for p in parameters}), 2))
    pairs = {*ties, *((k, k + 1) for k in range(len(partition) - 1))}

    def closeness(pair: tuple[int, int]) -> float:
        return (ties[pair] + 0.5) / (len(partition[pair[0]]) + len(partition[pair[1]])) ** 2

    return max(sorted(pairs), key=closeness)
