"""The built-in engine."""

from __future__ import annotations

import threading
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from typing import Any

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.engines.builtin.exploration import Exploration, shallow
from mcrl2_cleave.engines.builtin.summand_compiler import SummandCompiler
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.lps.globals import fix_globals
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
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

    def __init__(self, tolerant: bool = False, threads: int = 1) -> None:
        self.tolerant, self.threads = tolerant, threads
        self._meter = Meter()
        self._lock = threading.Lock()
        self._planners: dict[DataSpecification, SummandCompiler] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return BuiltinEngine, (self.tolerant, self.threads)

    @property
    def work(self) -> int:
        """The work of `explore` so far, in the units of `Budget.work`."""
        return self._meter.work

    def explore(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> StateSpace:
        with self._turn(pulse):
            self._meter.start(budget.work, budget.seconds, pulse)
            process = fix_globals(process) if process.global_variables else process
            compiler = self._compiler(process.data)
            exploration = self._exploration(compiler, process, lenient=False)
            with closing(exploration):
                return exploration.finish(budget.states)

    def begin(self, process: LinearProcess, pulse: Pulse = no_pulse) -> Exploration:
        """A lenient exploration that has only found the initial state, with caches of its own."""
        meter = Meter()
        meter.start(None, None, pulse)
        process = fix_globals(process) if process.global_variables else process
        with shallow():
            compiler = SummandCompiler(Evaluator(process.data, meter))
            return self._exploration(compiler, process, lenient=True)

    def minimise(
        self, lts: Lts, equivalence: Equivalence, pulse: Pulse, *, strong: Collection[int] = ()
    ) -> Lts:
        from mcrl2_cleave.lts.minimiser.minimise import minimise

        return minimise(lts, equivalence, pulse, self.threads, strong=strong)

    def compare(self, left: Lts, right: Lts, equivalence: Equivalence, pulse: Pulse) -> bool:
        from mcrl2_cleave.lts.minimiser.minimise import equivalent

        return equivalent(left, right, equivalence, pulse, self.threads)

    def _exploration(
        self, compiler: SummandCompiler, process: LinearProcess, lenient: bool
    ) -> Exploration:
        return Exploration(
            compiler, process, tolerant=self.tolerant, lenient=lenient, threads=self.threads
        )

    @contextmanager
    def _turn(self, pulse: Pulse) -> Iterator[None]:
        while not self._lock.acquire(timeout=_PULSE_PERIOD):
            pulse(0, 0)
        try:
            with shallow():
                yield
        finally:
            self._meter.start(None, None, None)
            self._lock.release()

    def _compiler(self, data: DataSpecification) -> SummandCompiler:
        compiler = self._planners.pop(data, None) or SummandCompiler(Evaluator(data, self._meter))
        self._planners[data] = compiler
        if len(self._planners) > _MOST_SPECIFICATIONS:
            del self._planners[next(iter(self._planners))]
        return compiler
