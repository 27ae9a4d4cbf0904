"""Backing a verdict up, with a trace or with the evidence of pbessolve."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.check.properties import Property
from mcrl2_cleave.check.replaying import Stride
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.check.searching import BreadthFirst, Pursuit, search
from mcrl2_cleave.check.systems import Explored
from mcrl2_cleave.check.tracing import Trace, Tracer
from mcrl2_cleave.engines.toolset.solving import Problem, Solver
from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.formats.files import whole_file
from mcrl2_cleave.formats.lts import write_lts
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.refutation import Refuter
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import OutOfTimeError

_log = logging.getLogger(__name__)

# The verdict is known by then, so a trace gets this long, or a multiple of what the verdict took.
_SECONDS_FOR_A_TRACE, _SECONDS_FOR_A_WANTED_TRACE, _TIMES_THE_VERDICT = 10.0, 120.0, 3
# A refuter with a counter has no end of positions, so its search of a reduced system needs one.
_LEAST_VISITS, _VISITS_PER_STATE = 100_000, 100


class Refutation(NamedTuple):
    refuter: Refuter
    ranks: dict[int, int] | None = None
    """The positions on a shortest refuting path of the reduced system, numbered in order."""


def refutation(
    subject: Property, space: StateSpace, pulse: Pulse, *, dual: bool = False
) -> Refutation | None:
    """This decides a property without data, as there are few positions and none is guessed."""
    if subject.formula is None:
        return None
    refuter = Refuter(subject.formula, Matcher(subject.data), space.labels, dual=dual)
    frontier = BreadthFirst(_LEAST_VISITS + _VISITS_PER_STATE * space.lts.states)
    end = search(Pursuit(Explored(space, pulse), refuter), frontier, pulse)
    if end is None:
        return None
    positions = dict.fromkeys(visit.position for visit in end.history())
    ranks = {position: rank for rank, position in enumerate(positions)}
    # The original also needs the positions in which the formula waits for hidden steps to pass.
    waiting = {after: ranks[before] for before in ranks for _, after in refuter.moves(before, ())}
    return Refutation(refuter, waiting | ranks)


class Dossier:
    """Finds evidence, and writes it to `folder` if there is one. Failing costs no verdict."""

    def __init__(
        self, process: LinearProcess, run: Run, solver: Solver | None, folder: Path | None
    ) -> None:
        self._process, self._run, self._solver, self._folder = process, run, solver, folder

    def of_hit(self, verdict: Verdict, subject: Property, hint: Sequence[Stride]) -> Verdict:
        """Here the trace is the proof, so this raises if it does not stand up."""
        assert subject.formula is not None
        found = Refutation(Refuter(subject.formula, Matcher(subject.data), (), dual=False))
        return self._with_trace(verdict, self._tracer(subject, found).trace(hint))

    def of_path(self, verdict: Verdict, subject: Property, found: Refutation) -> Verdict:
        with self._trying(verdict, "a trace", wanted=subject.text is None):
            return self._with_trace(verdict, self._tracer(subject, found).trace())
        return verdict

    def of_solution(self, verdict: Verdict, subject: Property, problem: Problem) -> Verdict:
        if verdict.holds and self._folder is None:
            return verdict
        watch, found = self._run.watch, None
        with self._trying(verdict, "a trace"):
            found = refutation(subject, problem.space, watch.pulse, dual=bool(verdict.holds))
        if found is not None:
            verdict = self.of_path(verdict, subject, found)
        if verdict.trace is None and self._folder is not None and self._solver is not None:
            with self._trying(verdict, "the evidence of pbessolve"):
                evidence = self._solver.evidence(problem, watch.pulse)
                with whole_file(path := self._path(verdict, ".lts")) as stream:
                    stream.write(evidence)
                return replace(verdict, evidence=str(path))
        return verdict

    def _tracer(self, subject: Property, found: Refutation) -> Tracer:
        return Tracer(subject, found.refuter, found.ranks, self._process, self._run)

    @contextmanager
    def _trying(self, verdict: Verdict, what: str, *, wanted: bool = False) -> Iterator[None]:
        watch, wanted = self._run.watch, wanted or self._folder is not None
        least = _SECONDS_FOR_A_WANTED_TRACE if wanted else _SECONDS_FOR_A_TRACE
        started = watch.seconds
        try:
            with watch.within(max(least, _TIMES_THE_VERDICT * verdict.seconds)):
                yield
        except OutOfTimeError:
            seconds, hint = watch.seconds - started, "; alone and with --evidence, it gets longest"
            _log.warning("%s: gave up on %s after %.0f s%s", verdict.name, what, seconds, hint)
        except CleaveError as error:
            _log.warning("%s: gave up on %s: %s", verdict.name, what, error)

    def _with_trace(self, verdict: Verdict, trace: Trace) -> Verdict:
        verdict = replace(verdict, trace=tuple(map(show_multi_action, trace)))
        if self._folder is None:
            return verdict
        with whole_file(path := self._path(verdict, ".trc")) as stream:
            write_lts(stream, _as_space(trace), self._process.data, self._process.action_labels)
        return replace(verdict, evidence=str(path))

    def _path(self, verdict: Verdict, suffix: str) -> Path:
        assert self._folder is not None
        return self._folder / (file_stem(verdict.name) + suffix)


def file_stem(name: str) -> str:
    """A property's name without what some file system would refuse."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "-", name)


def _as_space(trace: Trace) -> StateSpace:
    """A trace file of mCRL2 is an .lts that consists of one path."""
    numbers: dict[MultiAction, int] = {(): 0}
    steps = [(i, numbers.setdefault(label, len(numbers)), i + 1) for i, label in enumerate(trace)]
    return StateSpace(Lts(len(trace) + 1, steps), tuple(numbers))
