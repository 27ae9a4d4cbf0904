"""The cut that the user asked for, by its parameters or by its heuristic."""

from __future__ import annotations

from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.goal import Goal
from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.routes.cut import Composition, CutAttempt
from mcrl2_cleave.reduce.routes.scheduler import Scheduler
from mcrl2_cleave.reduce.routes.trials import CutRoute


def as_requested(subject: Subject, goal: Goal) -> Composition:
    """A heuristic may cut the leaves far worse than the process as written, so those two race."""
    chosen, watch = subject.for_cutting(), subject.model.run.watch
    first = _attempt(chosen, goal)
    named = subject.cut.parameters or subject.cut.shared
    if chosen is subject or named or len(subject.form.process.parameters) < 2:
        return first()
    unfolded = CutRoute(first, "the unfolded cut", watch, 0)
    folded = CutRoute(_attempt(subject, goal), "the cut as written", watch, 0)
    folded.spent = budgets.HEAD_START_SECONDS
    scheduler = Scheduler([unfolded, folded], watch)
    if isinstance(answer := scheduler.run(), Composition):
        return answer
    raise scheduler.failures.get(folded) or scheduler.failures[unfolded]


def _attempt(subject: Subject, goal: Goal) -> CutAttempt:
    subject.require_parameters()
    heuristic, partition = subject.requested_partition()
    return CutAttempt(subject, goal, partition, heuristic, "as requested")
