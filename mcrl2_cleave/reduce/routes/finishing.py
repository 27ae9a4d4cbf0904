"""After the race: minimising the winner's state space, while the toolset checks it."""

from __future__ import annotations

import logging

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.authority.whole import WholeCheck
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.prepare.form import Known, Winner
from mcrl2_cleave.reduce.prepare.observer import observed, strong_labels
from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.report import ComponentReport, Size, size_of
from mcrl2_cleave.reduce.routes.cut import Composition
from mcrl2_cleave.reduce.routes.keeping import keep_whole
from mcrl2_cleave.reduce.routes.whole import Explored

_log = logging.getLogger(__name__)


def finish_composition(composition: Composition, goal: Goal) -> Reduction:
    subject, learner, composed, labels, heuristic, reason, check = composition
    model, partition, lts = subject.model, learner.cleave.partition, composed.lts
    try:
        by = f" by {heuristic}" if heuristic else ""
        _log.info("cutting%s into %d components: %s", by, len(partition), reason)
        if goal.last:
            model.forget_samples()
        space = None if lts is None else _minimised(StateSpace(lts, labels), subject, goal)
        model.run.watch.stage("checking the components")
        verdict = check.verdict()
    finally:
        check.cancel()
    model.winner = Winner(subject.form, partition, heuristic)
    components = tuple(
        ComponentReport(
            tuple(parameter.name for parameter in partition[k]),
            explored.lts.states,
            explored.lts.transitions,
            composed.minimised.get(k, Size(1, 0)),
            "mcrl2" if k in verdict.repeated else learner.engines[k],
            verdict.components.get(k, 0),
        )
        for k, explored in sorted(learner.interfaces.spaces.items())
    )
    size = composed.size
    result = size_of(space.lts) if space else size
    groups, checked = composed.groups, verdict.whole
    return Reduction(
        space, subject, heuristic, reason, components, groups, size, result, None, checked
    )


def finish_explored(
    explored: Explored,
    subject: Subject,
    goal: Goal,
    reason: str,
    first_run: Background[StateSpace] | None,
) -> Reduction:
    space, form, engine = explored
    model, run = subject.model, subject.model.run
    known = Known(space, form, engine, space.lts.states if engine == "mcrl2" else 0)
    if engine == "builtin" and run.checks_builtin:
        with WholeCheck(space, form, model) as check:
            if not check.repeats(first_run):
                return _finish_beside(check, known, subject, goal, reason)
        known = Known(space, form, "mcrl2", space.lts.states)
    model.forget_samples()
    keep_whole(known, model)
    model.known = known
    return finish_known(known, subject, goal, reason)


def _finish_beside(
    check: WholeCheck, known: Known, subject: Subject, goal: Goal, reason: str
) -> Reduction:
    model = subject.model
    model.forget_samples()
    if model.run.store is not None:
        keep_whole(known._replace(checked_states=check.checked_states()), model)
    reduction = finish_known(known, subject, goal, reason)
    model.run.watch.stage("checking the whole process")
    if not (checked := check.checked_states()):
        _log.warning("lps2lts could not check any state, so the built-in engine stands alone")
    model.known = known._replace(checked_states=checked)
    return reduction._replace(checked_states=checked)


def finish_known(known: Known, subject: Subject, goal: Goal, reason: str) -> Reduction:
    _log.info("exploring the whole process: %s", reason)
    space = observed(known.space, subject.observer)
    size, space = size_of(space.lts), _minimised(space, subject, goal)
    subject, result = subject.in_form(known.form), size_of(space.lts)
    return Reduction(
        space, subject, None, reason, (), (), size, result, known.explorer, known.checked_states
    )


def _minimised(space: StateSpace, subject: Subject, goal: Goal) -> StateSpace:
    if not goal.final_minimise:
        return space
    run = subject.model.run
    run.watch.stage("minimising the result")
    strong = strong_labels(space.labels, subject.observer, goal.equivalence)
    lts = run.minimiser.minimise(space.lts, goal.equivalence, run.watch.pulse, strong=strong)
    return space._replace(lts=lts)
