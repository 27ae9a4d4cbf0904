"""What can be done about a component that outgrows its budget, in the order in which it is tried.

Ranges are the only guess among these, and escapes check it. Each remedy makes all components be
explored again, so those that look like the crowded one get it at the same time.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from mcrl2_cleave.cleave.ranges import Group, Ranges
from mcrl2_cleave.cleave.separation import Cleave, Partition
from mcrl2_cleave.lps.cardinality import cardinality_of, has_cardinality
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.membership import is_testable
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.groups import merged
from mcrl2_cleave.partition.strands import strands
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.bound.likeness import counterparts, look_alikes


@dataclass
class RemedyState:
    """What the remedies may do to one cut, and what they have tried so that none goes round."""

    facts: Facts
    may_repartition: bool = True
    may_spell: Collection[Variable] | None = None
    """If given, only these parameters are confined by their values' spelling."""
    may_count: bool = False
    """Whether a list, set or bag may be given a capacity."""
    counted: set[Variable] = field(default_factory=set)
    merged_for: set[Variable] = field(default_factory=set)
    parted: set[Variable] = field(default_factory=set)
    """The parameters of merges that were undone."""
    merged_from: dict[Group, Partition] = field(default_factory=dict)
    settled: set[Variable] = field(default_factory=set)
    """The parameters that were split or merged, and whose component is not split (again)."""


class BudgetOverrun(NamedTuple):
    """The components that outgrew their budget, with all that a remedy may look at."""

    made: Cleave
    ranges: Ranges
    crowded: tuple[int, ...]
    census: Census
    scale: int
    """How many times its first size the budget is."""
    remedy_state: RemedyState

    @property
    def groups(self) -> list[Group]:
        return [self.made.partition[k] for k in self.crowded]

    @property
    def parameters(self) -> list[Variable]:
        return [parameter for group in self.groups for parameter in group]

    @property
    def groups_alike(self) -> list[Group]:
        """The crowded ones, and all that look like them."""
        return [self.made.partition[k] for k in look_alikes(self.made, self.crowded)]


class CutChange(NamedTuple):
    """What a remedy proposes: a new partition or new ranges, with words for the log."""

    words: str
    partition: Partition
    ranges: Ranges


def merging(overrun: BudgetOverrun, members: Collection[int]) -> CutChange | None:
    made = overrun.made
    if not overrun.remedy_state.may_repartition or not 1 < len(members) < len(made.partition):
        return None
    partition = merged(made.process, made.partition, members)
    overrun.remedy_state.settled.update(joint := partition[min(members)])
    return CutChange(f"merging into {_names(joint)}", partition, overrun.ranges)


def undo_merge(overrun: BudgetOverrun) -> CutChange | None:
    merged_from = overrun.remedy_state.merged_from
    if merged_from.keys().isdisjoint(overrun.groups):
        return None
    apart = {
        group: merged_from.pop(group) for group in overrun.groups_alike if group in merged_from
    }
    overrun.remedy_state.parted.update(*apart)
    return _replacing(overrun, apart, "merging did not bound it; parting it again")


def split_further(overrun: BudgetOverrun) -> CutChange | None:
    """A store of many settings is their product, whereas each alone is tiny."""
    made, remedy_state = overrun.made, overrun.remedy_state
    shared = sum(map(len, made.partition)) > len(made.process.parameters)
    for group in overrun.groups if remedy_state.may_repartition and not shared else ():
        if remedy_state.settled.isdisjoint(group):
            remedy_state.settled.update(group)
            if len(parts := strands(made.process, remedy_state.facts, group)) > 2:
                _, *others = look_alikes(made, [made.partition.index(group)])
                apart = {group: parts} | {
                    other: strands(made.process, remedy_state.facts, other)
                    for other in (made.partition[k] for k in others)
                    if remedy_state.settled.isdisjoint(other)
                }
                remedy_state.settled.update(*apart)
                return _replacing(overrun, apart, f"splitting it into {len(parts)} components")
    return None


def merge_with_bounds(overrun: BudgetOverrun) -> CutChange | None:
    """With the participants of the summands that make it grow.

    A complete sample gives the true ranges instead. Otherwise a guess is the last resort, since
    each wrong one costs a product.
    """
    made, remedy_state = overrun.made, overrun.remedy_state
    suspects = [] if overrun.census.complete else overrun.parameters
    bounds = {p: _participants(made, remedy_state.facts.growing(p)) for p in suspects}
    for parameter, members in bounds.items():
        if parameter in remedy_state.merged_for:
            continue
        remedy_state.merged_for.update(p for p in bounds if bounds[p] == members)
        _, *others = counterparts(made, parameter)
        in_vain = not remedy_state.merged_for.intersection(others).isdisjoint(remedy_state.parted)
        if not in_vain and (change := merging(overrun, members)):
            remedy_state.merged_from[change.partition[members[0]]] = _groups(made, members)
            return _merging_likewise(overrun, change, others)
    return None


def _merging_likewise(
    overrun: BudgetOverrun, change: CutChange, parameters: list[Variable]
) -> CutChange:
    """Merge for each of these parameters as well. Merges that overlap become one."""
    made, remedy_state, partition = overrun.made, overrun.remedy_state, change.partition
    for parameter in (p for p in parameters if p not in remedy_state.merged_for):
        bounds = set[Variable]().union(
            *_groups(made, _participants(made, remedy_state.facts.growing(parameter)))
        )
        members = [k for k, group in enumerate(partition) if not bounds.isdisjoint(group)]
        if 0 < len(members) < len(partition):
            remedy_state.merged_for.add(parameter)
        if 1 < len(members) < len(partition):
            partition = merged(made.process, partition, members)
            joint = partition[members[0]]
            remedy_state.merged_from[joint] = tuple(
                g for g in made.partition if set(g) <= set(joint)
            )
            remedy_state.settled.update(joint)
    return change._replace(partition=partition)


