"""From a linear process to its minimal state space, by whichever route gets there first."""

from __future__ import annotations

import logging
from contextlib import ExitStack, suppress

from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import LimitError, NoCutError, ToolError, UnsupportedError, WorkerLostError
from mcrl2_cleave.partition.groups import matching
from mcrl2_cleave.reduce.authority.steps import DisagreementError
from mcrl2_cleave.reduce.authority.whole import WholeCheck
from mcrl2_cleave.reduce.goal import Answer, Goal, Reduction
from mcrl2_cleave.reduce.prepare.form import Known
from mcrl2_cleave.reduce.prepare.observer import observed
from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.report import size_of
from mcrl2_cleave.reduce.routes.keeping import keep_whole, recall_whole
from mcrl2_cleave.reduce.routes.race import SETBACKS, Race
from mcrl2_cleave.reduce.routes.toolset import ToolsetWhole
from mcrl2_cleave.reduce.routes.trials import enter_requested, enter_trials
from mcrl2_cleave.reduce.routes.whole import whole_route

_log = logging.getLogger(__name__)

_MOST_LOST_WORKERS = 2


def reduce_subject(subject: Subject, goal: Goal) -> Reduction:
    for _ in range(_MOST_LOST_WORKERS):
        try:
            return _reduce_with_authority(subject, goal)
        except WorkerLostError as error:
            _log.warning("the worker at %s was lost; starting again on the others", error.address)
    return _reduce_with_authority(subject, goal)


def _reduce_with_authority(subject: Subject, goal: Goal) -> Reduction:
    model = subject.model
    try:
        return _reduce(subject.in_form(model.folded), goal)
    except LimitError:
        # The next question about this model must find room.
        model.forget_samples()
        raise
    except DisagreementError as error:
        _log.warning(
            "lps2lts and the built-in engine disagree: %s; the toolset does the job instead, "
            "and please report this with the model",
            error,
        )
    model.hand_to_toolset()
    return _reduce(subject.in_form(model.folded), goal)


def _reduce(subject: Subject, goal: Goal) -> Reduction:
    if subject.cut.whole or subject.cut.automatic:
        # A mistake in a name is one whichever route would have won.
        matching(subject.form.process, subject.cut.shared)
        return _race(subject, goal, "as requested" if subject.cut.whole else None)
    try:
        enter_requested(race := Race[Answer](subject.model.run.watch), subject, goal)
        finish = race.run()
    except SETBACKS as error:
        if not goal.fallback:
            raise
        return _race(subject, goal, str(error))
    assert callable(finish)
    return finish()


def _race(subject: Subject, goal: Goal, uncut: str | None) -> Reduction:
    """`uncut` is the reason why no cut takes part, if none does."""
    model, run, sampler = subject.model, subject.model.run, subject.sampler
    if goal.fallback and (known := model.known or recall_whole(model)):
        model.known = known
        return _of_whole(known, subject, goal, uncut or "it was explored before")
    with ExitStack() as cleanup:
        race, toolset = Race[Answer](run.watch), None
        if goal.fallback and run.builtin is not None:
            race.routes.append(whole_route(subject, goal))
            sampler.glance()
        if goal.fallback and run.engine.name == "mcrl2":
            toolset = ToolsetWhole(model, race, cleanup, alone=bool(uncut and not race.routes))
            race.routes.append(toolset.route)
        if goal.fallback and sampler.covers_at_once():
            uncut = uncut or "the sample already covers the whole state space"
        else:
            enter_trials(race, subject, goal, cuts=uncut is None)
        answer = _run(race, subject, goal)
        if callable(answer):
            if toolset is not None:
                toolset.stop()
            return answer()
        first_run = toolset.hand_over() if toolset else None
        reason = uncut or "it finished before any cut did"
        if run.checks_builtin and answer.explorer == "builtin":
            check = WholeCheck(answer, model, first_run, cleanup)
            if run.store is None:
                reduction = _of_whole(answer, subject, goal, reason)
                model.known = _, _, explorer, checked = check.verdict
                return reduction._replace(explorer=explorer, checked_states=checked)
            # A work folder must have it before the minimiser may run out of time or memory.
            answer = check.verdict
    model.forget_samples()
    keep_whole(answer, model)
    model.known = answer
    return _of_whole(answer, subject, goal, reason)


def _run(race: Race[Answer], subject: Subject, goal: Goal) -> Answer:
    """A plugin's engine cannot be paused, so it explores the whole only once no cut has won."""
    run = subject.model.run
    if not goal.fallback or run.engine.name in ("builtin", "mcrl2"):
        return race.run()
    with suppress(NoCutError, ToolError, UnsupportedError):
        if callable(answer := race.run()):
            return answer
    space = run.engine.explore(subject.form.process, Budget(), run.watch.pulse)
    return Known(space, subject.form, run.engine.name, 0)


def _of_whole(known: Known, subject: Subject, goal: Goal, reason: str) -> Reduction:
    _log.info("exploring the whole process: %s", reason)
    space = observed(known.space, subject.observer)
    size, space = size_of(space.lts), goal.minimised(space, subject)
    subject, result = subject.in_form(known.form), size_of(space.lts)
    return Reduction(
        space, subject, None, reason, (), (), size, result, known.explorer, known.checked_states
    )
