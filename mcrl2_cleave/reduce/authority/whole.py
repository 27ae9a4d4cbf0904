"""The toolset's word on a whole state space that the built-in engine explored."""

from __future__ import annotations

import logging
from contextlib import ExitStack
from functools import cached_property, partial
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
from mcrl2_cleave.reduce.authority.spot_check import (
    UndefinedForToolsetError,
    allowance,
    spread_of_whole,
)
from mcrl2_cleave.reduce.authority.step_comparison import DisagreementError
from mcrl2_cleave.reduce.authority.verifying import equivalent_on
from mcrl2_cleave.reduce.prepare.knowledge import Knowledge, WholeSpace

_log = logging.getLogger(__name__)


def seconds_for(process: LinearProcess, lts: Lts | Exploration) -> float:
    """What lps2lts needs if no term is costly to rewrite."""
    return exploration_cost(lts.states, lts.transitions, len(process.summands)) / 1e6


def require_same(ours: StateSpace, theirs: StateSpace, what: str, pulse: Pulse) -> None:
    if not equivalent_on(BuiltinEngine(), ours, theirs, "bisim", pulse):
        raise DisagreementError(f"their state spaces of {what} are not bisimilar")


def seems_repeatable(knowledge: Knowledge) -> bool:
    """Whether lps2lts may explore the whole in time, for all that is known of it so far."""
    exploration = knowledge.folded.sampler.exploration
    if exploration is None or exploration.states > budgets.SAMPLE_STATES:
        return False
    return seconds_for(exploration.process, exploration) < budgets.AUTHORITY_SECONDS


class WholeCheck:
    """lps2lts explores it in full if it can within its allowance, and else checks a spread.

    Either starts at once, so that the result can be minimised beside it; `cleanup` ends them. The
    samples are freed as soon as they are no longer needed.
    """

    def __init__(
        self,
        whole: WholeSpace,
        knowledge: Knowledge,
        first_run: Background[StateSpace] | None,
        cleanup: ExitStack,
    ) -> None:
        assert knowledge.run.tools is not None
        self._whole, self._knowledge, self._tools = whole, knowledge, knowledge.run.tools
        self._seconds, self._cleanup = allowance(knowledge.run), cleanup
        self._repetition = first_run
        self._spread: Background[int] | None = None
        process = knowledge.folded.process
        if seconds_for(process, whole.space.lts) <= self._seconds:
            explore = partial(self._tools.explore, process, Budget())
            self._repetition = first_run or cleanup.enter_context(Background(explore))
        elif first_run is None or not first_run.ended:
            self._give_up_repeating()

    @cached_property
    def result(self) -> WholeSpace:
        whole, watch = self._whole, self._knowledge.run.watch
        if self._repetition and self._finishes(self._repetition) and self._agrees(self._repetition):
            self._knowledge.forget_samples()
            return whole._replace(explorer=self._tools.name, checked_states=whole.space.lts.states)
        watch.stage("checking the whole process")
        if not (checked := self._give_up_repeating().result(watch.pulse)):
            _log.warning("lps2lts could not check any state, so the built-in engine stands alone")
        return whole._replace(checked_states=checked)

    def _finishes(self, job: Background[StateSpace]) -> bool:
        """Halfway, the spread starts beside it, so as to be ready if time runs out."""
        (space, form, *_), watch = self._whole, self._knowledge.run.watch
        watch.stage("exploring the whole process with lps2lts")
        # A handful of easy states does not take a second unless the machine is busy.
        easy = form.sampler.pace.seconds < self._seconds / 10
        time_limit = self._seconds * (
            4 if easy and space.lts.states <= budgets.PROBED_STATES else 1
        )
        if not job.wait(job.started + time_limit / 2 - monotonic(), watch.pulse):
            self._start_spread()
        return job.wait(job.started + time_limit - monotonic(), watch.pulse)

    def _agrees(self, job: Background[StateSpace]) -> bool:
        pulse = self._knowledge.run.watch.pulse
        try:
            require_same(self._whole.space, job.result(pulse), "the whole process", pulse)
        except UndefinedConditionError as error:
            raise UndefinedForToolsetError(str(error)) from None
        except UnsupportedError:
            return False
        return True

    def _give_up_repeating(self) -> Background[int]:
        if self._repetition is not None:
            self._repetition.cancel(wait=False)
        self._repetition = None
        return self._start_spread()

    def _start_spread(self) -> Background[int]:
        if self._spread is None:
            # After a long run, about as long as minimising takes beside it.
            seconds = max(budgets.AUTHORITY_SECONDS, self._seconds / 2)
            spread = spread_of_whole(self._whole.form, self._knowledge, seconds)
            self._knowledge.forget_samples()
            job = Background(partial(spread.check, self._tools, seconds))
            self._spread = self._cleanup.enter_context(job)
        return self._spread
