"""The whole process on lps2lts, with the options that prove fastest for it.

A run of lps2lts cannot change its options, so others are started beside it once they promise to
overtake all else, and each is stopped once it has lost.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic
from typing import NamedTuple, Self

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.exploration import InterruptedToolError
from mcrl2_cleave.errors import CleaveError, LimitError, ToolError
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.partition.cost import exploration_cost
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.form import Model
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.routes.route import Ending, Route, fastest, head_start
from mcrl2_cleave.reduce.routes.whole import Answer, Explored

_log = logging.getLogger(__name__)

# lps2lts reports after its first state and then on the second, so an earlier report says little.
_LEAST_MEASURED_SECONDS = 0.3
_LONGEST_PROBATION_SECONDS = 3.0


class Setting(NamedTuple):
    cached: bool
    compiled: bool
    threads: int


class ToolsetWhole(Route[Answer]):
    name = "exploring the whole process with lps2lts"

    def __init__(self, model: Model) -> None:
        run = model.run
        assert run.tools is not None
        self._model, self._tools, self._cores = model, run.tools, run.threads
        self._spare = max(1, self._cores - 1)
        self._running: dict[Setting, Background[StateSpace]] = {}
        self._stopped: list[Background[StateSpace]] = []
        self._rates: dict[Setting, float] = {}
        """In transitions a second, for each setting that has run: 0 until it is measured."""
        self._rival: Pace | None = None
        self._began = monotonic()
        self._first = Setting(True, self._tools.rewriter == "jittyc", self._spare)
        if run.builtin is not None and self._cores > 1:
            self._start(self._first)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for job in (*self._running.values(), *self._stopped):
            job.cancel()

    @property
    def first_run(self) -> Background[StateSpace] | None:
        """The run that began with the race, if it has not been stopped."""
        return self._running.get(self._first)

    @property
    def ready(self) -> bool:
        return self._sampled is not None or any(job.ended for job in self._running.values())

    @property
    def _sampled(self) -> StateSpace | None:
        sampler = self._model.folded.sampler
        return None if sampler.is_builtin else sampler.whole

    @property
    def pace(self) -> Pace:
        """It claims our time only to keep its cores free; with a core to spare, it needs none."""
        busy = sum(s.threads if job.reports else 1 for s, job in self._running.items())
        if busy < self._cores:
            return Pace(0, 0)
        paces = [self._pace(setting) for setting in self._running] or [Pace(0, 0)]
        return min(paces, key=lambda pace: pace.time_to(self._horizon(2)))

    def allows_trials(self, led: float) -> float:
        if self._model.folded.sampler.is_builtin:
            return budgets.SIDE_SHARE * led
        return head_start(led) + budgets.TRIAL_SHARE * led

    def review(self, others: Sequence[Route[Answer]]) -> None:
        rival = fastest(others)
        self._rival = rival.pace if rival else None
        self._spare = max(1, self._cores - bool(others))
        if self.ready:
            return
        for setting, job in self._running.items():
            if len(job.reports) == 2:
                (then, _, before), (now, _, done) = job.reports
                if now - then >= _LEAST_MEASURED_SECONDS:
                    self._rates[setting] = max(1, done - before) / (now - then)
        self._stop_losers()
        if not any(map(self._on_probation, self._running)):
            self._start_best()

    def advance(self, seconds: float) -> Ending[Answer] | None:
        watch = self._model.run.watch
        (watch.resume if self.spent else watch.stage)(self.name)
        if (sampled := self._sampled) is not None:
            return Ending(Explored(sampled, self._model.folded, self._tools.name))
        for setting, job in list(self._running.items()):
            if job.ended and (space := self._collect(setting)) is not None:
                return Ending(Explored(space, self._model.folded, self._tools.name))
        if self._running:
            furthest = max(self._running.values(), key=lambda job: job.progress)
            furthest.wait(seconds, watch.pulse)
        return None

    def close(self) -> None:
        """The first run may yet be of use to the authority, so it lasts until the block ends."""
        for setting in [s for s in self._running if s != self._first or self._is_overdue(s)]:
            self._stop(setting)

    def _collect(self, setting: Setting) -> StateSpace | None:
        job = self._running.pop(setting)
        try:
            return job.result(self._model.run.watch.pulse)
        except InterruptedToolError as error:
            raise CleaveError(str(error)) from None
        except (ToolError, LimitError) as error:
            # Without a C++ compiler or short of memory, the other settings may still do.
            if setting == self._first or (self._rival is None and not self._running):
                raise ToolError(str(error)) if isinstance(error, LimitError) else error from None
            _log.debug("%s", error)
            self._rates.update(dict.fromkeys(filter(lambda s: s.compiled, self._settings()), 0.0))
            return None

    def _settings(self) -> list[Setting]:
        rewriter = self._tools.rewriter
        kinds = (False, True) if rewriter is None else (rewriter == "jittyc",)
        return [
            Setting(c, k, self._cores if k else self._spare) for k in kinds for c in (True, False)
        ]

    def _start_best(self) -> None:
        if self._rival is None and not self._running:
            self._first = self._first._replace(threads=self._spare)
            return self._start(self._first)
        if monotonic() - self._began < budgets.AUTHORITY_SECONDS:
            return None
        # With a core to spare, compiling costs nothing but is worth starting early.
        horizon = self._horizon(10 if self._cores > 1 else 2)
        to_beat = 0.8 * self._best_time(horizon)
        untried = [setting for setting in self._settings() if setting not in self._rates]
        if any(self._time(setting, horizon) < to_beat for setting in untried):
            # What compiling gains, and whether to cache, shows in a second without it.
            cheap = [setting for setting in untried if not setting.compiled]
            if cheap or not any(setting.compiled for setting in self._running):
                self._start(cheap[0] if cheap else max(untried, key=self._rate))
        return None

    def _stop_losers(self) -> None:
        """Each gets the benefit of the doubt under which it was started."""
        for setting in list(self._running):
            if self._on_probation(setting) and self._is_promising(setting):
                continue
            if setting == self._first and self._serves_authority():
                continue
            if all(
                self._time(setting, h) > self._best_time(h) for h in map(self._horizon, (2, 20))
            ):
                self._stop(setting)

    def _is_promising(self, setting: Setting) -> bool:
        """Whether it, or the compiled setting that it stands for, could still win."""
        horizon = self._horizon(20)
        kin = [s for s in self._settings() if s.cached == setting.cached]
        return any(self._time(s, horizon) <= self._best_time(horizon) for s in {setting, *kin})

    def _serves_authority(self) -> bool:
        exploration = self._model.folded.sampler.exploration
        if exploration is None or self._is_overdue(self._first):
            return False
        summands = len(exploration.process.summands)
        cost = exploration_cost(exploration.states, exploration.transitions, summands)
        return cost < 1e6 * budgets.AUTHORITY_SECONDS

    def _is_overdue(self, setting: Setting) -> bool:
        return monotonic() - self._running[setting].started > 2 * budgets.AUTHORITY_SECONDS

    def _on_probation(self, setting: Setting) -> bool:
        """Whether it is yet to show its rate. One that is too slow for that is given the least."""
        job = self._running[setting]
        if not self._rates[setting]:
            since = job.reports[0][0] if job.reports else inf if setting.compiled else job.started
            if monotonic() - since > _LONGEST_PROBATION_SECONDS:
                self._rates[setting] = 1.0
        return not self._rates[setting]

    def _rate(self, setting: Setting) -> float:
        """As measured, or else at the most that can be expected."""
        if self._rates.get(setting):
            return self._rates[setting]
        known = {s.cached: r / s.threads for s, r in self._rates.items() if r and not s.compiled}
        per_core = known.get(setting.cached) or 2 * max(known.values(), default=inf)
        if setting.compiled:
            # Compiling speeds up rewriting, and not the cache.
            per_core *= budgets.COMPILED_SPEEDUP / (1.5 if setting.cached else 1)
        fastest = budgets.FASTEST_TOOLSET / (1 if setting.compiled else 4)
        return min(per_core, fastest) * setting.threads

    def _pace(self, setting: Setting) -> Pace:
        job = self._running.get(setting)
        probation = job is not None and not self._rates[setting]
        return Pace(job.progress[1] if job else 0, inf if probation else self._rate(setting))

    def _time(self, setting: Setting, horizon: float) -> float:
        job, waiting = self._running.get(setting), 0.0
        if setting.compiled and not (job and job.reports):
            waiting = max(1.0, budgets.COMPILE_SECONDS - (monotonic() - job.started if job else 0))
        return waiting + Pace(job.progress[1] if job else 0, self._rate(setting)).time_to(horizon)

    def _best_time(self, horizon: float) -> float:
        """Of what is under way and has been measured."""
        measured = [self._time(s, horizon) for s in self._running if self._rates[s]]
        return min([*measured, self._rival.time_to(horizon) if self._rival else inf])

    def _horizon(self, factor: int) -> float:
        done = [job.progress[1] for job in self._running.values()]
        return 1 + factor * max([*done, self._rival.done if self._rival else 0])

    def _start(self, setting: Setting) -> None:
        rewriter = "jittyc" if setting.compiled else self._tools.rewriter
        engine = replace(
            self._tools, rewriter=rewriter, threads=setting.threads, cached=setting.cached
        )
        self._rates[setting] = 0.0
        self._running[setting] = Background(
            partial(engine.explore, self._model.folded.process, Budget())
        )

    def _stop(self, setting: Setting) -> None:
        _log.debug(
            "stopping lps2lts (%s) at %.0f transitions a second", setting, self._rates[setting]
        )
        self._stopped.append(job := self._running.pop(setting))
        job.cancel(wait=False)
