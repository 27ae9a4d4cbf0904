"""From a linear process to its minimal state space, by a cleave where one pays."""

from __future__ import annotations

import logging
from typing import NamedTuple

from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.errors import NoCutError, ToolError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.choosing import Choice, choose, close_given, refuse_small
from mcrl2_cleave.reduce.compose.exactness import Sink, exact_product
from mcrl2_cleave.reduce.report import ComponentReport, GroupReport, Size, size_of
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.subject import Subject
from mcrl2_cleave.reduce.verifying import agree
from mcrl2_cleave.reduce.whole import OvertakenError, Whole, hidden

_log = logging.getLogger(__name__)


class Goal(NamedTuple):
    equivalence: Equivalence
    final_minimise: bool
    fallback: bool
    keep: bool
    """Whether the caller needs the state space itself, and not only its size."""
    sink: Sink | None
    """Where to stream a product that is not kept."""


class Reduction(NamedTuple):
    space: StateSpace | None
    heuristic: str | None
    reason: str
    components: tuple[ComponentReport, ...]
    """Empty if the process was explored whole."""
    groups: tuple[GroupReport, ...]
    product: Size
    result: Size


def reduce_subject(subject: Subject, goal: Goal, run: Run, whole: Whole) -> Reduction:
    try:
        choice = _choose(subject, goal, run, whole)
        if choice.clear_win:
            whole.cancel()
        reduction = _by_cleave(choice, subject, goal, run)
        run.watch.referee = None
        return reduction
    except OvertakenError:
        reason = "the whole process was explored before any cut was ready"
    except (NoCutError, ToolError, UndefinedConditionError, UnsupportedError) as error:
        # A tool may also crash on a state that only a component alone can reach.
        if not goal.fallback:
            raise
        reason = str(error)
    return _monolithic(subject, goal, run, whole, reason)


def _choose(subject: Subject, goal: Goal, run: Run, whole: Whole) -> Choice:
    subject.require_parameters()
    if not subject.cut.automatic:
        heuristic, partition = subject.requested_partition()
        learner = Learner(cleave(subject.process, partition), subject.invariant)
        level = close_given(learner, subject.sampler, run)
        return Choice(learner, level, heuristic, "as requested")

    if goal.fallback:
        if run.threads > 1 and run.confirming is not None:
            whole.race()
        refuse_small(subject, subject.sampler.telling())
    run.watch.stage("ranking partitions")
    candidates = subject.candidates()
    try:
        return choose(subject, candidates, run)
    except NoCutError:
        if goal.fallback:
            raise
    learner = Learner(cleave(subject.process, candidates[0].partition), subject.invariant)
    level = close_given(learner, subject.sampler, run)
    return Choice(learner, level, candidates[0].heuristic, "no cut pays, but it ranks first")


def _by_cleave(choice: Choice, subject: Subject, goal: Goal, run: Run) -> Reduction:
    learner = choice.learner
    by = f" by {choice.heuristic}" if choice.heuristic else ""
    _log.info("cutting%s into %d components: %s", by, len(learner.cleave.partition), choice.reason)
    keep = goal.keep or goal.final_minimise
    sink = None if keep else goal.sink
    composed, labels = exact_product(
        learner, choice.level, subject.sampler, run, goal.equivalence, keep=keep, sink=sink
    )
    components = tuple(
        ComponentReport(
            tuple(parameter.name for parameter in learner.cleave.partition[k]),
            space.lts.states,
            space.lts.transitions,
            composed.minimised.get(k, Size(1, 0)),
            learner.engines[k],
        )
        for k, space in sorted(learner.interfaces.spaces.items())
    )
    size = composed.size
    space = None if composed.lts is None else _finish(StateSpace(composed.lts, labels), goal, run)
    result = size_of(space.lts) if space else size
    return Reduction(
        space, choice.heuristic, choice.reason, components, composed.groups, size, result
    )


def _monolithic(subject: Subject, goal: Goal, run: Run, whole: Whole, reason: str) -> Reduction:
    run.watch.referee = None
    _log.info("exploring the whole process: %s", reason)
    run.watch.stage("exploring the whole process")
    space = _whole_space(subject, run, whole)
    size = size_of(space.lts)
    space = _finish(space, goal, run)
    return Reduction(space, None, reason, (), (), size, size_of(space.lts))


def _whole_space(subject: Subject, run: Run, whole: Whole) -> StateSpace:
    sampled, engine = subject.sampler.whole() or (None, None)
    if sampled is not None and engine == run.engine.name:
        return hidden(sampled, subject.hide)
    explored = hidden(whole.space(), subject.hide)
    if sampled is not None:
        # lps2lts numbers states differently each time that it runs on threads; a sample never does.
        sampled = hidden(sampled, subject.hide)
        if agree(sampled, explored, "bisim", run._replace(engine=run.minimiser)):
            return sampled
    return explored


def _finish(space: StateSpace, goal: Goal, run: Run) -> StateSpace:
    if not goal.final_minimise:
        return space
    run.watch.stage("minimising the result")
    return space._replace(lts=run.minimiser.minimise(space.lts, goal.equivalence, run.watch.pulse))
