"""Watching a run: passing its progress on, and ending it at its limits on time and memory."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import final

from mcrl2_cleave.errors import LimitError
from mcrl2_cleave.reduce.memory import MemoryLimit

_log = logging.getLogger(__name__)


@final
@dataclass(frozen=True)
class Progress:
    """Where a run is. The counts are those of the state space being built in this stage."""

    stage: str
    states: int = 0
    transitions: int = 0


class OutOfTimeError(LimitError):
    """The time given to one part of a run is up; the run itself may go on."""


class _ThreadRelay(threading.local):
    """Per thread, where its pulses go if it is a route's own."""

    stage = "starting"
    relay: Callable[[Progress, bool], None] | None = None


class Watch:
    """Shows a run's progress and enforces its limits, both on the caller's thread alone.

    A route on a thread of its own uses the same watch, and its pulses are relayed.
    """

    advice = (
        "hide more with --keep or --tau, use a coarser equivalence such as -e dpbranching-bisim, "
        "ask your question with check"
    )
    """What would help when memory runs out."""

    def __init__(
        self,
        progress: Callable[[Progress], None] | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        work_dir: Path | None = None,
    ) -> None:
        self.memory_limit = MemoryLimit(max_memory, work_dir)
        self._progress, self._timeout = progress, timeout
        self._started = monotonic()
        self._deadline = float("inf")
        self._thread = _ThreadRelay()
        self._observers: list[Callable[[Progress], None]] = []
        self._furthest = Progress("starting")

    @property
    def seconds(self) -> float:
        return monotonic() - self._started

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        outer, self._deadline = self._deadline, min(self._deadline, self.seconds + seconds)
        try:
            yield
        finally:
            self._deadline = outer

    @contextmanager
    def observed_by(self, callback: Callable[[Progress], None]) -> Iterator[None]:
        """Within the block it sees all progress, and may raise to end the work."""
        self._observers.append(callback)
        try:
            yield
        finally:
            self._observers.remove(callback)

    def relay(self, receiver: Callable[[Progress, bool], None]) -> None:
        """Send this thread's pulses there, each with whether the thread may be paused."""
        self._thread.relay = receiver

    def stage(self, name: str) -> None:
        if name != self._thread.stage:
            _log.debug("%.2f s: %s", self.seconds, name)
        self._thread.stage = name
        self.pulse(0, 0)

    @contextmanager
    def substage(self, name: str) -> Iterator[None]:
        """A stage within a stage. Entering and leaving it pauses no route."""
        _log.debug("%.2f s: %s", self.seconds, name)
        outer, self._thread.stage = self._thread.stage, name
        try:
            self.steady_pulse(0, 0)
            yield
        finally:
            self._thread.stage = outer

    def resume(self, name: str) -> None:
        """Return to a stage that was announced before."""
        self._thread.stage = name

    def pulse(self, states: int, transitions: int) -> None:
        (self._thread.relay or self.show)(Progress(self._thread.stage, states, transitions), True)

    def steady_pulse(self, states: int, transitions: int) -> None:
        """For work that must not be paused halfway."""
        (self._thread.relay or self.show)(Progress(self._thread.stage, states, transitions), False)

    def show(self, progress: Progress, pausable: bool = False) -> None:
        """Pass the progress on, or raise `LimitError` if the run is past a limit."""
        if progress.states > self._furthest.states:
            self._furthest = progress
        now = self.seconds
        if self._timeout is not None and now > self._timeout:
            raise LimitError(
                f"the time limit of {self._timeout:g} s ran out while {progress.stage}"
                f"{self._how_far(progress)}; raise --timeout, and give --work-dir to keep "
                "finished stages"
            )
        if now > self._deadline:
            raise OutOfTimeError(f"time ran out while {progress.stage}")
        if self.memory_limit.load() > 1:
            raise LimitError(
                f"{self.memory_limit.describe()} was reached while {progress.stage}"
                f"{self._how_far(progress)}; {self.advice}, or {self.memory_limit.remedy()}"
            )
        if self._progress is not None:
            self._progress(progress)
        for observer in tuple(self._observers):
            observer(progress)

    def _how_far(self, progress: Progress) -> str:
        stage, states, transitions = vars(self._furthest).values()
        where = "" if stage == progress.stage else f" in {stage}"
        return f", after {states:,} states and {transitions:,} transitions{where}" if states else ""
