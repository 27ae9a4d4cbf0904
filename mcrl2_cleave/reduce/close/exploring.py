"""Exploring components, each on an engine that can."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from time import monotonic
from typing import NamedTuple

from mcrl2_cleave.engines.executor import Executor
from mcrl2_cleave.engines.interface import Budget, Engine
from mcrl2_cleave.engines.toolset.exploration import InterruptedToolError
from mcrl2_cleave.errors import (
    BudgetExceededError,
    ToolError,
    UndefinedConditionError,
    UnsupportedError,
)
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.close.batching import batches, side_by_side, taken_apart
from mcrl2_cleave.reduce.close.interfaces import CrowdedError

_log = logging.getLogger(__name__)


class RefusedError(CrowdedError):
    """No engine can explore a component alone, whatever the budget."""


class UnconfirmedError(CrowdedError):
    """One engine refuses a component, and the next does not finish it within the budget."""


class ExploredComponent(NamedTuple):
    """A component's state space, and the engine that found it."""

    space: StateSpace
    engine: str


class Explorer(NamedTuple):
    """Tries its engines in order. A component goes on to the next when one rejects it."""

    engines: tuple[Engine, ...]
    executor: Executor

    def fresh(self) -> Explorer:
        """With engines of its own, since a paused route keeps the built-in engine occupied."""
        return self._replace(engines=deepcopy(self.engines))

    def explore(
        self,
        jobs: Mapping[int, tuple[LinearProcess, Budget]],
        sizes: Mapping[int, Lts],
        pulse: Pulse,
    ) -> dict[int, ExploredComponent]:
        """`sizes` holds earlier state spaces of the same components, if there are any."""
        processes = {k: process for k, (process, _) in jobs.items()}
        groups = batches(processes, {} if self.engines[0].name == "builtin" else sizes)
        arguments = [(self.engines, {k: jobs[k] for k in group}) for group in groups]
        explored = self.executor.map(explore_batch, arguments, pulse)
        return dict(sorted(pair for batch in explored for pair in batch.items()))


def explore_batch(
    engines: tuple[Engine, ...], jobs: dict[int, tuple[LinearProcess, Budget]], pulse: Pulse
) -> dict[int, ExploredComponent]:
    if len(jobs) > 1:
        processes, budgets = zip(*jobs.values(), strict=True)
        # If the batch fails, exploring one by one finds out which component is to blame.
        with suppress(BudgetExceededError, UndefinedConditionError, UnsupportedError):
            states = sum(budget.states or 0 for budget in budgets)
            joint = Budget(states, None, max(budget.seconds or 0 for budget in budgets))
            spaces = taken_apart(
                engines[0].explore(side_by_side(processes), joint, pulse), len(jobs)
            )
            return {
                k: ExploredComponent(s, engines[0].name) for k, s in zip(jobs, spaces, strict=True)
            }
    return {
        k: _explore(engines, k, process, budget, pulse) for k, (process, budget) in jobs.items()
    }


def _explore(
    engines: tuple[Engine, ...],
    component: int,
    process: LinearProcess,
    budget: Budget,
    pulse: Pulse,
) -> ExploredComponent:
    reasons: list[str] = []
    shown: list[tuple[int, int]] = []

    def noting(states: int, transitions: int) -> None:
        shown[:] = [*shown[-1:], (states, transitions)]
        pulse(states, transitions)

    for engine in engines:
        # The built-in engine stands still while its route is paused, so only its work can count.
        own = budget._replace(seconds=None) if engine.name == "builtin" and budget.work else budget
        due = monotonic() + (own.seconds or 0)
        try:
            return ExploredComponent(engine.explore(process, own, noting), engine.name)
        except BudgetExceededError as error:
            if reasons and engine.name != "builtin":
                raise UnconfirmedError([component], reasons[0]) from None
            # A tool reports once a second, so one that fills its budget sooner only seems still.
            still = len(shown) == 2 and shown[0] == shown[1] and monotonic() >= due
            raise CrowdedError([component], str(error), shown[1] if still else None) from None
        except (UndefinedConditionError, UnsupportedError) as error:
            _log.debug("engine %s rejects component %d: %s", engine.name, component + 1, error)
            reasons.append(str(error))
        except ToolError as error:
            if not reasons or isinstance(error, InterruptedToolError):
                raise
    raise RefusedError([component], reasons[0])
