"""Deciding many properties of one model, so that none keeps the others from their answer."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic

from mcrl2_cleave.check.decision import Decision, built_in_solution, verified
from mcrl2_cleave.check.early_stopping import EarlyStopping
from mcrl2_cleave.check.models import CheckedModel
from mcrl2_cleave.check.pbessolve import PbessolveJob, PbessolveJobs
from mcrl2_cleave.check.plan import ReductionPlan
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.check.stall import StallDetector
from mcrl2_cleave.check.undecided import UndecidedCauses
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.errors import CleaveError, LimitError, ToolError, UnsupportedError
from mcrl2_cleave.reduce.prepare.knowledge import Knowledge
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import OutOfTimeError, Progress
from mcrl2_cleave.solve.solution import Solution

_log = logging.getLogger(__name__)

# While others wait, a property gets this long or a share of the time that is left, and then goes to
# the back of the queue. Most take far less than their share, so the shares are few and large.
_SECONDS_AT_FIRST, _MOST_SHARES = 60.0, 4
_POLL_SECONDS = 0.005


class _AnsweredError(Exception):
    """The property at hand has got its answer in another way, so the work on it can stop."""


class PropertyScheduler:
    """Reduces for one property at a time, while pbessolve may still be at work on earlier ones.

    `conclude` gets a decision for each property, as soon as its verdict is confirmed.
    """

    def __init__(
        self,
        model: CheckedModel,
        jobs: PbessolveJobs,
        run: Run,
        causes: UndecidedCauses,
        conclude: Callable[[Decision], None],
    ) -> None:
        self._model, self._jobs, self._run, self._watch = model, jobs, run, run.watch
        self._causes, self._conclude = causes, conclude
        self._open: dict[ReductionPlan, None] = {}
        """Those that have no verdict, and for which pbessolve is not being waited for."""
        self._for_pbessolve: set[ReductionPlan] = set()
        """Those on which the built-in solver has been found wrong."""
        self._early: dict[Knowledge, EarlyStopping] = {}
        self._started = monotonic()

    def first_round(
        self, plans: Sequence[ReductionPlan], timeout: float | None
    ) -> list[ReductionPlan]:
        """Each gets a share of the time. Gives those for which that was not enough."""

        def time_limit(index: int) -> float:
            left = inf if timeout is None else timeout - self._watch.seconds
            share = left / min(len(plans) - index + 1, _MOST_SHARES)
            return inf if len(plans) == 1 else min(_SECONDS_AT_FIRST, share)

        return self._round(plans, time_limit, self._run.threads)

    def last_round(self, plans: Sequence[ReductionPlan]) -> None:
        """Each alone, for as long as it takes."""
        while plans:
            plans = self._round(plans, lambda index: inf, 1)

    def _round(
        self, plans: Sequence[ReductionPlan], time_limit: Callable[[int], float], side_by_side: int
    ) -> list[ReductionPlan]:
        self._open = dict.fromkeys(plans)
        try:
            with self._watch.observed_by(lambda progress: self._collect()):
                for index, plan in enumerate(plans):
                    self._wait_for_jobs(side_by_side - 1)
                    if plan in self._open:
                        self._attempt(plan, time_limit(index))
                self._wait_for_jobs(0)
        finally:
            for job in self._jobs:
                self._jobs.end(job.decision.plan)
        return [plan for plan in plans if plan in self._open]

    def _attempt(self, plan: ReductionPlan, time_limit: float) -> None:
        decision, self._started = Decision(plan, Verdict(name=plan.name)), monotonic()
        if (cause := self._causes.before_its_turn()) is not None:
            self._end(decision, replace(decision.verdict, error=cause))
            return
        try:
            with self._watch.within(time_limit), suppress(_AnsweredError):
                self._reduce(decision, time_limit)
                if plan in self._open:
                    self._solve(decision, time_limit)
        except (CleaveError, MemoryError) as error:
            if plan in self._open:
                self._fail(decision, error, may_wait=time_limit < inf)

    def _reduce(self, decision: Decision, time_limit: float) -> None:
        plan, prepared = decision.plan, self._model.prepared_for(decision.plan)
        _log.debug("reducing modulo %s for %s", plan.adequacy.equivalence, plan.name)
        if prepared is None:
            decision.reduced = self._model.reduced(plan, None)
        elif plan.property.may_change_the_model:
            self._leave_to_lps2pbes(decision, time_limit)
        else:
            self._reduce_process(decision, prepared, time_limit)
        if decision.reduced is not None:
            decision.verdict = replace(decision.reduced.facts, seconds=self._seconds)

    def _reduce_process(
        self, decision: Decision, prepared: PreparedModel, time_limit: float
    ) -> None:
        plan, knowledge = decision.plan, prepared.knowledge
        if knowledge not in self._early:
            self._early[knowledge] = EarlyStopping(knowledge, partial(self._open_on, knowledge))
        try:
            with self._watch.observed_by(partial(self._follow, plan, StallDetector(prepared))):
                on_growth = partial(self._look, self._early[knowledge], plan)
                decision.reduced = self._model.reduced(plan, on_growth)
        except (UnsupportedError, ToolError) as error:
            if not self._jobs.can_take(plan):
                raise
            # If pbessolve fails too, this is the cause that the user can do something about.
            decision.verdict = replace(decision.verdict, error=self._causes.of(error, decision))
            self._leave_to_lps2pbes(decision, time_limit)

    def _follow(self, plan: ReductionPlan, stall: StallDetector, progress: Progress) -> None:
        if plan not in self._open:
            raise _AnsweredError
        if stall.changes(progress) and self._jobs.can_take(plan):
            self._jobs.end(plan)
            if stall.is_stalled:
                rival = Decision(plan, Verdict(name=plan.name, seconds=self._seconds))
                self._jobs.solve_unexplored(rival, "races", inf)

    def _leave_to_lps2pbes(self, decision: Decision, time_limit: float) -> None:
        decision.verdict = replace(decision.verdict, seconds=self._seconds)
        self._jobs.solve_unexplored(decision, "solves", time_limit)
        del self._open[decision.plan]

    def _open_on(self, knowledge: Knowledge) -> list[ReductionPlan]:
        models = {plan: self._model.prepared_for(plan) for plan in self._open}
        plans = [plan for plan, model in models.items() if model and model.knowledge is knowledge]
        return [plan for plan in plans if plan not in self._for_pbessolve]

    def _look(self, early: EarlyStopping, current: ReductionPlan, exploration: Exploration) -> None:
        for plan, solution, explored in early.answers(exploration):
            seconds = self._seconds if plan is current else 0.0
            decision = Decision(plan, Verdict(name=plan.name, explored=explored, seconds=seconds))
            try:
                decision.verdict = verified(decision.verdict, solution, self._watch.pulse)
            except UnsupportedError:
                self._for_pbessolve.add(plan)
                continue
            self._jobs.end(plan)
            self._jobs.repeat(decision, solution.space)
            self._await_repetition(decision, solution)
        if current not in self._open:
            raise _AnsweredError

    def _solve(self, decision: Decision, time_limit: float) -> None:
        assert decision.reduced is not None
        plan, space, pulse = decision.plan, decision.reduced.space, self._watch.pulse
        self._jobs.end(plan)
        self._watch.stage(f"solving {plan.name}")
        native = self._run.builtin is None and plan.property.question.file is not None
        if not native and plan not in self._for_pbessolve:
            self._jobs.repeat(decision, space)
            try:
                with self._watch.observed_by(partial(self._prefer_pbessolve, plan)):
                    solution = built_in_solution(plan, space, pulse)
                verdict = verified(decision.verdict, solution, pulse)
                decision.verdict = replace(verdict, seconds=self._seconds)
                return self._await_repetition(decision, solution)
            except UnsupportedError as error:
                if not self._jobs.can_take(plan):
                    raise
                _log.debug("%s goes to pbessolve: %s", plan.name, error)
        self._jobs.solve(decision, space, time_limit)
        del self._open[plan]

    def _prefer_pbessolve(self, plan: ReductionPlan, progress: Progress) -> None:
        """The built-in solver is not waited for, once pbessolve has been done for a while."""
        job = self._jobs.of(plan)
        if job is not None and job.is_overdue and isinstance(job.outcome, bool):
            self._end(job.decision, job.verdict())
            raise _AnsweredError

    def _await_repetition(self, decision: Decision, solution: Solution) -> None:
        decision.solution = solution
        if self._jobs.of(decision.plan) and self._jobs.has_a_chance(solution.game.vertices):
            del self._open[decision.plan]
        else:
            self._end(decision, decision.verdict)

    def _wait_for_jobs(self, most_left: int) -> None:
        self._collect()
        try:
            while len(self._jobs) > most_left:
                oldest, names = next(iter(self._jobs)), [j.decision.plan.name for j in self._jobs]
                self._watch.stage(f"solving {', '.join(names)} with pbessolve")
                oldest.background.wait(_POLL_SECONDS, self._watch.pulse)
                self._collect()
        except LimitError as error:
            jobs = list(self._jobs)
            for job in jobs:
                self._without_pbessolve(job, error, may_wait=len(jobs) > 1)

    def _collect(self) -> None:
        """Deal with the jobs that have ended, but for one that the built-in solver is behind."""
        for job in self._jobs:
            decision, outcome, verdict = job.decision, job.outcome, job.decision.verdict
            if outcome is None or (job.role == "repeats" and verdict.holds is None):
                continue
            if not isinstance(outcome, bool):
                self._without_pbessolve(job, outcome, may_wait=job.is_overdue)
            elif job.role != "repeats":
                self._end(decision, job.verdict())
            elif outcome == verdict.holds:
                self._end(decision, replace(verdict, confirmed_by=("verifier", "pbessolve")))
            else:
                _log.warning(
                    "%s: pbessolve and the built-in solver disagree, so pbessolve decides; "
                    "please report this with the model",
                    verdict.name,
                )
                self._for_pbessolve.add(decision.plan)
                self._reopen(decision.plan)

    def _without_pbessolve(self, job: PbessolveJob, error: CleaveError, *, may_wait: bool) -> None:
        decision = job.decision
        _log.debug("pbessolve gave no verdict on %s: %s", decision.plan.name, error)
        if job.role == "races":
            self._jobs.end(decision.plan)
        elif job.role == "repeats" or (decision.verdict.error and isinstance(error, ToolError)):
            self._end(decision, decision.verdict)
        else:
            self._fail(decision, error, may_wait=may_wait)

    def _fail(self, decision: Decision, error: Exception, *, may_wait: bool) -> None:
        """A limit that was reached beside pbessolve may not be this property's doing."""
        crowded = any(job.role == "solves" for job in self._jobs)
        retry = may_wait and isinstance(error, LimitError if crowded else OutOfTimeError)
        if retry and self._causes.before_its_turn() is None:
            _log.info("%s takes long, so the others go first", decision.plan.name)
            self._reopen(decision.plan)
            return
        verdict = replace(decision.verdict, error=self._causes.of(error, decision))
        if decision.reduced is None:
            equivalence, _, reason, _ = decision.plan.adequacy
            verdict = replace(verdict, equivalence=equivalence, reason=reason)
        self._end(decision, verdict)

    def _reopen(self, plan: ReductionPlan) -> None:
        self._jobs.end(plan)
        self._open[plan] = None

    def _end(self, decision: Decision, verdict: Verdict) -> None:
        self._jobs.end(decision.plan)
        self._open.pop(decision.plan, None)
        decision.verdict = verdict
        self._conclude(decision)

    @property
    def _seconds(self) -> float:
        """Since the turn of the property at hand began."""
        return monotonic() - self._started
