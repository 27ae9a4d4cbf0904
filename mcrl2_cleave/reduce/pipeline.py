"""From a linear process to its minimal state space, by whichever route gets there first."""

from __future__ import annotations

import logging
from contextlib import ExitStack

from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import (
    CleaveError,
    LimitError,
    NoCutError,
    ToolError,
    UndefinedConditionError,
    UnsupportedError,
)
from mcrl2_cleave.partition.groups import matching
from mcrl2_cleave.reduce.authority.spread import DisagreementError
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.routes.cut import Composition
from mcrl2_cleave.reduce.routes.finishing import finish_composition, finish_explored, finish_known
from mcrl2_cleave.reduce.routes.keeping import recall_whole
from mcrl2_cleave.reduce.routes.requested import as_requested
from mcrl2_cleave.reduce.routes.route import Route
from mcrl2_cleave.reduce.routes.scheduler import Scheduler
from mcrl2_cleave.reduce.routes.toolset import ToolsetWhole
from mcrl2_cleave.reduce.routes.trials import trials
from mcrl2_cleave.reduce.routes.whole import Answer, BuiltinWhole, Explored

_log = logging.getLogger(__name__)


def reduce_subject(subject: Subject, goal: Goal) -> Reduction:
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
        composition = as_requested(subject, goal)
    except (NoCutError, ToolError, UndefinedConditionError, UnsupportedError) as error:
        # A tool may also crash on a state that only a component alone can reach.
        if not goal.fallback:
            raise
        return _race(subject, goal, str(error))
    return finish_composition(composition, goal)


def _race(subject: Subject, goal: Goal, uncut: str | None) -> Reduction:
    """`uncut` is the reason why no cut takes part, if none does."""
    model, run = subject.model, subject.model.run
    if goal.fallback:
        model.known = model.known or recall_whole(model)
        if model.known is not None:
            return finish_known(model.known, subject, goal, uncut or "it was explored before")
    with ExitStack() as cleanup:
        routes: list[Route[Answer]] = []
        toolset = None
        if goal.fallback and run.builtin is not None:
            routes.append(BuiltinWhole(model, model.folded, goal.lookout))
        if goal.fallback and run.engine.name == "mcrl2":
            routes.append(toolset := cleanup.enter_context(ToolsetWhole(model)))
        if goal.fallback and _is_covered(subject, cuts=uncut is None):
            uncut = uncut or "the sample already covers the whole state space"
        else:
            routes += trials(subject, goal, cuts=uncut is None)
        scheduler = Scheduler(routes, run.watch)
        answer = scheduler.run()
        if isinstance(answer, Composition):
            cleanup.close()
            return finish_composition(answer, goal)
        if goal.fallback and run.engine.name not in ("builtin", "mcrl2"):
            # A plugin's engine cannot be paused, so it runs only once no cut has won.
            space = run.engine.explore(model.folded.process, Budget(), run.watch.pulse)
            answer = Explored(space, model.folded, run.engine.name)
        if answer is None:
            raise _weightiest(scheduler.failures, routes[: 1 + (toolset is not None)])
        reason = uncut or "it finished before any cut did"
        return finish_explored(
            answer, subject, goal, reason, toolset.first_run if toolset else None
        )


def _is_covered(subject: Subject, *, cuts: bool) -> bool:
    """Whether the first sample is all there is. On lps2lts, only cuts make it worth taking."""
    sampler = subject.sampler
    if sampler.is_builtin:
        sampler.begin()
    if not sampler.is_builtin and (not cuts or subject.model.run.tools is None):
        return False
    return sampler.first().complete or sampler.exhausted


def _weightiest(
    failures: dict[Route[Answer], CleaveError], first: list[Route[Answer]]
) -> CleaveError:
    """What stopped the authority on the whole, if it ran, and otherwise the best cut."""
    wholes = [route for route in first if isinstance(route, BuiltinWhole | ToolsetWhole)]
    ranked = sorted(failures, key=lambda route: (route.rank, -route.spent))
    return failures[next((route for route in reversed(wholes) if route in failures), ranked[0])]
