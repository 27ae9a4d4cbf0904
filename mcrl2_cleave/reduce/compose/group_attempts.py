"""Trying a group: its product under a budget, labelled by its context and minimised."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.lts.composition.network import GroupView, Network, view_of
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.compose.context import Contexts, results_in
from mcrl2_cleave.reduce.compose.memo import MinimisedPart
from mcrl2_cleave.reduce.report import Size, size_of
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import Watch

Members = tuple[int, ...]
"""The components of a group, in ascending order."""

# Handling a vector in Python takes as long as this many transitions of a product.
_EFFORT_PER_VECTOR = 50


class GroupAttempt(NamedTuple):
    """What came of trying a group."""

    members: Members
    view: GroupView
    product: Size
    quotient: Lts | None
    """None if the product outgrew its budget."""

    @property
    def share_kept(self) -> float:
        """Of the states of a product that was completed."""
        assert self.quotient is not None
        return self.quotient.states / self.product.states

    @property
    def effort(self) -> int:
        """In transitions of a product."""
        return self.product.transitions + _EFFORT_PER_VECTOR * len(self.view.contexts)


def attempts(
    contexts: Contexts, groups: Sequence[Network], most: Size, run: Run
) -> list[GroupAttempt]:
    """Each group is given as `restriction` cuts it out of the network."""
    views = [view_of(group.components, group.vectors) for group in groups]
    networks = [
        (_labelled(group, view), contexts.quotient.strong_among(results_in(view)))
        for group, view in zip(groups, views, strict=True)
    ]
    try:
        results = _shrunk(networks, contexts, most, run, _sparing(run.watch))
    except _NoRoomError:
        results = [MinimisedPart(most, None)] * len(groups)
    return [
        GroupAttempt(tuple(k for k in group.components if k in contexts.components), view, *result)
        for group, view, result in zip(groups, views, results, strict=True)
    ]


class _NoRoomError(Exception):
    """A group has used up its share of the memory that was left."""


def _sparing(watch: Watch) -> Pulse:
    """A mere trial must not end the run, so it gets half of the memory that is left."""
    most = (watch.memory_limit.load() + 1) / 2

    def pulse(states: int, transitions: int) -> None:
        if watch.memory_limit.load() > most:
            raise _NoRoomError
        watch.pulse(states, transitions)

    return pulse


def _labelled(group: Network, view: GroupView) -> Network:
    """The members are numbered afresh, since a merge elsewhere changes their numbers."""
    place = {component: i for i, component in enumerate(group.components)}
    vectors = [
        (label, tuple([(place[k], own) for k, own in parts]))
        for label, steps in view.steps.items()
        for parts in steps
    ]
    return Network(dict(enumerate(group.components.values())), tuple(vectors))


def _shrunk(
    groups: list[tuple[Network, frozenset[int]]],
    contexts: Contexts,
    most: Size,
    run: Run,
    pulse: Pulse,
) -> list[MinimisedPart]:
    engine, equivalence, _, memo = contexts.quotient
    jobs = [(*group, most, engine, equivalence, run.threads) for group in groups]
    if memo is None:
        return run.executor.map(_compose, jobs, pulse)
    keys = [memo.key(g.components.values(), g.vectors, strong) for g, strong in groups]
    results: dict[int, MinimisedPart] = {}
    for i, key in enumerate(keys):
        if (known := memo.recall(key)) and known.settles(most):
            results[i] = known
    untried = [i for i in range(len(groups)) if i not in results]
    made = run.executor.map(_compose, [jobs[i] for i in untried], pulse)
    for i, result in zip(untried, made, strict=True):
        results[i] = memo.made[keys[i]] = result
    return [results[i] for i in range(len(groups))]


def _compose(
    group: Network,
    strong: frozenset[int],
    most: Size,
    engine: Engine,
    equivalence: Equivalence,
    threads: int,
    pulse: Pulse,
) -> MinimisedPart:
    product = group.product(threads=threads)
    complete = product.run(most.states, most.transitions, pulse)
    size = size_of(product)
    if not complete or size.states > most.states:
        return MinimisedPart(size, None)
    return MinimisedPart(size, engine.minimise(product.take(), equivalence, pulse, strong=strong))
