"""Samples of the whole process, and the growing budgets under which everything is tried."""

from __future__ import annotations

import logging
from collections.abc import Sequence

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


class Sampler:
    """Takes each level's sample once, on the first engine that can."""

    def __init__(self, process: LinearProcess, engines: Sequence[Engine], watch: Watch) -> None:
        self._process, self._engines, self._watch = process, list(engines), watch
        self._taken: dict[int, Census] = {}

    def at(self, level: int) -> Census:
        for census in self._taken.values():
            if census.complete:
                return census
        if level not in self._taken:
            self._watch.stage("sampling")
            scale = GROWTH**level
            sample = self._take(Budget(_STATES * scale, _WORK * scale, _SECONDS * scale))
            _log.debug("sampled %d states%s", sample.states, ", all" if sample.whole else "")
            self._taken[level] = Census(self._process.parameters, sample)
        return self._taken[level]

    def whole_by(self, engine: str) -> StateSpace | None:
        """The whole state space, if a sample that this engine took covers it."""
        samples = [census.sample for census in self._taken.values() if census.complete]
        return samples[0].whole if samples and self._engines[0].name == engine else None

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
