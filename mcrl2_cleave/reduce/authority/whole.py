"""The toolset's word on a whole state space that the built-in engine explored."""

from __future__ import annotations

from functools import partial
from time import monotonic
from typing import Self

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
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
from mcrl2_cleave.reduce.prepare.form import Form, Model


def seconds_for(process: LinearProcess, lts: Lts) -> float:
    """What lps2lts needs if no term is costly to rewrite."""
    return exploration_cost(lts.states, lts.transitions, len(process.summands)) / 1e6


def require_same(ours: StateSpace, theirs: StateSpace, what: str, pulse: Pulse) -> None:
    if not equivalent_on(BuiltinEngine(), ours, theirs, "bisim", pulse):
        raise DisagreementError(f"their state spaces of {what} are not bisimilar")


class WholeCheck:
    """lps2lts explores it in full if it can within its allowance, and else checks a spread."""

    def __init__(self, space: StateSpace, form: Form, model: Model) -> None:
        assert model.run.tools is not None
        self._space, self._form, self._model, self._tools = space, form, model, model.run.tools
        self._seconds = allowance(model.run)
        self._spread: Background[int] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._spread is not None:
            self._spread.cancel()

    def repeats(self, first_run: Background[StateSpace] | None) -> bool:
        """Whether it did explore in full. Afterwards the exploration may be closed either way."""
        process, watch = self._model.folded.process, self._model.run.watch
        if seconds_for(process, self._space.lts) <= self._seconds or (
            first_run and first_run.ended
        ):
            watch.stage("exploring the whole process with lps2lts")
            with first_run or Background(partial(self._tools.explore, process, Budget())) as job:
                if self._finishes(job) and self._compare(job):
                    return True
        elif first_run is not None:
            first_run.cancel(wait=False)
        self._start_spread()
        return False

    def checked_states(self) -> int:
        return self._start_spread().result(self._model.run.watch.pulse)

    def _finishes(self, job: Background[StateSpace]) -> bool:
        """Halfway, the spread starts beside it, so as to be ready if time runs out."""
        pulse = self._model.run.watch.pulse
        # A handful of states does not take a second unless the machine is busy.
        patience = self._seconds * (4 if self._space.lts.states <= budgets.PROBED_STATES else 1)
        if job.wait(job.started + patience / 2 - monotonic(), pulse):
            return True
        self._start_spread()
        return job.wait(job.started + patience - monotonic(), pulse)

    def _compare(self, job: Background[StateSpace]) -> bool:
        pulse = self._model.run.watch.pulse
        try:
            require_same(self._space, job.result(pulse), "the whole process", pulse)
        except UndefinedConditionError as error:
            raise UndefinedForToolsetError(str(error)) from None
        except UnsupportedError:
            return False
        return True

    def _start_spread(self) -> Background[int]:
        if self._spread is None:
            spread = spread_of_whole(self._form, self._model, self._seconds)
            self._spread = Background(partial(spread.check, self._tools, self._seconds))
        return self._spread
