"""The whole process on lps2lts, with the options that prove fastest for it.

A run of lps2lts cannot change its options, so others are started beside it once they promise to
overtake all else, and each is stopped once it has lost.
"""

from __future__ import annotations

import logging
from collections.abc import Generator
from contextlib import ExitStack
from math import inf
from time import monotonic

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.toolset.exploration import InterruptedToolError
from mcrl2_cleave.errors import CleaveError, LimitError, ToolError
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.whole import seems_repeatable
from mcrl2_cleave.reduce.goal import Answer
from mcrl2_cleave.reduce.pace import ARRIVED, Pace
from mcrl2_cleave.reduce.prepare.knowledge import Knowledge, WholeSpace
from mcrl2_cleave.reduce.routes.race import Race, Route
from mcrl2_cleave.reduce.routes.toolset_settings import ToolsetSetting, settings_for

_log = logging.getLogger(__name__)


class ToolsetRoute:
    """The route of the whole on lps2lts, which may run with several settings at once.

    `cleanup` waits for its runs to end. The first may outlast the race, for the authority.
    """

    def __init__(
        self, knowledge: Knowledge, race: Race[Answer], cleanup: ExitStack, alone: bool
    ) -> None:
        assert knowledge.run.tools is not None
        self._knowledge, self._tools, self._cores = (
            knowledge,
            knowledge.run.tools,
            knowledge.run.threads,
        )
        self._race, self._cleanup, self._began = race, cleanup, monotonic()
        self._settings = settings_for(self._tools, max(1, self._cores - (not alone)), self._cores)
        name = "exploring the whole process with lps2lts"
        self.route: Route[Answer] = Route(name, self._steps(), -3, self._review, self.stop)
        if self._cores > 1 and seems_repeatable(knowledge):
            self._start(self._settings[0])
        self._first_run = self._settings[0].job

    def stop(self) -> None:
        for setting in self._running():
            self._stop(setting)

    def hand_over(self) -> Background[StateSpace] | None:
        """Stop all runs but the one that began with the race, and give that if it still runs."""
        for setting in self._running():
            if setting.job is not self._first_run:
                self._stop(setting)
        return self._settings[0].job

    def _steps(self) -> Generator[None, None, WholeSpace]:
        form, watch = self._knowledge.folded, self._knowledge.run.watch
        while form.sampler.is_builtin or (space := form.sampler.whole) is None:
            ended = [s for s in self._settings if s.job and s.job.ended]
            setting = max(ended or self._running(), key=lambda s: s.done, default=None)
            if setting and setting.job and setting.job.wait(budgets.SLICE_SECONDS, watch.pulse):
                try:
                    space = setting.job.result(watch.pulse)
                    break
                except CleaveError as error:
                    self._fail(setting, error)
            yield
        return WholeSpace(space, form, self._tools.name, space.lts.states)

    def _fail(self, setting: ToolsetSetting, error: CleaveError) -> None:
        if isinstance(error, InterruptedToolError):
            raise CleaveError(str(error)) from None
        if setting is self._settings[0] or not isinstance(error, ToolError | LimitError):
            self.stop()
            others_may_do = isinstance(error, LimitError) and self._rivals()
            raise ToolError(str(error)) if others_may_do else error from None
        # Without a C++ compiler, or short of memory, the other settings may still do.
        _log.debug("%s", error)
        self._stop(setting)
        first, *others = self._settings
        self._settings = [first, *(s for s in others if s.job or not (s.compiled or s is setting))]

    def _review(self) -> Pace | None:
        """It claims our time only to keep its cores free; with a core to spare, it needs none."""
        sampler = self._knowledge.folded.sampler
        sampled = not sampler.is_builtin and sampler.exhausted
        if sampled or any(setting.job and setting.job.ended for setting in self._settings):
            return ARRIVED
        for setting in self._running():
            setting.measure()
            if self._has_lost(setting):
                self._stop(setting)
        self._start_a_better()
        if sum(s.threads if s.exploring else 1 for s in self._running()) < self._cores:
            return None
        exploring = [s for s in self._running() if s.exploring or not s.compiled]
        paces = [Pace(setting.done, setting.rate or inf) for setting in exploring]
        return min(paces, key=lambda pace: pace.time_to(self._horizon(2)), default=None)

    def _start_a_better(self) -> None:
        early, rivals = monotonic() - self._began < budgets.AUTHORITY_SECONDS, self._rivals()
        if any(not s.rate for s in self._running()) or (early and (rivals or self._running())):
            return
        # With a core to spare, compiling costs nothing, and is worth starting early.
        horizon = self._horizon(30 if self._cores > 1 else 2)
        times = {s: s.time_to(horizon, self._settings) for s in self._settings if s.job is None}
        if min(times.values(), default=inf) < 0.8 * self._best_time(horizon, rivals):
            # What compiling gains, and whether to cache, shows in a second without it.
            unknown = [setting for setting in times if not setting.compiled and not setting.rate]
            self._start(unknown[0] if unknown else min(times, key=times.__getitem__))

    def _has_lost(self, setting: ToolsetSetting) -> bool:
        alone = self._running() == [setting]
        if alone and setting.job is self._first_run and seems_repeatable(self._knowledge):
            return False
        # Until it is measured, it stands for the compiled setting that its rate will tell about.
        kin = [s for s in self._settings if s.cached == setting.cached and not setting.rate]
        # A rival that is still behind may yet fail, and a run cannot be resumed.
        rivals = [pace for pace in self._rivals() if pace.done > setting.done and pace.rate < inf]
        return all(
            min(s.time_to(horizon, self._settings) for s in [setting, *kin])
            >= self._best_time(horizon, rivals, setting)
            for horizon in map(self._horizon, (2, 60))
        )

    def _best_time(
        self, horizon: float, rivals: list[Pace], but: ToolsetSetting | None = None
    ) -> float:
        """Of what is under way and has been measured."""
        measured = [s for s in self._running() if s.rate and s is not but]
        times = [setting.time_to(horizon, self._settings) for setting in measured]
        return min([*times, *(pace.time_to(horizon) for pace in rivals)], default=inf)

    def _horizon(self, factor: int) -> float:
        furthest = [*(s.done for s in self._settings), *(pace.done for pace in self._rivals())]
        return 1 + factor * max(furthest)

    def _rivals(self) -> list[Pace]:
        return [route.pace for route in self._race.routes if route.pace and route is not self.route]

    def _running(self) -> list[ToolsetSetting]:
        return [setting for setting in self._settings if setting.job]

    def _start(self, setting: ToolsetSetting) -> None:
        self._cleanup.enter_context(setting.start(self._tools, self._knowledge.folded.process))

    def _stop(self, setting: ToolsetSetting) -> None:
        if setting.job is not None:
            _log.debug("stopping lps2lts at %.0f transitions a second", setting.rate or 0)
            setting.job.cancel(wait=False)
        setting.job = None
