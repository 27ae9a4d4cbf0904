"""The built-in engine."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.vocabulary import refusal
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.builtin.planner import Planner
from mcrl2_cleave.engines.interface import Budget, Sample
from mcrl2_cleave.lps.globals import fix_globals
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

_MOST_SPECIFICATIONS = 4
_PULSE_PERIOD = 0.05


class BuiltinEngine:
    """Keeps its compiled code and caches from one exploration to the next.

    A `tolerant` engine marks a step with an undefined condition by `UNDEFINED` instead of failing.
    Explorations in several threads take turns.
    """

    name = "builtin"

    def __init__(self, tolerant: bool = False) -> None:
        self.tolerant = tolerant
        self._meter = Meter()
        self._lock = threading.Lock()
        self._planners: dict[DataSpecification, Planner] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return BuiltinEngine, (self.tolerant,)

    @property
    def work(self) -> int:
        """The work of all explorations and samples so far, in the units of `Budget.work`."""
        return self._meter.work

    def explore(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> StateSpace:
        with self._turn(pulse):
            self._meter.start(budget.work, budget.seconds, pulse)
            return self._prepare(process, budget.states).explore(self.tolerant)

    def sample(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> Sample:
        with self._turn(pulse):
            # The budget counts from the initial state, which every sample has.
            self._meter.start(None, None, pulse)
            states = None if budget.states is None else max(1, budget.states)
            exploration = self._prepare(process, states)
            self._meter.start(budget.work, budget.seconds, pulse)
            return exploration.sample()

    def minimise(self, lts: Lts, equivalence: Equivalence, pulse: Pulse) -> Lts:
        from mcrl2_cleave.lts.minimise import minimise

        return minimise(lts, equivalence, pulse)

    def compare(self, left: Lts, right: Lts, equivalence: Equivalence, pulse: Pulse) -> bool:
        from mcrl2_cleave.lts.minimise import equivalent

        return equivalent(left, right, equivalence, pulse)

    @contextmanager
    def _turn(self, pulse: Pulse) -> Iterator[None]:
        while not self._lock.acquire(timeout=_PULSE_PERIOD):
            pulse(0, 0)
        try:
            yield
        except RecursionError:
            raise refusal("evaluate sorts or binders that are nested this deeply") from None
        finally:
            self._meter.start(None, None, None)
            self._lock.release()

    def _prepare(self, process: LinearProcess, states: int | None) -> Exploration:
        if process.global_variables:
            process = fix_globals(process)
        planner = self._planners.pop(process.data, None)
        self._planners[process.data] = planner = planner or Planner(
            Evaluator(process.data, self._meter)
        )
        if len(self._planners) > _MOST_SPECIFICATIONS:
            del self._planners[next(iter(self._planners))]
        return Exploration(planner, process, states)