def confine_cardinality(overrun: BudgetOverrun) -> CutChange | None:
    """A queue or bag, to as many elements as the sample shows in it or in one like it.

    A sample shows how full a channel gets far sooner than all that it can hold.
    """
    census, remedy_state, signature = (
        overrun.census,
        overrun.remedy_state,
        signature_of(overrun.made.process.data),
    )
    confined = {parameter for group in overrun.ranges.groups for parameter in group}
    capacities: dict[Variable, int] = {}
    for parameter in overrun.parameters if remedy_state.may_count and not census.complete else ():
        if (
            not has_cardinality(parameter.sort, signature)
            or parameter in remedy_state.counted | confined
        ):
            continue
        alike = [
            p
            for p in counterparts(overrun.made, parameter)
            if p not in remedy_state.counted | confined and has_cardinality(p.sort, signature)
        ]
        counts = {cardinality_of(value, signature) for p in alike for value in census.values(p)}
        if None not in counts and (len(counts) > 1 or remedy_state.facts.growing(parameter)):
            capacities |= dict.fromkeys(alike, max([1, *filter(None, counts)]))
            remedy_state.counted.update(alike)
    if not capacities:
        return None
    words = f"confining {_names(capacities)} to a size of {max(capacities.values())}"
    ranges = overrun.ranges.with_capacities({**overrun.ranges.capacities, **capacities})
    return CutChange(words, overrun.made.partition, ranges)


def confine_states(overrun: BudgetOverrun) -> CutChange | None:
    """To the very states that it has in the whole, if those are known."""
    census, ranges, signature = (
        overrun.census,
        overrun.ranges,
        signature_of(overrun.made.process.data),
    )
    if not census.complete:
        return None
    testable = [
        tuple(p for p in g if is_testable(census.values(p), signature)) for g in overrun.groups
    ]
    loose = [group for group in testable if len(group) > 1 and group not in ranges.groups]
    if not loose:
        return None
    kept = [g for g in ranges.groups if not any(set(g) <= set(joint) for joint in loose)]
    confined = Ranges({group: census.combinations(group) for group in kept + loose})
    return CutChange(
        "confining it to the states of the whole process", overrun.made.partition, confined
    )


def confine_values(overrun: BudgetOverrun) -> CutChange | None:
    """Each of its parameters, to the values that the sample shows."""
    growing, summands = overrun.remedy_state.facts.growing, overrun.made.process.summands
    # One that only stores what it is sent may be sent far less than its look-alike.
    computed = {p for summand in summands for p, value in summand.updates if p in value.free}
    suspects = overrun.parameters + [
        p for group in overrun.groups_alike for p in group if p in computed
    ]
    if overrun.census.complete:
        # Finding out one at a time that the other queues grow too would cost a round each.
        suspects += [g[0] for g in overrun.made.partition if len(g) == 1 and growing(g[0])]
    return _confining(overrun, suspects)


def confine_senders(overrun: BudgetOverrun) -> CutChange | None:
    made = overrun.made
    senders = [p for k in overrun.crowded for j in made.senders(k) for p in made.partition[j]]
    return _confining(overrun, senders)


REMEDIES: tuple[Callable[[BudgetOverrun], CutChange | None], ...] = (
    undo_merge,
    split_further,
    confine_cardinality,
    merge_with_bounds,
    confine_states,
    confine_values,
    confine_senders,
)


def _participants(made: Cleave, summands: Iterable[int]) -> list[int]:
    return sorted({part.component for i in summands for part in made.separations[i].parts})


def _confining(overrun: BudgetOverrun, suspects: list[Variable]) -> CutChange | None:
    census, remedy_state, signature = (
        overrun.census,
        overrun.remedy_state,
        signature_of(overrun.made.process.data),
    )
    confined = {parameter for group in overrun.ranges.groups for parameter in group}
    loose = [
        p
        for p in dict.fromkeys(suspects)
        if p not in confined and not remedy_state.facts.values_of(p)
    ]
    chosen = [p for p in loose if is_testable(census.values(p), signature)]
    # Only the built-in engine can confine a value by its spelling, so that waits.
    if not chosen and overrun.scale >= budgets.GROWTH ** (1 if census.complete else 2):
        chosen = [p for p in loose if remedy_state.may_spell is None or p in remedy_state.may_spell]
    if not chosen:
        return None
    ranges = overrun.ranges.widened(((p,), (value,)) for p in chosen for value in census.values(p))
    return CutChange(
        f"confining {_names(chosen)} to sampled values", overrun.made.partition, ranges
    )


def _groups(made: Cleave, components: Iterable[int]) -> Partition:
    return tuple(made.partition[k] for k in components)


def _replacing(overrun: BudgetOverrun, apart: dict[Group, Partition], words: str) -> CutChange:
    partition = tuple(
        part for group in overrun.made.partition for part in apart.get(group, (group,))
    )
    return CutChange(words, partition, overrun.ranges)


def _names(parameters: Iterable[Variable]) -> str:
    return ", ".join(parameter.name for parameter in parameters)
