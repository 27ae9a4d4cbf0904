"""Deciding properties on the part of the whole state space that has been explored so far."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from time import monotonic
from typing import NamedTuple

from mcrl2_cleave.check.plan import ReductionPlan
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.errors import LimitError
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.authority.spot_check import allowance, spread_of_whole
from mcrl2_cleave.reduce.prepare.knowledge import Knowledge
from mcrl2_cleave.reduce.report import Size
from mcrl2_cleave.solve.partial import subspace
from mcrl2_cleave.solve.positions import Grounding
from mcrl2_cleave.solve.solution import Solution, solve

_log = logging.getLogger(__name__)

# Looking gets these seconds and this share of the run, and a copy must fit in memory with its game.
_FIRST_SECONDS, _SHARE, _MOST_LOAD = 0.03, 0.1, 0.2
_MOST_STATES_PICKED_OUT = 50_000


class EarlyAnswer(NamedTuple):
    """A property that the explored part of the state space already settles."""

    plan: ReductionPlan
    solution: Solution
    """On the states that its proof needs, unless those are many."""
    explored: Size


class EarlyStopping:
    """Looks whenever the exploration has doubled, as long as that takes little of the time."""

    def __init__(
        self, knowledge: Knowledge, open_plans: Callable[[], Sequence[ReductionPlan]]
    ) -> None:
        self._knowledge, self._open_plans, self._watch = knowledge, open_plans, knowledge.run.watch
        self._spent = self._last_cost = 0.0
        self._transitions_seen = 0

    def answers(self, exploration: Exploration) -> Iterator[EarlyAnswer]:
        """Raises `DisagreementError` if lps2lts gives other steps to the states of a proof."""
        if exploration.complete:
            return
        for plan in self._open_plans():
            find_refutation, grounding = plan.property.find_refutation, plan.grounding
            if (
                find_refutation
                and isinstance(grounding, Grounding)
                and (path := find_refutation(exploration)) is not None
            ):
                states = [0, *(target for _, target in path)]
                yield from self._on_states(plan, grounding, states, exploration)
        for plan, solution in self._look(exploration):
            proof = solution.proof(self._watch.pulse)
            states = list(dict.fromkeys(memoryview(proof.states).cast("I")))
            if len(states) > _MOST_STATES_PICKED_OUT:
                yield self._confirmed(plan, solution, states, exploration)
            else:
                yield from self._on_states(plan, solution.positions.grounding, states, exploration)

    def _look(self, exploration: Exploration) -> list[tuple[ReductionPlan, Solution]]:
        credit = _FIRST_SECONDS + _SHARE * self._watch.seconds - self._spent
        if exploration.transitions < 2 * self._transitions_seen or credit < 2 * self._last_cost:
            return []
        plans = [plan for plan in self._open_plans() if plan.property.find_refutation is None]
        if not plans or self._watch.memory_limit.load() > _MOST_LOAD:
            return []
        started, found, finished = monotonic(), [], True
        space = exploration.explored()
        for index, plan in enumerate(plans):
            share = (started + credit - monotonic()) / min(len(plans) - index, 2)
            try:
                if (solution := self._solved(plan, space, share)) is not None:
                    found.append((plan, solution))
            except (LimitError, MemoryError):
                # If it is the run's own limit, the next pulse says so.
                finished = False
        self._last_cost = monotonic() - started
        self._spent += self._last_cost
        self._transitions_seen = exploration.transitions if finished else self._transitions_seen
        return found

    def _solved(self, plan: ReductionPlan, space: StateSpace, seconds: float) -> Solution | None:
        with self._watch.within(seconds):
            self._watch.pulse(space.lts.states, space.lts.transitions)
            if not isinstance(plan.grounding, Grounding):
                return None
            outcome = solve(plan.grounding, space, self._watch.pulse)
        return outcome if isinstance(outcome, Solution) else None

    def _on_states(
        self, plan: ReductionPlan, grounding: Grounding, states: list[int], exploration: Exploration
    ) -> Iterator[EarlyAnswer]:
        space, _ = subspace(exploration.steps, exploration.labels, states)
        if isinstance(outcome := solve(grounding, space, self._watch.pulse), Solution):
            yield self._confirmed(plan, outcome, states, exploration)

    def _confirmed(
        self, plan: ReductionPlan, solution: Solution, states: list[int], exploration: Exploration
    ) -> EarlyAnswer:
        knowledge, run = self._knowledge, self._knowledge.run
        if run.checks_builtin and run.tools is not None:
            folded = exploration is knowledge.folded.sampler.exploration
            form, seconds = knowledge.folded if folded else knowledge.unfolded(), allowance(run)
            assert form is not None
            with self._watch.substage("checking the states that settle a property"):
                spread = spread_of_whole(form, knowledge, seconds, states)
                if not spread.check(run.tools, seconds, self._watch.pulse):
                    _log.warning("%s: lps2lts could not check any state of the proof", plan.name)
        return EarlyAnswer(plan, solution, Size(exploration.states, exploration.transitions))
