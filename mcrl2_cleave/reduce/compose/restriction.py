"""Restricting a group to what its neighbours can do with it.

A server alone must cope with any number of requests, though its client waits for each reply.
A neighbour's *monitor* is a deterministic automaton for the sequences of steps in which it can
join the group, whatever else it does. The monitor takes part in those steps and never refuses one
that the network can take, so the product stays strongly bisimilar. Composed into the group, it
keeps the group out of states that the neighbour rules out.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

from mcrl2_cleave.lts.composition.network import TAU, Network, Parts
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose.context import Contexts


def alone(contexts: Contexts, group: Collection[int]) -> Network:
    """The members, with all vectors in which they take part."""
    members = {component: contexts.components[component] for component in sorted(group)}
    return Network(members, tuple(contexts.vectors_of(group)))


def restricted(contexts: Contexts, group: Collection[int], pulse: Pulse) -> Network | None:
    """As `alone`, with the monitors as further members; None if no neighbour rules out a step."""
    systems, vectors = alone(contexts, group)
    for neighbour in contexts.neighbours(group):
        letters: dict[Parts, int] = {}
        images: dict[int, set[int]] = {}
        for _, parts in contexts.vectors_of([neighbour]):
            inner = _inner(parts, group)
            letter = letters.setdefault(inner, len(letters) + 1) if inner else TAU
            images.setdefault(dict(parts)[neighbour], set()).add(letter)
        monitor = _monitor(contexts, contexts.components[neighbour], images, pulse)
        if monitor is not None and monitor.transitions < monitor.states * len(letters):
            # Above all other numbers, so that its part comes last in a vector.
            number = max(*contexts.components, *systems) + 1
            systems[number] = monitor
            vectors = tuple(
                (result, (*parts, (number, letters[_inner(parts, group)])))
                if neighbour in dict(parts)
                else (result, parts)
                for result, parts in vectors
            )
    return Network(systems, vectors) if len(systems) > len(group) else None


def _inner(parts: Parts, group: Collection[int]) -> Parts:
    return tuple([part for part in parts if part[0] in group])


def _monitor(contexts: Contexts, lts: Lts, images: dict[int, set[int]], pulse: Pulse) -> Lts | None:
    """The least one for the traces of the relabelled system; None if that takes too long."""
    counts, minimise = lts.label_counts(), contexts.quotient.engine.minimise
    copies = sum(count * len(images.get(label, ())) for label, count in counts.items())
    if copies > budgets.MOST_MONITORED_TRANSITIONS:
        return None
    lts = lts.relabel(
        [sorted(images.get(label, ())) for label in range(max(counts, default=0) + 1)]
    )
    automaton = determinised(minimise(lts, "branching-bisim", pulse))
    return None if automaton is None else minimise(automaton, "bisim", pulse)


def determinised(lts: Lts) -> Lts | None:
    """Without tau and with the same traces, by the subset construction; None if it is too large."""
    work = budgets.DETERMINISING_STEPS - lts.transitions
    if work < 0:
        return None
    steps: list[dict[int, list[int]]] = [{} for _ in range(lts.states)]
    for source, label, target in lts:
        steps[source].setdefault(label, []).append(target)
    subsets = [_closure(steps, [0])]
    numbers, transitions = {subsets[0]: 0}, []
    for source, subset in enumerate(subsets):
        targets: dict[int, set[int]] = {}
        for state in subset:
            for label, reached in steps[state].items():
                targets.setdefault(label, set()).update(reached)
        for label in sorted(targets.keys() - {TAU}):
            after = _closure(steps, targets[label])
            if (work := work - len(after)) < 0:
                return None
            if after not in numbers:
                numbers[after] = len(subsets)
                subsets.append(after)
            transitions.append((source, label, numbers[after]))
    return Lts(len(subsets), transitions)


def _closure(steps: list[dict[int, list[int]]], states: Iterable[int]) -> frozenset[int]:
    """These states, and all that tau steps lead to from them."""
    found = set(states)
    pending = list(found)
    while pending:
        for target in steps[pending.pop()].get(TAU, ()):
            if target not in found:
                found.add(target)
                pending.append(target)
    return frozenset(found)
