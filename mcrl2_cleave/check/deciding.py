"""Deciding many properties of one model, so that none keeps the others from their answer."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic

from mcrl2_cleave.check.early import EarlyStopping
from mcrl2_cleave.check.models import CheckedModel
from mcrl2_cleave.check.plan import Plan
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.check.solving import (
    Decision,
    PbessolveJob,
    built_in_solution,
    may_be_repeated,
    verified,
)
from mcrl2_cleave.check.stalling import Stall
from mcrl2_cleave.check.undecided import Causes
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.toolset.solving import Problem, ToolsetSolver
from mcrl2_cleave.errors import CleaveError, LimitError, ToolError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.authority.spread import allowance
from mcrl2_cleave.reduce.prepare.form import Model
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import OutOfTimeError, Progress
from mcrl2_cleave.solve.partial import with_dead_ends
from mcrl2_cleave.solve.solution import Solution

_log = logging.getLogger(__name__)

# While others wait, a property gets this long or a share of the time that is left, and then goes to
# the back of the queue. Most take far less than their share, so the shares are few and large.
_SECONDS_AT_FIRST, _MOST_SHARES = 60.0, 4
_POLL_SECONDS = 0.01


class _AnsweredError(Exception):
    """The property at hand has got its answer in another way, so the work on it can stop."""


class Decider:
    """Reduces for one property at a time, while pbessolve may still be at work on earlier ones.

    `conclude` gets a decision for each property, as soon as its verdict is confirmed.
    """

    def __init__(
        self,
        model: CheckedModel,
        solver: ToolsetSolver | None,
        run: Run,
        causes: Causes,
        conclude: Callable[[Decision], None],
    ) -> None:
        self._model, self._solver, self._run, self._watch = model, solver, run, run.watch
        self._causes, self._conclude = causes, conclude
        self._open: list[Plan] = []
        """Those that have no verdict, not even one that waits to be confirmed."""
        self._postponed: list[Plan] = []
        self._jobs: list[PbessolveJob] = []
        self._for_pbessolve: set[Plan] = set()
        """Those on which the built-in solver has been found wrong."""
        self._early: dict[Model, EarlyStopping] = {}
        self._started = monotonic()

    def first_round(self, plans: Sequence[Plan], timeout: float | None) -> list[Plan]:
        """Each gets a share of the time. Gives those for which that was not enough."""

        def patience(index: int) -> float:
            left = inf if timeout is None else timeout - self._watch.seconds
            share = left / min(len(plans) - index + 1, _MOST_SHARES)
            return inf if len(plans) == 1 else min(_SECONDS_AT_FIRST, share)

        return self._round(plans, patience, self._run.threads)

    def last_round(self, plans: Sequence[Plan]) -> None:
        """Each alone, for as long as it takes."""
        while plans:
            plans = self._round(plans, lambda index: inf, 1)

    def _round(
        self, plans: Sequence[Plan], patience: Callable[[int], float], side_by_side: int
    ) -> list[Plan]:
        self._open, self._postponed = list(plans), []
        try:
            with self._watch.observed_by(lambda progress: self._collect()):
                for index, plan in enumerate(plans):
                    self._wait_for_jobs(side_by_side - 1)
                    if plan in self._open:
                        self._attempt(plan, patience(index))
                self._wait_for_jobs(0)
        finally:
            self._cancel(self._jobs)
        return [plan for plan in self._postponed if plan in self._open]

    def _attempt(self, plan: Plan, patience: float) -> None:
        decision, self._started = Decision(plan, Verdict(name=plan.name)), monotonic()
        if (cause := self._causes.before_its_turn()) is not None:
            self._end(decision, error=cause)
            return
        try:
            with self._watch.within(patience), suppress(_AnsweredError):
                if self._reduce(decision, patience):
                    self._solve(decision, patience)
        except (CleaveError, MemoryError) as error:
            self._cancel([job for job in self._jobs if job.decision.plan is plan])
            self._fail(decision, error, patience < inf)

    def _reduce(self, decision: Decision, patience: float) -> bool:
        """Says whether it did, rather than leave the process itself to pbessolve."""
        plan, subject = decision.plan, self._model.subject(decision.plan)
        if subject is not None and plan.property.may_change_the_model:
            self._start_directly(plan, patience, alone=True)
            return False
        stall = Stall(subject)

        def observe(progress: Progress) -> None:
            if plan not in self._open:
                raise _AnsweredError
            if stall.changes(progress):
                self._cancel(self._direct_jobs())
                if stall.is_stalled and self._may_go_directly(plan):
                    self._start_directly(plan, inf, alone=False)

        lookout = None
        if subject is not None:
            early = EarlyStopping(subject.model, partial(self._open_on, subject.model))
            lookout = partial(self._look, self._early.setdefault(subject.model, early), plan)
        _log.debug("reducing modulo %s for %s", plan.adequacy.equivalence, plan.name)
        try:
            with self._watch.observed_by(observe):
                decision.reduced = self._model.reduced(plan, lookout)
        except (UnsupportedError, ToolError) as error:
            if not self._may_go_directly(plan):
                raise
            self._start_directly(plan, patience, alone=True, otherwise=error)
            return False
        finally:
            self._cancel([job for job in self._direct_jobs() if job.decision.plan in self._open])
        decision.verdict = replace(decision.reduced.facts, seconds=monotonic() - self._started)
        return plan in self._open

    def _open_on(self, model: Model) -> list[Plan]:
        subjects = {plan: self._model.subject(plan) for plan in self._open}
        plans = [plan for plan, subject in subjects.items() if subject and subject.model is model]
        return [plan for plan in plans if plan not in self._for_pbessolve]

    def _look(self, early: EarlyStopping, current: Plan, exploration: Exploration) -> None:
        for plan, solution, explored in early.answers(exploration):
            seconds = monotonic() - self._started if plan is current else 0.0
            decision = Decision(plan, Verdict(name=plan.name, explored=explored, seconds=seconds))
            # The proof holds whatever the unexplored states do, so also if they do nothing.
            job = self._repetition(decision, with_dead_ends(solution.space))
            try:
                self._submit(decision, solution, job)
            except UnsupportedError:
                self._for_pbessolve.add(plan)
                self._cancel([job] if job else [])
        if current not in self._open:
            raise _AnsweredError

    def _solve(self, decision: Decision, patience: float) -> None:
        assert decision.reduced is not None
        plan, space = decision.plan, decision.reduced.space
        self._watch.stage(f"solving {plan.name}")
        native = self._run.builtin is None and plan.property.question.file is not None
        if not native and plan not in self._for_pbessolve:
            job = self._repetition(decision, space)
            try:
                with self._watch.observed_by(lambda progress: self._take_over(job)):
                    solution = built_in_solution(plan, space, self._watch.pulse)
                decision.verdict = replace(decision.verdict, seconds=monotonic() - self._started)
                self._submit(decision, solution, job)
                return
            except UnsupportedError as error:
                if self._solver is None or plan.property.text is None:
                    raise
                _log.debug("%s goes to pbessolve: %s", plan.name, error)
                self._cancel([job] if job else [])
        self._start(PbessolveJob(decision, "solves", self._work(plan, space), patience))

    def _take_over(self, job: PbessolveJob | None) -> None:
        """The built-in solver is not waited for, once pbessolve has been done for a while."""
        if job is not None and job.is_overdue and isinstance(job.outcome, bool):
            self._jobs.remove(job)
            job.decision.verdict = job.with_verdict(job.outcome)
            self._end(job.decision)
            raise _AnsweredError

    def _repetition(self, decision: Decision, space: StateSpace) -> PbessolveJob | None:
        plan, seconds = decision.plan, allowance(self._run)
        if self._run.tools is None or self._solver is None or plan.property.question.file is None:
            return None
        if not self._solver.is_complete or not may_be_repeated(space.lts.transitions, seconds):
            return None
        self._jobs.append(
            job := PbessolveJob(decision, "repeats", self._work(plan, space), seconds)
        )
        return job

    def _submit(self, decision: Decision, solution: Solution, job: PbessolveJob | None) -> None:
        """The built-in solver's verdict counts once it is verified and pbessolve has had a go."""
        decision.verdict = verified(decision.verdict, solution, self._watch.pulse)
        decision.solution = solution
        if job is not None and may_be_repeated(solution.game.vertices, allowance(self._run)):
            self._open.remove(decision.plan)
        else:
            self._cancel([job] if job else [])
            self._end(decision)

    def _work(self, plan: Plan, space: StateSpace) -> Callable[[Pulse], bool]:
        solver, given, text = self._solver, self._model.given, plan.property.text
        assert solver is not None
        assert text is not None
        solver.require()
        problem = Problem(space, given.data, given.action_labels, text, plan.may_flatten)
        if self._run.remote and self._run.builtin is None:
            return lambda pulse: self._run.executor.map(solver.holds, [(problem,)], pulse)[0]
        return partial(solver.holds, problem)

    def _may_go_directly(self, plan: Plan) -> bool:
        is_process = isinstance(self._model.given, LinearProcess)
        return is_process and bool(plan.property.text and self._solver and self._solver.is_complete)

    def _start_directly(
        self, plan: Plan, seconds: float, *, alone: bool, otherwise: Exception | None = None
    ) -> None:
        """If it is `alone`, no reduction runs beside it, and its failure is that of `otherwise`."""
        subject, text = self._model.subject(plan), plan.property.text
        assert self._solver is not None
        assert subject is not None
        assert text is not None
        process = subject.model.folded.process._replace(data=self._model.given.data)
        work = partial(self._solver.holds_of_process, process, text)
        decision = Decision(plan, Verdict(name=plan.name, seconds=monotonic() - self._started))
        if not alone:
            self._jobs.append(PbessolveJob(decision, "directly", work, seconds))
            return
        cause = None if otherwise is None else self._causes.of(otherwise, decision)
        decision.verdict = replace(decision.verdict, error=cause)
        self._start(PbessolveJob(decision, "solves", work, seconds))

    def _direct_jobs(self) -> list[PbessolveJob]:
        return [job for job in self._jobs if job.role == "directly"]

    def _start(self, job: PbessolveJob) -> None:
        self._open.remove(job.decision.plan)
        self._jobs.append(job)

    def _wait_for_jobs(self, most_left: int) -> None:
        self._collect()
        try:
            while len(self._jobs) > most_left:
                names = ", ".join(job.decision.plan.name for job in self._jobs)
                self._watch.stage(f"solving {names} with pbessolve")
                for job in self._jobs[:1]:
                    job.background.wait(_POLL_SECONDS, self._watch.pulse)
                self._collect()
        except LimitError as error:
            jobs = list(self._jobs)
            self._cancel(jobs)
            for job in jobs:
                self._without_pbessolve(job, error, may_wait=len(jobs) > 1)

    def _collect(self) -> None:
        for job in list(self._jobs):
            decision, outcome = job.decision, job.outcome
            if outcome is None or (job.role == "repeats" and decision.verdict.holds is None):
                continue
            self._jobs.remove(job)
            if not isinstance(outcome, bool):
                self._without_pbessolve(job, outcome, may_wait=job.is_overdue)
            elif job.role != "repeats":
                decision.verdict = replace(job.with_verdict(outcome), error=None)
                self._end(decision)
            elif outcome == decision.verdict.holds:
                self._end(decision, confirmed_by=(*decision.verdict.confirmed_by, "pbessolve"))
            else:
                _log.warning(
                    "%s: pbessolve and the built-in solver disagree, so pbessolve decides; "
                    "please report this with the model",
                    decision.plan.name,
                )
                self._for_pbessolve.add(decision.plan)
                self._postpone(decision.plan)

    def _without_pbessolve(self, job: PbessolveJob, error: CleaveError, *, may_wait: bool) -> None:
        decision = job.decision
        _log.debug("pbessolve gave no verdict on %s: %s", decision.plan.name, error)
        if job.role == "repeats" or (
            job.role == "solves" and decision.verdict.error and not isinstance(error, LimitError)
        ):
            self._end(decision)
        elif job.role == "solves":
            self._fail(decision, error, may_wait, crowded=True)

    def _fail(
        self, decision: Decision, error: Exception, may_wait: bool, *, crowded: bool = False
    ) -> None:
        """A limit that was reached beside other jobs may not be this one's doing."""
        crowded = crowded or any(job.role == "solves" for job in self._jobs)
        limit = isinstance(error, LimitError if crowded else OutOfTimeError)
        if may_wait and limit and self._causes.before_its_turn() is None:
            _log.info("%s takes long, so the others go first", decision.plan.name)
            self._postpone(decision.plan)
            return
        if decision.reduced is None and decision.verdict.explored is None:
            needed = decision.plan.adequacy
            decision.verdict = replace(
                decision.verdict, equivalence=needed.equivalence, reason=needed.reason
            )
        self._end(decision, error=self._causes.of(error, decision))

    def _postpone(self, plan: Plan) -> None:
        self._postponed.append(plan)
        if plan not in self._open:
            self._open.append(plan)

    def _end(
        self,
        decision: Decision,
        *,
        error: str | None = None,
        confirmed_by: tuple[str, ...] | None = None,
    ) -> None:
        verdict = decision.verdict
        confirmed_by = confirmed_by or verdict.confirmed_by
        decision.verdict = replace(verdict, error=error or verdict.error, confirmed_by=confirmed_by)
        if decision.plan in self._open:
            self._open.remove(decision.plan)
        self._conclude(decision)

    def _cancel(self, jobs: Sequence[PbessolveJob]) -> None:
        for job in list(jobs):
            job.background.cancel()
            if job in self._jobs:
                self._jobs.remove(job)
