"""The whole process in shards, once it has outgrown its exploration on this machine."""

from __future__ import annotations

import logging
from collections.abc import Generator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from time import monotonic

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.builtin.process_shard import TroubledStateError, UnshareableError
from mcrl2_cleave.engines.executor import PULSE_SECONDS
from mcrl2_cleave.engines.shards.interface import Shards
from mcrl2_cleave.engines.shards.search import ShardedSearch
from mcrl2_cleave.errors import NoCutError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.spot_check import (
    Spread,
    allowance,
    as_written,
    confirm_undefined_at,
    spread_states,
)
from mcrl2_cleave.reduce.goal import Answer, Goal, Reduction
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.prepare.observer import renumbered, seen
from mcrl2_cleave.reduce.report import Size
from mcrl2_cleave.unfold.marks import MISSHAPEN

_log = logging.getLogger(__name__)


def in_shards(
    shards: Shards, prepared: PreparedModel, goal: Goal
) -> Generator[None, None, Answer | None]:
    """The rest of a route on the whole. None if it has to go on here, or to fail here."""
    knowledge, form, sampler = prepared.knowledge, prepared.form, prepared.sampler
    with ExitStack() as cleanup:
        cleanup.callback(shards.close)
        search = ShardedSearch.of_process(shards, form.process, sampler.summands)
        own_rate, model_is_to_blame = sampler.pace.rate, form is knowledge.folded
        while not search.complete:
            started = monotonic()
            try:
                search.advance(PULSE_SECONDS, knowledge.run.watch.steady_pulse)
            except UnshareableError as error:
                _log.warning("the whole stays on this machine: %s", error)
                return None
            except UnsupportedError as error:
                sampler.record_refusal(error)
                return None
            except TroubledStateError as error:
                if not model_is_to_blame:
                    raise NoCutError(str(error.trouble)) from None
                if isinstance(error.trouble, UnsupportedError):
                    sampler.record_refusal(error.trouble)
                    return None
                if (
                    isinstance(error.trouble, UndefinedConditionError)
                    and knowledge.run.checks_builtin
                ):
                    confirm_undefined_at(error.state, error.trouble, form.process, knowledge.run)
                raise error.trouble from None
            if form.unfolding is not None and (MISSHAPEN,) in search.labels:
                knowledge.reject_unfolding()
                raise NoCutError("a step leaves the shape that was unfolded")
            # While the shards catch up and their caches are cold, the route keeps its rate.
            sampler.record_progress(search, max(own_rate, search.rate), monotonic() - started)
            knowledge.run.watch.pulse(search.states, search.transitions)
            yield
        cleanup.pop_all()
    return partial(_finish, search, prepared, goal)


def _finish(search: ShardedSearch, prepared: PreparedModel, goal: Goal) -> Reduction:
    knowledge, run, pulse = prepared.knowledge, prepared.run, prepared.run.watch.pulse
    reason = "as requested" if prepared.cut.whole else "it finished before any cut did"
    _log.info("exploring the whole process: %s", reason)
    with ExitStack() as cleanup:
        check = _start_check(search, prepared)
        if check is not None:
            cleanup.enter_context(check)
        if goal.last:
            knowledge.forget_samples()
        lts = search.take(pulse)
        images, labels = renumbered(seen(search.labels, prepared.observer))
        if len(labels) < len(images):
            lts.relabel(images, pulse)
        size = Size(lts.states, lts.transitions)
        result = goal.result_of(lts, labels, size, prepared)
        checked = 0
        if check is not None:
            run.watch.stage("checking the whole process")
            if not (checked := check.result(pulse)):
                _log.warning("lps2lts could check no state, so the built-in engine stands alone")
    return Reduction(
        result.space,
        prepared,
        heuristic=None,
        reason=reason,
        components=(),
        groups=(),
        product=size,
        result=result.size,
        explorer="builtin",
        checked_states=checked,
        sharded=result.sharded,
    )


def _start_check(search: ShardedSearch, prepared: PreparedModel) -> Background[int] | None:
    """lps2lts checks a spread of the states, with their steps as the shards have stored them."""
    run, form = prepared.run, prepared.form
    if not run.checks_builtin or run.tools is None:
        return None
    seconds = max(budgets.AUTHORITY_SECONDS, allowance(run) / 2)
    candidates = spread_states(search.witnesses(run.watch.pulse), search.states, seconds)
    states = list(islice(candidates, round(budgets.PROBED_STATES * seconds)))
    spread = Spread(form.process, search.steps_at(states, run.watch.pulse))
    return Background(
        partial(as_written(spread, form, prepared.knowledge).check, run.tools, seconds)
    )
