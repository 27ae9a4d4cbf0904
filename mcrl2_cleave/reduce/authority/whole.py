"""The toolset's word on a whole state space that the built-in engine explored."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from time import monotonic

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.partition.cost import exploration_cost
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.spread import (
    DisagreementError,
    UndefinedForToolsetError,
    allowance,
    spread_of_whole,
)
from mcrl2_cleave.reduce.authority.verifying import equivalent_on
from mcrl2_cleave.reduce.prepare.form import Known, Model

_log = logging.getLogger(__name__)


def seconds_for(process: LinearProcess, lts: Lts | Exploration) -> float:
    """What lps2lts needs if no term is costly to rewrite."""
    return exploration_cost(lts.states, lts.transitions, len(process.summands)) / 1e6


def require_same(ours: StateSpace, theirs: StateSpace, what: str, pulse: Pulse) -> None:
    if not equivalent_on(BuiltinEngine(), ours, theirs, "bisim", pulse):
        raise DisagreementError(f"their state spaces of {what} are not bisimilar")


def seems_repeatable(model: Model) -> bool:
    """Whether lps2lts may explore the whole in time, for all that is known of it so far."""
    exploration = model.folded.sampler.exploration
    if exploration is None or exploration.states > budgets.SAMPLE_STATES:
        return False
    return seconds_for(exploration.process, exploration) < budgets.AUTHORITY_SECONDS


@contextmanager
def checking(
    known: Known, model: Model, first_run: Background[StateSpace] | None
) -> Iterator[Callable[[], Known]]:
    """lps2lts explores the whole in full if it can within its allowance, and else checks a spread.

    Inside the block the exploration may be closed. What it gives waits for the verdict.
    """
    run, (space, form, explorer, _) = model.run, known
    if explorer != "builtin" or not run.checks_builtin or (tools := run.tools) is None:
        yield lambda: known
        return
    process, seconds, pulse = model.folded.process, allowance(run), run.watch.pulse

    @cache
    def spread() -> Background[int]:
        # After a long run, about as long as minimising takes beside it.
        brief = max(budgets.AUTHORITY_SECONDS, seconds / 2)
        check = partial(spread_of_whole(form, model, brief).check, tools, brief)
        return jobs.enter_context(Background(check))

    def is_repeated_by(job: Background[StateSpace]) -> bool:
        run.watch.stage("exploring the whole process with lps2lts")
        # A handful of easy states does not take a second unless the machine is busy.
        easy = form.sampler.pace.seconds < seconds / 10
        patience = seconds * (4 if easy and space.lts.states <= budgets.PROBED_STATES else 1)
        if not job.wait(job.started + patience / 2 - monotonic(), pulse):
            # It starts halfway, so as to be ready if time runs out.
            spread()
        return job.wait(job.started + patience - monotonic(), pulse) and _agrees(space, job, pulse)

    @cache
    def verdict() -> Known:
        run.watch.stage("checking the whole process")
        if not (checked := spread().result(pulse)):
            _log.warning("lps2lts could not check any state, so the built-in engine stands alone")
        return known._replace(checked_states=checked)

    with ExitStack() as jobs:
        job, in_time = first_run, seconds_for(process, space.lts) <= seconds
        if job is None and in_time:
            job = jobs.enter_context(Background(partial(tools.explore, process, Budget())))
        if job is not None and (in_time or job.ended) and is_repeated_by(job):
            yield lambda: Known(space, form, tools.name, space.lts.states)
            return
        if job is not None:
            job.cancel(wait=False)
        spread()
        yield verdict


def _agrees(space: StateSpace, job: Background[StateSpace], pulse: Pulse) -> bool:
    try:
        require_same(space, job.result(pulse), "the whole process", pulse)
    except UndefinedConditionError as error:
        raise UndefinedForToolsetError(str(error)) from None
    except UnsupportedError:
        return False
    return True
