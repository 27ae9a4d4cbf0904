"""Choosing a partition and closing its interfaces, under budgets that grow until one fits."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.engines.executor import LocalExecutor
from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.errors import BudgetExceededError, CleaveError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.partition.candidates import Candidate
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.cost import PER_COMPONENT, exploration_cost, vector_cost
from mcrl2_cleave.reduce.exploring import Explorer, RefusedError
from mcrl2_cleave.reduce.interfaces import CrowdedError
from mcrl2_cleave.reduce.learning import Learner
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.sampling import GROWTH, Sampler

_log = logging.getLogger(__name__)

# At this level a sample has a million states. `auto` looks no further for a cut.
_LAST_LEVEL = 4
# A partition that the user asked for gets this many levels after a sample has covered everything.
_LEVELS_PAST_WHOLE = 3
# A cut this cheap cannot lose by much, however small the whole turns out to be.
_ALWAYS_WORTH_IT = 300_000
_MOST_VECTORS = 50_000


class NoCutError(CleaveError):
    """The process is better explored whole, or cannot be cut as asked."""


class Choice(NamedTuple):
    learner: Learner
    level: int
    heuristic: str | None
    reason: str


def close_given(learner: Learner, sampler: Sampler, run: Run, level: int = 0) -> int:
    """Close the interfaces of a settled partition. Returns the level that this took."""
    spare = _LEVELS_PAST_WHOLE
    while True:
        census = sampler.at(level)
        run.watch.stage("learning the interfaces")
        try:
            learner.close(run.learning, census, level, run.watch.pulse)
            return level
        except CrowdedError as error:
            spare -= census.complete
            if isinstance(error, RefusedError) or spare < 0:
                culprit = learner.describe(error.components)
                raise NoCutError(f"{culprit} cannot be explored alone: {error}") from None
        level += 1


def choose(
    process: LinearProcess,
    candidates: Sequence[Candidate],
    invariant: Invariant,
    sampler: Sampler,
    run: Run,
    pulse: Pulse,
) -> Choice:
    """The cheapest candidate that closes, once it costs less than the whole is known to.

    Each level admits one more candidate, in order of rank. One whose estimate is above the real
    cost of a closed one is not tried.
    """
    learners: dict[int, Learner] = {}
    costs: dict[int, int] = {}
    refused: set[int] = set()
    for level in range(_LAST_LEVEL + 1):
        census = sampler.at(level)
        open_ranks = [r for r in range(len(candidates)) if r not in refused and r not in costs]
        waiting = open_ranks[: max(level + 1, run.executor.jobs if run.remote else 1)]
        while waiting := [
            r for r in waiting if candidates[r].cost < min(costs.values(), default=inf)
        ]:
            batch, waiting = (waiting, []) if run.remote else (waiting[:1], waiting[1:])
            run.watch.stage(
                f"trying the partition by {' and '.join(candidates[r].heuristic for r in batch)}"
            )
            for rank in batch:
                if rank not in learners:
                    learners[rank] = Learner(cleave(process, candidates[rank].partition), invariant)
            jobs = [(learners[rank], run.learning.engines, census, level) for rank in batch]
            for rank, (learner, outcome) in zip(
                batch, run.executor.map(_try, jobs, pulse), strict=True
            ):
                learners[rank] = learner
                if isinstance(outcome, int):
                    costs[rank] = outcome
                    waiting = [r for r in open_ranks if r > batch[-1]]
                elif isinstance(outcome, RefusedError):
                    refused.add(rank)
        if costs and (
            reason := _pays(
                learners[best := min(costs, key=costs.__getitem__)], costs[best], census
            )
        ):
            ranked = f"it ranks {best + 1} of {len(candidates)} by estimated cost"
            return Choice(
                learners[best], level, candidates[best].heuristic, f"{ranked}, and {reason}"
            )
        if census.complete or len(refused) == len(candidates):
            break
    raise NoCutError("no cut pays: the components of each cost about as much as the whole process")


def _try(
    learner: Learner, engines: tuple[Engine, ...], census: Census, level: int, pulse: Pulse
) -> tuple[Learner, int | CrowdedError]:
    """The learner, with what its components cost or with why they did not close."""
    try:
        learner.close(Explorer(engines, LocalExecutor(1)), census, level, pulse)
        interfaces = learner.interfaces
        network, _ = interfaces.network(_MOST_VECTORS * GROWTH**level)
    except CrowdedError as error:
        return learner, error
    except BudgetExceededError as error:
        return learner, CrowdedError([], str(error))
    exploring = sum(
        PER_COMPONENT
        + exploration_cost(lts.states, lts.transitions, len(interfaces.components[k].pieces))
        for k, lts in network.components.items()
    )
    return learner, exploring + sum(vector_cost(len(parts)) for _, parts in network.vectors)


def _pays(learner: Learner, cost: int, census: Census) -> str | None:
    sample = census.sample
    # Unless the sample has them all, each of its states is taken to have two transitions.
    transitions = sample.whole.lts.transitions if sample.whole else 2 * sample.states
    whole = exploration_cost(sample.states, transitions, len(learner.cleave.process.summands))
    _log.debug("the components cost %d against at least %d for the whole", cost, whole)
    if cost >= (whole if census.complete else max(whole, _ALWAYS_WORTH_IT)):
        return None
    states = sum(space.lts.states for space in learner.interfaces.spaces.values())
    at_least = "" if census.complete else "over "
    return f"its components have {states:,} states in all, the whole {at_least}{sample.states:,}"
