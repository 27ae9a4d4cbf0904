"""From a linear process to its minimal state space, by whichever route gets there first."""

from __future__ import annotations

import logging
from contextlib import ExitStack, suppress

from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import LimitError, NoCutError, ToolError, UnsupportedError, WorkerLostError
from mcrl2_cleave.partition.groups import matching
from mcrl2_cleave.reduce.authority.step_comparison import DisagreementError
from mcrl2_cleave.reduce.authority.whole import WholeCheck
from mcrl2_cleave.reduce.goal import Answer, Goal, Reduction
from mcrl2_cleave.reduce.prepare.knowledge import WholeSpace
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.prepare.observer import observed
from mcrl2_cleave.reduce.report import size_of
from mcrl2_cleave.reduce.routes.race import ROUTE_FAILURES, Race
from mcrl2_cleave.reduce.routes.stored_whole import keep_whole, recall_whole
from mcrl2_cleave.reduce.routes.toolset import ToolsetRoute
from mcrl2_cleave.reduce.routes.trials import enter_requested, enter_trials
from mcrl2_cleave.reduce.routes.whole import whole_route

_log = logging.getLogger(__name__)

_MOST_LOST_WORKERS = 2


def reduce_prepared(prepared: PreparedModel, goal: Goal) -> Reduction:
    for _ in range(_MOST_LOST_WORKERS):
        try:
            return _reduce_with_authority(prepared, goal)
        except WorkerLostError as error:
            _log.warning("the worker at %s was lost; starting again on the others", error.address)
    return _reduce_with_authority(prepared, goal)


def _reduce_with_authority(prepared: PreparedModel, goal: Goal) -> Reduction:
    knowledge = prepared.knowledge
    try:
        return _reduce(prepared.in_form(knowledge.folded), goal)
    except LimitError:
        # The next question about this model must find room.
        knowledge.forget_samples()
        raise
    except DisagreementError as error:
        _log.warning(
            "lps2lts and the built-in engine disagree: %s; the toolset does the job instead, "
            "and please report this with the model",
            error,
        )
    knowledge.hand_to_toolset()
    return _reduce(prepared.in_form(knowledge.folded), goal)


def _reduce(prepared: PreparedModel, goal: Goal) -> Reduction:
    if prepared.cut.whole or prepared.cut.automatic:
        # A mistake in a name is one whichever route would have won.
        matching(prepared.form.process, prepared.cut.shared)
        return _race(prepared, goal, "as requested" if prepared.cut.whole else None)
    try:
        enter_requested(race := Race[Answer](prepared.run.watch), prepared, goal)
        finish = race.run()
    except ROUTE_FAILURES as error:
        if not goal.fallback:
            raise
        return _race(prepared, goal, str(error))
    assert callable(finish)
    return finish()


def _race(prepared: PreparedModel, goal: Goal, uncut: str | None) -> Reduction:
    """`uncut` is the reason why no cut takes part, if none does."""
    knowledge, run, sampler = prepared.knowledge, prepared.run, prepared.sampler
    if goal.fallback and (whole := knowledge.whole or recall_whole(knowledge)):
        knowledge.record_whole(whole)
        return _of_whole(whole, prepared, goal, uncut or "it was explored before")
    with ExitStack() as cleanup:
        race, toolset = Race[Answer](run.watch), None
        if goal.fallback and run.builtin is not None:
            race.routes.append(whole_route(prepared, goal))
            sampler.estimate_size()
        if goal.fallback and run.engine.name == "mcrl2":
            toolset = ToolsetRoute(knowledge, race, cleanup, alone=bool(uncut and not race.routes))
            race.routes.append(toolset.route)
        if goal.fallback and sampler.covers_at_once():
            uncut = uncut or "the sample already covers the whole state space"
        else:
            enter_trials(race, prepared, goal, cuts=uncut is None)
        answer = _run(race, prepared, goal)
        if callable(answer):
            if toolset is not None:
                toolset.stop()
            return answer()
        first_run = toolset.hand_over() if toolset else None
        reason = uncut or "it finished before any cut did"
        if run.checks_builtin and answer.explorer == "builtin":
            check = WholeCheck(answer, knowledge, first_run, cleanup)
            if run.store is None:
                reduction = _of_whole(answer, prepared, goal, reason)
                _, _, explorer, checked = check.result
                knowledge.record_whole(check.result)
                return reduction._replace(explorer=explorer, checked_states=checked)
            # A work folder must have it before the minimiser may run out of time or memory.
            answer = check.result
    knowledge.forget_samples()
    keep_whole(answer, knowledge)
    knowledge.record_whole(answer)
    return _of_whole(answer, prepared, goal, reason)


def _run(race: Race[Answer], prepared: PreparedModel, goal: Goal) -> Answer:
    """A plugin's engine cannot be paused, so it explores the whole only once no cut has won."""
    run = prepared.run
    if not goal.fallback or run.engine.name in ("builtin", "mcrl2"):
        return race.run()
    with suppress(NoCutError, ToolError, UnsupportedError):
        if callable(answer := race.run()):
            return answer
    space = run.engine.explore(prepared.form.process, Budget(), run.watch.pulse)
    return WholeSpace(space, prepared.form, run.engine.name, 0)


def _of_whole(whole: WholeSpace, prepared: PreparedModel, goal: Goal, reason: str) -> Reduction:
    _log.info("exploring the whole process: %s", reason)
    space = observed(whole.space, prepared.observer)
    size, space = size_of(space.lts), goal.minimised(space, prepared)
    prepared, result = prepared.in_form(whole.form), size_of(space.lts)
    return Reduction(
        space, prepared, None, reason, (), (), size, result, whole.explorer, whole.checked_states
    )
