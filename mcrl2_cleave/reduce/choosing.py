"""Choosing a partition and closing its interfaces, under budgets that grow until one fits."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.engines.executor import LocalExecutor
from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.errors import BudgetExceededError, NoCutError
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.partition.candidates import Candidate
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.cost import PER_COMPONENT, exploration_cost, vector_cost
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.close.exploring import Explorer, RefusedError
from mcrl2_cleave.reduce.close.interfaces import CrowdedError
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.sampling import GROWTH, Sampler
from mcrl2_cleave.reduce.subject import Subject

_log = logging.getLogger(__name__)

# At this level a sample has a million states. `auto` looks no further for a cut.
_LAST_LEVEL = 4
# A partition that the user asked for gets this many levels after a sample has covered everything.
_LEVELS_PAST_WHOLE = 3
# A cut this cheap cannot lose by much, however small the whole turns out to be.
_ALWAYS_WORTH_IT = 300_000
# Nor can one win by much where the whole is known to cost less than this.
_NEVER_WORTH_IT = 1_500_000
_MARGIN = 2
# Only the first candidate is tried with an estimate of this many times the whole's known cost.
_HOPELESS = 20
_MOST_VECTORS = 50_000


class Choice(NamedTuple):
    learner: Learner
    level: int
    heuristic: str | None
    reason: str
    clear_win: bool = False
    """Whether the whole is known to cost several times as much."""


def close_given(learner: Learner, sampler: Sampler, run: Run, level: int = 0) -> int:
    """Close the interfaces of a settled partition. Returns the level that this took."""
    spare = _LEVELS_PAST_WHOLE
    sampler.telling()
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


def choose(subject: Subject, candidates: Sequence[Candidate], run: Run) -> Choice:
    """The cheapest candidate that closes, once it costs less than the whole is known to."""
    trials = _Trials(subject, candidates, run)
    for level in range(_LAST_LEVEL + 1):
        census = subject.sampler.at(level)
        whole = _least_cost(census, len(subject.original.summands))
        refuse_small(subject, census)
        trials.advance(census, level, whole)
        if trials.costs:
            rank = min(trials.costs, key=trials.costs.__getitem__)
            learner, cost = trials.learners[rank], trials.costs[rank]
            _log.debug("the components cost %d against at least %d for the whole", cost, whole)
            sizes = [space.lts.states for space in learner.interfaces.spaces.values()]
            cheap = _MARGIN * cost < whole or (cost < _ALWAYS_WORTH_IT and not census.complete)
            # The costs assume that all states take equal effort, which only a count can offset.
            if cheap and _MARGIN * max(sizes) <= census.sample.states:
                reason = (
                    f"it ranks {rank + 1} of {len(candidates)} by estimated cost, and its "
                    f"components have {sum(sizes):,} states in all against "
                    f"{'' if census.complete else 'over '}{census.sample.states:,} for the whole"
                )
                clear_win = cost < _ALWAYS_WORTH_IT or _MARGIN**2 * cost < whole
                return Choice(learner, level, candidates[rank].heuristic, reason, clear_win)
        if census.complete or len(trials.refused) == len(candidates):
            break
    raise NoCutError("no cut pays: the components of each cost about as much as the whole process")


def refuse_small(subject: Subject, census: Census) -> None:
    cost = _least_cost(census, len(subject.original.summands))
    if census.complete and (census.level == 0 or cost < _NEVER_WORTH_IT):
        raise NoCutError("the sample already covers the whole state space")


def _least_cost(census: Census, summands: int) -> int:
    """Unless the sample has them all, each of its states is taken to have two transitions."""
    sample = census.sample
    transitions = sample.whole.lts.transitions if sample.whole else 2 * sample.states
    return exploration_cost(sample.states, transitions, summands)


class _Trials:
    """The candidates tried so far, by rank."""

    def __init__(self, subject: Subject, candidates: Sequence[Candidate], run: Run) -> None:
        self.learners: dict[int, Learner] = {}
        self.costs: dict[int, int] = {}
        self.refused: set[int] = set()
        self._subject, self._candidates, self._run = subject, candidates, run

    def advance(self, census: Census, level: int, whole: int) -> None:
        """Each level admits one more candidate. After one closes, only far cheaper ones count."""
        width = self._run.executor.jobs if self._run.remote else 1
        waiting = [r for r in range(len(self._candidates)) if r not in (*self.refused, *self.costs)]
        for start in range(0, len(waiting), width):
            best = min(self.costs.values(), default=_HOPELESS * whole if start else inf)
            batch = [
                r
                for r in waiting[start : start + width]
                if _MARGIN * self._candidates[r].cost < best
            ]
            if not batch or (start > level and not self.costs):
                return
            self._try(batch, census, level)

    def _try(self, ranks: list[int], census: Census, level: int) -> None:
        subject, run = self._subject, self._run
        names = " and ".join(self._candidates[rank].heuristic for rank in ranks)
        run.watch.stage(f"trying the partition by {names}")
        for rank in ranks:
            if rank not in self.learners:
                made = cleave(subject.process, self._candidates[rank].partition)
                self.learners[rank] = Learner(made, subject.invariant)
        jobs = [(self.learners[rank], run.learning.engines, census, level) for rank in ranks]
        results = run.executor.map(_close_and_price, jobs, run.watch.pulse)
        for rank, (learner, outcome) in zip(ranks, results, strict=True):
            self.learners[rank] = learner
            if isinstance(outcome, int):
                self.costs[rank] = outcome
            elif isinstance(outcome, RefusedError):
                self.refused.add(rank)


def _close_and_price(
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
    cost = exploring + sum(vector_cost(len(parts)) for _, parts in network.vectors)
    # A guess from part of the state space may have to be mended, and everything redone.
    return learner, cost * (_MARGIN if interfaces.ranges.groups and not census.complete else 1)
