"""Choosing a partition and closing its interfaces, under budgets that grow until one fits."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import NamedTuple

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.engines.executor import LocalExecutor
from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.partition.candidates import Candidate
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.reduce.exploring import Explorer, RefusedError
from mcrl2_cleave.reduce.interfaces import CrowdedError
from mcrl2_cleave.reduce.learning import Learner
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.sampling import Sampler

_log = logging.getLogger(__name__)

# At this level a sample has a million states. `auto` looks no further for a cut.
_LAST_LEVEL = 4
# A partition that the user asked for gets this many levels after a sample has covered everything.
_LEVELS_PAST_WHOLE = 3
# To lps2lts, a transition costs about as much as this many summands that turn out disabled.
_SUMMANDS_PER_TRANSITION = 20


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
    candidates: Sequence[Candidate], invariant: Invariant, sampler: Sampler, run: Run, pulse: Pulse
) -> Choice:
    """The best-ranked candidate that closes, and costs less than the whole is known to."""
    learners = {c.heuristic: Learner(c.cleave, invariant) for c in candidates}
    for level in range(_LAST_LEVEL + 1):
        census = sampler.at(level)
        # Each level admits one more candidate.
        names = list(learners)[: max(level + 1, run.executor.jobs if run.remote else 1)]
        for batch in [names] if run.remote else [[name] for name in names]:
            run.watch.stage(f"trying the partition by {' and '.join(batch)}")
            jobs = [(learners[name], run.learning.engines, census, level) for name in batch]
            for name, (learner, error) in zip(
                batch, run.executor.map(_try, jobs, pulse), strict=True
            ):
                learners[name] = learner
                if isinstance(error, RefusedError):
                    del learners[name]
                elif error is None and (reason := _pays(learner, census)):
                    rank = [c.heuristic for c in candidates].index(name) + 1
                    ranked = f"it ranks {rank} of {len(candidates)} by estimated cost"
                    return Choice(learner, level, name, f"{ranked}, and {reason}")
        if census.complete or not learners:
            break
    raise NoCutError("no cut pays: each has a component about as costly as the whole process")


def _try(
    learner: Learner, engines: tuple[Engine, ...], census: Census, level: int, pulse: Pulse
) -> tuple[Learner, CrowdedError | None]:
    try:
        with LocalExecutor(1) as executor:
            learner.close(Explorer(engines, executor), census, level, pulse)
    except CrowdedError as error:
        return learner, error
    return learner, None


def _pays(learner: Learner, census: Census) -> str | None:
    interfaces = learner.interfaces
    states = sum(space.lts.states for space in interfaces.spaces.values())
    cost = sum(
        _cost(space.lts.states, space.lts.transitions, len(interfaces.components[k].pieces))
        for k, space in interfaces.spaces.items()
    )
    sample = census.sample
    # Unless the sample has them all, each of its states is taken to have two transitions.
    transitions = sample.whole.lts.transitions if sample.whole else 2 * sample.states
    whole = _cost(sample.states, transitions, len(learner.cleave.process.summands))
    _log.debug("the components cost %d against at least %d for the whole", cost, whole)
    if cost >= whole:
        return None
    at_least = "" if census.complete else "over "
    return f"its components have {states:,} states in all, the whole {at_least}{sample.states:,}"


def _cost(states: int, transitions: int, summands: int) -> int:
    return transitions + states * summands // _SUMMANDS_PER_TRANSITION
