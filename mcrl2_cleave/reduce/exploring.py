"""Exploring components, each on an engine that can."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from typing import NamedTuple

from mcrl2_cleave.engines.executor import Executor
from mcrl2_cleave.engines.interface import Budget, Engine
from mcrl2_cleave.errors import BudgetExceededError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.interfaces import CrowdedError

_log = logging.getLogger(__name__)


class RefusedError(CrowdedError):
    """No engine can explore a component alone, whatever the budget."""


class Explored(NamedTuple):
    space: StateSpace
    engine: str


class Explorer(NamedTuple):
    """Tries its engines in order. A component goes on to the next when one rejects it."""

    engines: tuple[Engine, ...]
    executor: Executor

    def explore(
        self, jobs: Mapping[int, tuple[LinearProcess, Budget]], pulse: Pulse
    ) -> dict[int, Explored]:
        arguments = [(self.engines, k, process, budget) for k, (process, budget) in jobs.items()]
        return dict(zip(jobs, self.executor.map(_explore, arguments, pulse), strict=True))


def _explore(
    engines: tuple[Engine, ...],
    component: int,
    process: LinearProcess,
    budget: Budget,
    pulse: Pulse,
) -> Explored:
    reasons = []
    for engine in engines:
        try:
            return Explored(engine.explore(process, budget, pulse), engine.name)
        except BudgetExceededError as error:
            raise CrowdedError([component], str(error)) from None
        except (UndefinedConditionError, UnsupportedError) as error:
            _log.debug("engine %s rejects component %d: %s", engine.name, component + 1, error)
            reasons.append(str(error))
    raise RefusedError([component], reasons[0])
