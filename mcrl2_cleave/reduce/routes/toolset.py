"""The whole process on lps2lts, with the options that prove fastest for it.

A run of lps2lts cannot change its options, so others are started beside it once they promise to
overtake all else, and each is stopped once it has lost.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from math import inf
from time import monotonic
from typing import Self

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.toolset.exploration import InterruptedToolError
from mcrl2_cleave.errors import CleaveError, LimitError, ToolError
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.partition.cost import exploration_cost
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.prepare.form import Model
from mcrl2_cleave.reduce.routes.route import Ending, Route, fastest, head_start
from mcrl2_cleave.reduce.routes.settings import Attempt, Setting, expected_rate, settings_for
from mcrl2_cleave.reduce.routes.whole import Answer, Explored

_log = logging.getLogger(__name__)


class ToolsetWhole(Route[Answer]):
    name = "exploring the whole process with lps2lts"

    def __init__(self, model: Model) -> None:
        run = model.run
        assert run.tools is not None
        self._model, self._tools, self._cores = model, run.tools, run.threads
        self._settings = settings_for(run.tools, max(1, self._cores - 1), self._cores)
        self._running: dict[Setting, Attempt] = {}
        self._attempts: list[Attempt] = []
        self._rates: dict[Setting, float] = {}
        self._failed: set[Setting] = set()
        self._rival: Pace | None = None
        self._began = monotonic()
        if run.builtin is not None and self._cores > 1:
            self._start(self._settings[0])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for attempt in self._attempts:
            attempt.job.cancel()

    @property
    def first_run(self) -> Background[StateSpace] | None:
        """The run that began with the race, if it has not been stopped."""
        first = [attempt for attempt in self._attempts[:1] if attempt in self._running.values()]
        return first[0].job if first else None

    @property
    def ready(self) -> bool:
        return self._sampled() is not None or any(a.job.ended for a in self._running.values())

    @property
    def pace(self) -> Pace:
        """It claims our time only to keep its cores free; with a core to spare, it needs none."""
        attempts = self._running.values()
        if sum(a.setting.threads if a.exploring else 1 for a in attempts) < self._cores:
            return Pace(0, 0)
        paces = [Pace(attempt.done, attempt.rate or inf) for attempt in attempts]
        return min(paces, key=lambda pace: pace.time_to(self._horizon(2)))

    def allows_trials(self, led: float) -> float:
        if self._model.folded.sampler.is_builtin:
            return budgets.SIDE_SHARE * led
        return head_start(led) + budgets.TRIAL_SHARE * led

    def review(self, others: Sequence[Route[Answer]]) -> None:
        rival = fastest([route for route in others if route.pace and route.pace.rate < inf])
        self._rival = rival.pace if rival else None
        self._settings = settings_for(self._tools, max(1, self._cores - bool(others)), self._cores)
        if self.ready:
            return
        self._rates.update((s, a.rate) for s, a in self._running.items() if a.rate is not None)
        for attempt in [a for a in self._running.values() if self._has_lost(a)]:
            self._stop(attempt)
        if not self._running and not any(route.pace for route in others):
            self._start(self._settings[0])
        elif all(attempt.rate for attempt in self._running.values()):
            self._start_a_better()

    def advance(self, seconds: float) -> Ending[Answer] | None:
        watch, form = self._model.run.watch, self._model.folded
        (watch.resume if self.spent else watch.stage)(self.name)
        ended = [attempt for attempt in self._running.values() if attempt.job.ended]
        if (space := self._sampled() or (self._collect(ended[0]) if ended else None)) is not None:
            return Ending(Explored(space, form, self._tools.name))
        if self._running:
            max(self._running.values(), key=lambda a: a.done).job.wait(seconds, watch.pulse)
        return None

    def close(self) -> None:
        """The first run may yet be of use to the authority, so it lasts until the block ends."""
        for attempt in [a for a in self._running.values() if not self._serves_authority(a)]:
            self._stop(attempt)

    def _sampled(self) -> StateSpace | None:
        sampler = self._model.folded.sampler
        return None if sampler.is_builtin else sampler.whole

    def _collect(self, attempt: Attempt) -> StateSpace | None:
        del self._running[attempt.setting]
        try:
            return attempt.job.result(self._model.run.watch.pulse)
        except InterruptedToolError as error:
            raise CleaveError(str(error)) from None
        except (ToolError, LimitError) as error:
            if attempt.setting == self._settings[0]:
                raise ToolError(str(error)) if self._rival else error from None
            # Without a C++ compiler, or short of memory, the other settings may still do.
            _log.debug("%s", error)
            self._failed.update([attempt.setting, *(s for s in self._settings if s.compiled)])
            return None

    def _start_a_better(self) -> None:
        if monotonic() - self._began < budgets.AUTHORITY_SECONDS:
            return
        # With a core to spare, compiling costs nothing, and is worth starting early.
        horizon = self._horizon(30 if self._cores > 1 else 2)
        idle = [s for s in self._settings if s not in self._running and s not in self._failed]
        best = min(idle, key=lambda setting: self._time(setting, horizon), default=None)
        if best is not None and self._time(best, horizon) < 0.8 * self._best_time(horizon):
            # What compiling gains, and whether to cache, shows in a second without it.
            unknown = [s for s in idle if not s.compiled and s not in self._rates]
            self._start(unknown[0] if unknown else best)

    def _has_lost(self, attempt: Attempt) -> bool:
        if self._serves_authority(attempt):
            return False
        # On probation, it stands for the compiled setting that its rate will tell about.
        kin = [s for s in self._settings if s.cached == attempt.setting.cached and not attempt.rate]
        # A rival that is still behind may yet fail, and a run cannot be resumed.
        rivals_count = self._rival is not None and self._rival.done >= attempt.done
        return all(
            self._time(setting, horizon) > self._best_time(horizon, rivals_count)
            for setting in (attempt.setting, *kin)
            for horizon in map(self._horizon, (2, 60))
        )

    def _serves_authority(self, attempt: Attempt) -> bool:
        exploration, seconds = self._model.folded.sampler.exploration, budgets.AUTHORITY_SECONDS
        if exploration is None or attempt is not self._attempts[0] or attempt.age > 2 * seconds:
            return False
        summands = len(exploration.process.summands)
        cost = exploration_cost(exploration.states, exploration.transitions, summands)
        return cost < 1e6 * seconds

    def _time(self, setting: Setting, horizon: float) -> float:
        attempt, waiting = self._running.get(setting), 0.0
        if setting.compiled and not (attempt and attempt.exploring):
            waiting = max(1.0, budgets.COMPILE_SECONDS - (attempt.age if attempt else 0))
        pace = Pace(attempt.done if attempt else 0, expected_rate(setting, self._rates))
        return waiting + pace.time_to(horizon)

    def _best_time(self, horizon: float, with_rival: bool = True) -> float:
        """Of what is under way and has been measured."""
        times = [self._time(s, horizon) for s, attempt in self._running.items() if attempt.rate]
        return min([*times, self._rival.time_to(horizon) if self._rival and with_rival else inf])

    def _horizon(self, factor: int) -> float:
        done = [attempt.done for attempt in self._running.values()]
        return 1 + factor * max([*done, self._rival.done if self._rival else 0])

    def _start(self, setting: Setting) -> None:
        self._running[setting] = Attempt(self._tools, setting, self._model.folded.process)
        self._attempts.append(self._running[setting])

    def _stop(self, attempt: Attempt) -> None:
        _log.debug("stopping lps2lts at %.0f transitions a second", attempt.rate or 0)
        del self._running[attempt.setting]
        attempt.job.cancel(wait=False)
