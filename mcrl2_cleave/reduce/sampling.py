"""Samples of the whole process, and the growing budgets under which everything is tried."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence

from mcrl2_cleave.engines.interface import Budget, Engine, Sample
from mcrl2_cleave.errors import UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.reduce.watch import Watch

_log = logging.getLogger(__name__)

GROWTH = 4
"""The factor by which every budget grows from one level to the next."""

_STATES = 16_000
_WORK = 150_000
_SECONDS = 2.0
_MOST_EXTRA_LEVELS = 2


class Sampler:
    """Takes each level's sample once, on the first engine that can."""

    def __init__(
        self,
        process: LinearProcess,
        engines: Sequence[Engine],
        watch: Watch,
        normalised: Callable[[], LinearProcess] | None = None,
    ) -> None:
        """The first sample is of the process as it is; larger ones repay normalising it."""
        self._process, self._engines, self._watch = process, list(engines), watch
        self._normalised = normalised
        self._taken: dict[int, Census] = {}

    def telling(self) -> Census:
        """A first sample, with more work allowed if that ran out: such a model may be small."""
        for level in range(_MOST_EXTRA_LEVELS + 1):
            census = self.at(level)
            if census.complete or census.sample.states >= _STATES:
                break
        return census

    def at(self, level: int) -> Census:
        """A sample of at least this level."""
        latest = max(self._taken, default=-1)
        if latest >= level or (self._taken and self._taken[latest].complete):
            return self._taken[latest]
        self._watch.stage("sampling")
        if level and self._normalised is not None:
            self._process = self._normalised()
        scale = GROWTH**level
        sample = self._take(Budget(_STATES * scale, _WORK * scale, _SECONDS * scale))
        _log.debug("sampled %d states%s", sample.states, ", all" if sample.whole else "")
        self._taken[level] = Census(self._process.parameters, sample, level)
        return self._taken[level]

    def whole(self) -> tuple[StateSpace, str] | None:
        """The whole state space and the engine that explored it, if a sample covers it."""
        spaces = [census.sample.whole for census in self._taken.values() if census.sample.whole]
        return (spaces[0], self._engines[0].name) if spaces else None

    def _take(self, budget: Budget) -> Sample:
        while True:
            engine = self._engines[0]
            try:
                return engine.sample(self._process, budget, self._watch.pulse)
            except (UnsupportedError, UndefinedConditionError) as error:
                _log.debug("engine %s cannot sample the process: %s", engine.name, error)
                if len(self._engines) == 1:
                    raise
                del self._engines[0]
