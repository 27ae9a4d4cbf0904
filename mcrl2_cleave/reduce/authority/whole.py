"""The toolset's word on a whole state space that the built-in engine explored."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from time import monotonic

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.partition.cost import exploration_cost
from mcrl2_cleave.reduce.authority.spread import (
    DisagreementError,
    UndefinedForToolsetError,
    allowance,
    spread_of_whole,
)
from mcrl2_cleave.reduce.authority.verifying import equivalent_on
from mcrl2_cleave.reduce.prepare.form import Form, Model


def seconds_for(process: LinearProcess, lts: Lts) -> float:
    """What lps2lts needs if no term is costly to rewrite."""
    return exploration_cost(lts.states, lts.transitions, len(process.summands)) / 1e6


def require_same(ours: StateSpace, theirs: StateSpace, what: str, pulse: Pulse) -> None:
    if not equivalent_on(BuiltinEngine(), ours, theirs, "bisim", pulse):
        raise DisagreementError(f"their state spaces of {what} are not bisimilar")


def repeat_whole(space: StateSpace, model: Model, first_run: Background[StateSpace] | None) -> bool:
    """Have lps2lts explore it in full, if it can within its allowance. Says whether it did."""
    run, process = model.run, model.folded.process
    assert run.tools is not None
    seconds, needed = allowance(run), seconds_for(process, space.lts)
    if needed > seconds and not (first_run and first_run.ended):
        if first_run is not None:
            first_run.cancel(wait=False)
        return False
    run.watch.stage("exploring the whole process with lps2lts")
    tools = run.tools
    with first_run or Background(partial(tools.explore, process, Budget())) as job:
        # An estimate of next to nothing is not off by a second: then the machine is busy.
        patience = seconds * (3 if 100 * needed < seconds and space.lts.states < 100 else 1)
        if job.wait(job.started + patience - monotonic(), run.watch.pulse):
            with suppress(UnsupportedError):
                try:
                    theirs = job.result(run.watch.pulse)
                except UndefinedConditionError as error:
                    raise UndefinedForToolsetError(str(error)) from None
                require_same(space, theirs, "the whole process", run.watch.pulse)
                return True
    return False


def check_spread(form: Form, model: Model) -> Background[int]:
    """The states are picked at once, so the exploration may be closed while the check runs."""
    run, seconds = model.run, allowance(model.run)
    assert run.tools is not None
    spread = spread_of_whole(form, model, seconds)
    return Background(partial(spread.check, run.tools, seconds))
