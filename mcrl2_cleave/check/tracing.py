"""From a refuting path of a reduced system to a short trace of the original process.

The reduced path has lost its hidden steps, and the original may be far too large to explore. So
the path only says which positions of the refuter to head for, in a search of the original.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from time import monotonic

from mcrl2_cleave.check.properties import Property
from mcrl2_cleave.check.replaying import ReplayError, Stride, confirm, follow, strides
from mcrl2_cleave.check.searching import BestFirst, BreadthFirst, Pursuit, Visit, search
from mcrl2_cleave.check.shortening import shortened
from mcrl2_cleave.check.systems import Explored, System, Unexplored
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.logic.refutation import Refuter
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce.run import Run

Trace = list[MultiAction]

# So many visits take about a tenth of a second, and give small models a shortest trace.
_VISITS_IN_BREADTH = 30_000
_SECONDS_PER_TURN = 0.1


class Hit(Exception):
    """An exploration has met a refuting path, so the work around it can stop."""

    def __init__(self, trace: list[Stride]) -> None:
        self.trace = trace


def lookout(subject: Property, process: LinearProcess) -> Callable[[Exploration], None] | None:
    """What raises `Hit` for a property that a single state or label refutes."""
    spot = subject.spot

    def look(exploration: Exploration) -> None:
        if spot is not None and (path := spot(exploration)) is not None:
            raise Hit(strides(exploration, path, process))

    return spot and look


class Tracer:
    """For one property. `ranks` numbers the positions of a reduced path, if there is one."""

    def __init__(
        self,
        subject: Property,
        refuter: Refuter,
        ranks: Mapping[int, int] | None,
        process: LinearProcess,
        run: Run,
    ) -> None:
        self._lookout = lookout(subject, process)
        self._refuter, self._ranks, self._process = refuter, ranks, process
        self._run, self._pulse = run, run.watch.pulse

    def trace(self, hint: Sequence[Stride] | None = None) -> Trace:
        """Raises `ReplayError` rather than give a trace that it could not replay."""
        if self._run.builtin is not None:
            with suppress(UnsupportedError):
                return self._on_the_fly(hint)
        space = self._run.engine.explore(self._process, Budget(), self._pulse)
        system = Explored(space, self._pulse)
        return _labels(system, _found(search(self._pursuit(system), BreadthFirst(), self._pulse)))

    def _pursuit(self, system: System) -> Pursuit:
        return Pursuit(system, self._refuter, self._ranks)

    def _on_the_fly(self, hint: Sequence[Stride] | None) -> Trace:
        system = Unexplored(self._process)
        with closing(system.exploration):
            pursuit = self._pursuit(system)
            end = search(pursuit, BreadthFirst(_VISITS_IN_BREADTH), self._pulse)
            if end is None:
                end = shortened(pursuit, self._further(pursuit, system, hint), self._pulse)
            path = [(visit.label, visit.state) for visit in end.history()[1:]]
            return self._replayed(strides(system.exploration, path, self._process))

    def _further(
        self, pursuit: Pursuit, system: Unexplored, hint: Sequence[Stride] | None
    ) -> Visit:
        if hint is None:
            frontier = BestFirst(system, self._ranks or {}, narrowing=self._lookout is not None)
            with closing(BuiltinEngine().begin(self._process)) as sweep:
                try:
                    return _found(search(pursuit, frontier, self._sharing_time_with(sweep)))
                except Hit as hit:
                    hint = hit.trace
        return follow(pursuit, system, hint, self._pulse)

    def _sharing_time_with(self, sweep: Exploration) -> Pulse:
        """The compiled sweep is blind, but so much faster that it may get there first."""
        due = monotonic() + _SECONDS_PER_TURN

        def pulse(states: int, transitions: int) -> None:
            nonlocal due
            self._pulse(states, transitions)
            if self._lookout is not None and monotonic() > due:
                sweep.advance(Budget(seconds=_SECONDS_PER_TURN), self._pulse)
                self._lookout(sweep)
                due = monotonic() + _SECONDS_PER_TURN

        return pulse

    def _replayed(self, trace: Sequence[Stride]) -> Trace:
        self._run.watch.stage("replaying the trace")
        system = Unexplored(self._process)
        with closing(system.exploration):
            end = follow(self._pursuit(system), system, trace, self._pulse)
            if self._run.tools is not None:
                confirm(self._run.tools, system, end, self._pulse)
            return _labels(system, end)


def _found(end: Visit | None) -> Visit:
    if end is None:
        raise ReplayError("the original process has no path like that of the reduced one")
    return end


def _labels(system: System, end: Visit) -> Trace:
    return [system.label(visit.label) for visit in end.history()[1:]]
