"""Deciding many properties of one process, so that none keeps the others from their answer."""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from mcrl2_cleave.check.evidence import Dossier, refutation
from mcrl2_cleave.check.plan import Plan
from mcrl2_cleave.check.replaying import ReplayError
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.check.tracing import Hit, lookout
from mcrl2_cleave.engines.toolset.solving import Problem, Solver
from mcrl2_cleave.errors import CleaveError, LimitError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.prepare.observer import Observer
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import OutOfTimeError

_log = logging.getLogger(__name__)

Reducer = Callable[[Observer, Goal], Reduction]

# While others wait, a property gets this long or a share of the time that is left, and then goes to
# the back of the queue. Most take far less than their share, so the shares are few and large.
_SECONDS_AT_FIRST, _MOST_SHARES = 60.0, 4
_ENDLESS = float("inf")


class _Reduced(NamedTuple):
    space: StateSpace
    facts: Verdict
    """All of a verdict that the reduction fixes."""


class _Job(NamedTuple):
    plan: Plan
    problem: Problem
    verdict: Verdict


class Inquiry:
    """`announce` hears each verdict as soon as it is known."""

    def __init__(
        self,
        process: LinearProcess,
        reducer: Reducer,
        solver: Solver | None,
        dossier: Dossier,
        run: Run,
        announce: Callable[[Verdict], None],
    ) -> None:
        self._process, self._reducer, self._solver = process, reducer, solver
        self._dossier, self._run, self._announce = dossier, run, announce
        self._reduced: dict[Hashable, _Reduced] = {}
        self._postponed: list[Plan] = []

    def decide(self, plans: Sequence[Plan], deadline: float | None) -> None:
        run = self._run
        side_by_side = run.executor.jobs if run.remote else run.threads
        jobs: list[_Job] = []
        for index, plan in enumerate(plans):
            left = _ENDLESS if deadline is None else deadline - run.watch.seconds
            share = left / min(len(plans) - index + 1, _MOST_SHARES)
            patience = _ENDLESS if len(plans) == 1 else min(_SECONDS_AT_FIRST, share)
            jobs += self._prepare(plan, patience)
            if len(jobs) >= side_by_side or plan is plans[-1]:
                self._solve(jobs, patience)
                jobs = []
        for plan in self._postponed:
            self._solve(self._prepare(plan, _ENDLESS), _ENDLESS)

    def _prepare(self, plan: Plan, patience: float) -> list[_Job]:
        """What is left for the solver to do."""
        subject, started = plan.property, monotonic()
        try:
            try:
                with self._run.watch.within(patience):
                    space, facts = self._reduce(plan)
            except Hit as hit:
                return self._after_hit(plan, hit, monotonic() - started, patience)
            verdict = replace(facts, name=subject.name, seconds=monotonic() - started)
            if subject.text is not None:
                data, actions = self._process.data, self._process.action_labels
                problem = Problem(space, data, actions, subject.text, subject.flatten)
                return [_Job(plan, problem, verdict)]
            found = refutation(subject, space, self._run.watch.pulse)
            verdict = replace(verdict, holds=found is None)
            if found is not None:
                with self._run.watch.within(patience):
                    verdict = self._dossier.of_path(verdict, subject, found)
            self._announce(verdict)
        except (CleaveError, MemoryError) as error:
            self._fail(plan, error, patience)
        return []

    def _reduce(self, plan: Plan) -> _Reduced:
        adequacy, subject = plan.adequacy, plan.property
        if plan.key not in self._reduced:
            _log.debug("reducing modulo %s for %s", adequacy.equivalence, subject.name)
            spectacles = plan.spectacles()
            goal = Goal(adequacy.equivalence, lookout=lookout(subject, self._process))
            reduction = self._reducer(spectacles, goal)
            assert reduction.space is not None
            facts = Verdict(
                name=subject.name,
                kept=spectacles.kept(),
                equivalence=adequacy.equivalence,
                strong=spectacles.kept(strong=True),
                components=len(reduction.components),
                reduced=reduction.result,
            )
            if facts.strong and self._run.minimiser.name != "builtin":
                # Other minimisers know nothing between the two.
                facts = replace(facts, equivalence="bisim", strong=())
            self._reduced[plan.key] = _Reduced(reduction.space, facts)
        space, facts = self._reduced[plan.key]
        if adequacy.assumes_progress and _has_deadlock(space):
            return self._reduce(Plan(subject, plan.matcher, deadlocks=True))
        return _Reduced(space, replace(facts, reason=adequacy.reason))

    def _after_hit(self, plan: Plan, hit: Hit, seconds: float, patience: float) -> list[_Job]:
        subject = plan.property
        verdict = Verdict(name=subject.name, holds=False, seconds=seconds)
        try:
            self._announce(self._dossier.of_hit(verdict, subject, hit.trace))
        except ReplayError as error:
            _log.warning("%s: %s, so that trace does not count", subject.name, error)
            return self._prepare(Plan(subject._replace(spot=None), plan.matcher), patience)
        return []

    def _solve(self, jobs: Sequence[_Job], patience: float) -> None:
        if not jobs:
            return
        arguments = [(self._solver, job.problem, patience) for job in jobs]
        try:
            self._run.watch.stage(f"solving {', '.join(job.verdict.name for job in jobs)}")
            answers = self._run.executor.map(_answer, arguments, self._run.watch.pulse)
        except CleaveError as error:
            answers = [(error, 0.0)] * len(jobs)
        for (plan, problem, verdict), (answer, seconds) in zip(jobs, answers, strict=True):
            if isinstance(answer, bool):
                verdict = replace(verdict, holds=answer, seconds=verdict.seconds + seconds)
                with self._run.watch.within(patience):
                    verdict = self._dossier.of_solution(verdict, plan.property, problem)
                self._announce(verdict)
            else:
                self._fail(plan, answer, patience, crowded=len(jobs) > 1, facts=verdict)

    def _fail(
        self,
        plan: Plan,
        error: Exception,
        patience: float,
        *,
        crowded: bool = False,
        facts: Verdict | None = None,
    ) -> None:
        """A limit that was reached among other jobs may not be this one's doing."""
        name, adequacy = plan.property.name, plan.adequacy
        if patience < _ENDLESS and isinstance(error, LimitError if crowded else OutOfTimeError):
            _log.info("%s takes long, so the others go first", name)
            self._postponed.append(plan)
            return
        facts = facts or Verdict(
            name=name, equivalence=adequacy.equivalence, reason=adequacy.reason
        )
        cause = str(error) if isinstance(error, CleaveError) else "out of memory"
        self._announce(replace(facts, error=cause))


def _has_deadlock(space: StateSpace) -> bool:
    return len({source for source, _, _ in space.lts}) < space.lts.states


def _answer(
    solver: Solver, problem: Problem, patience: float, pulse: Pulse
) -> tuple[bool | CleaveError, float]:
    """With the seconds that it took. A failure is returned, so that it cancels no other job."""
    started = monotonic()

    def impatient(states: int, transitions: int) -> None:
        pulse(states, transitions)
        if monotonic() - started > patience:
            raise OutOfTimeError("time ran out while solving")

    try:
        return solver.holds(problem, impatient), monotonic() - started
    except CleaveError as error:
        return error, monotonic() - started
