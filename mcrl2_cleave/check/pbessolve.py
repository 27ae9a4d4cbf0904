"""The runs of pbessolve that go on beside the reductions and the built-in solver."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Literal

from mcrl2_cleave.check.decision import Decision
from mcrl2_cleave.check.models import CheckedModel
from mcrl2_cleave.check.plan import ReductionPlan
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.toolset.solving import ModelCheckingProblem, ToolsetSolver
from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.authority.spot_check import allowance
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import OutOfTimeError
from mcrl2_cleave.solve.partial import with_dead_ends

# lts2pbes and pbessolve get through fewer transitions than this in a second, and fewer vertices.
_FASTEST = 150_000

Role = Literal["repeats", "solves", "races"]
"""It repeats the built-in solver, or solves in its stead, or races a reduction that has stalled."""


class PbessolveJob:
    """Ends by itself after so many seconds."""

    def __init__(
        self, decision: Decision, role: Role, work: Callable[[Pulse], bool], seconds: float
    ) -> None:
        self.decision, self.role = decision, role
        self._work, self._due = work, monotonic() + seconds
        self.background = Background(self._run)

    @property
    def is_overdue(self) -> bool:
        return monotonic() > self._due

    @property
    def outcome(self) -> bool | CleaveError | None:
        """None until it has ended."""
        return self.background.result(no_pulse)[0] if self.background.ended else None

    def verdict(self) -> Verdict:
        """That of pbessolve, once it has one."""
        holds, seconds = self.background.result(no_pulse)
        assert isinstance(holds, bool)
        before = self.decision.verdict
        seconds += before.seconds
        return replace(before, holds=holds, error=None, solver="pbessolve", seconds=seconds)

    def _run(self, pulse: Pulse) -> tuple[bool | CleaveError, float]:
        started = monotonic()

        def timed(states: int, transitions: int) -> None:
            pulse(states, transitions)
            if self.is_overdue:
                raise OutOfTimeError("time ran out while solving")

        try:
            return self._work(timed), monotonic() - started
        except CleaveError as error:
            return error, monotonic() - started


class PbessolveJobs:
    """Those under way, oldest first. A property has at most one."""

    def __init__(self, model: CheckedModel, solver: ToolsetSolver | None, run: Run) -> None:
        self._model, self._solver, self._run = model, solver, run
        self._jobs: dict[ReductionPlan, PbessolveJob] = {}

    def __iter__(self) -> Iterator[PbessolveJob]:
        return iter(list(self._jobs.values()))

    def __len__(self) -> int:
        return len(self._jobs)

    def of(self, plan: ReductionPlan) -> PbessolveJob | None:
        return self._jobs.get(plan)

    def can_take(self, plan: ReductionPlan) -> bool:
        return bool(plan.property.text and self._solver and self._solver.is_complete)

    def has_a_chance(self, size: int) -> bool:
        """To repeat a verdict in time, on this many transitions or vertices of a game."""
        return size <= _FASTEST * allowance(self._run)

    def repeat(self, decision: Decision, space: StateSpace) -> None:
        """If the run may use the toolset, and there is a chance that it finishes."""
        plan = decision.plan
        wanted = self._run.tools is not None and plan.property.question.file is not None
        if wanted and self.can_take(plan) and self.has_a_chance(space.lts.transitions):
            # A proof on a part holds whatever the other states do, so also if they do nothing.
            space = space if decision.verdict.explored is None else with_dead_ends(space)
            self._start(decision, "repeats", self._on_system(plan, space), allowance(self._run))

    def solve(self, decision: Decision, space: StateSpace, seconds: float) -> None:
        self._start(decision, "solves", self._on_system(decision.plan, space), seconds)

    def solve_unexplored(self, decision: Decision, role: Role, seconds: float) -> None:
        """By lps2pbes, which merges the data of the formula's file itself."""
        prepared, text = self._model.prepared_for(decision.plan), decision.plan.property.text
        assert self._solver is not None
        assert prepared is not None
        assert text is not None
        process = prepared.knowledge.folded.process._replace(data=self._model.given.data)
        self._start(decision, role, partial(self._solver.holds_of_process, process, text), seconds)

    def end(self, plan: ReductionPlan) -> None:
        if (job := self._jobs.pop(plan, None)) is not None:
            job.background.cancel()

    def _start(
        self, decision: Decision, role: Role, work: Callable[[Pulse], bool], seconds: float
    ) -> None:
        self.end(decision.plan)
        self._jobs[decision.plan] = PbessolveJob(decision, role, work, seconds)

    def _on_system(self, plan: ReductionPlan, space: StateSpace) -> Callable[[Pulse], bool]:
        solver, problem = self._solver, problem_of(plan, space, self._model)
        assert solver is not None
        solver.require()
        if self._run.remote and self._run.builtin is None:
            return lambda pulse: self._run.executor.map(solver.holds, [(problem,)], pulse)[0]
        return partial(solver.holds, problem)


def problem_of(plan: ReductionPlan, space: StateSpace, model: CheckedModel) -> ModelCheckingProblem:
    given, text = model.given, plan.property.text
    assert text is not None
    return ModelCheckingProblem(space, given.data, given.action_labels, text, plan.may_flatten)
