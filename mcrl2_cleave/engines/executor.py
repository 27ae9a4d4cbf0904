"""Running independent jobs side by side."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Generic, Protocol, Self, TypeVar

from mcrl2_cleave.lts.pulse import Pulse

if TYPE_CHECKING:
    from mcrl2_cleave.engines.shards.interface import Shards

T = TypeVar("T")

PULSE_SECONDS = 0.05


class Cancelled(BaseException):
    """Raised by a job's pulse when nobody wants its result; no `except Exception` stops it."""


class Executor(Protocol):
    """Where independent jobs run: on threads here, or on a cluster."""

    @property
    def jobs(self) -> int:
        """How many jobs can run at once."""

    def map(
        self, function: Callable[..., T], arguments: Sequence[tuple[Any, ...]], pulse: Pulse
    ) -> list[T]:
        """`function(*argument, pulse)` for each argument, in order; a job may call `map` too.

        The function must be importable and its arguments picklable. The first exception, from a
        job or from `pulse`, cancels the other jobs through their own pulses and is re-raised.
        `pulse` is called on the caller's thread alone.
        """

    def shards(self) -> Shards | None:
        """Room for one state space on other processes; None unless there are several."""

    def __enter__(self) -> Self: ...

    def __exit__(self, *exception: object) -> None: ...


class LocalExecutor:
    """Jobs on threads, which run in parallel while they wait for a tool or a compiled loop."""

    def __init__(self, jobs: int) -> None:
        if jobs < 1:
            raise ValueError("an executor needs at least one job")
        self.jobs = jobs
        self._slots = _Slots(jobs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        """No thread outlives its `map`."""

    def shards(self) -> Shards | None:
        return None

    def map(
        self, function: Callable[..., T], arguments: Sequence[tuple[Any, ...]], pulse: Pulse
    ) -> list[T]:
        if self.jobs == 1 or len(arguments) <= 1:
            return [function(*argument, pulse) for argument in arguments]
        # A job that waits for jobs of its own lends them its slot, or they might never start.
        lent = self._slots.give_back()
        try:
            return _MapCall(function, arguments, self._slots).run(self.jobs, pulse)
        finally:
            if lent:
                self._slots.take(lambda: True)


class _Slots:
    """Bounds the running jobs over all calls of `map`."""

    def __init__(self, count: int) -> None:
        self._free = count
        self._holders: set[int] = set()
        self._changed = threading.Condition()

    def take(self, urgent: Callable[[], bool]) -> None:
        """Wait for a free slot, or overdraw once `urgent`, so that no failure has to queue."""
        with self._changed:
            while self._free <= 0 and not urgent():
                self._changed.wait(PULSE_SECONDS)
            self._free -= 1
            self._holders.add(threading.get_ident())

    def give_back(self) -> bool:
        """Whether this thread held a slot."""
        with self._changed:
            if threading.get_ident() not in self._holders:
                return False
            self._holders.remove(threading.get_ident())
            self._free += 1
            self._changed.notify_all()
            return True


class _MapCall(Generic[T]):
    """One call of `map`."""

    def __init__(
        self, function: Callable[..., T], arguments: Sequence[tuple[Any, ...]], slots: _Slots
    ) -> None:
        self._function = function
        self._arguments = arguments
        self._slots = slots
        self._waiting = list(reversed(range(len(arguments))))
        self._progress = [(0, 0)] * len(arguments)
        self._results: dict[int, T] = {}
        self._failures: list[BaseException] = []

    def run(self, jobs: int, pulse: Pulse) -> list[T]:
        # Events, because a `join` that Ctrl-C interrupts can take a live thread for ended.
        endings: list[threading.Event] = []
        try:
            for _ in range(min(jobs, len(self._arguments))):
                ended = threading.Event()
                threading.Thread(target=self._work, args=(ended,), daemon=True).start()
                endings.append(ended)
            for ended in endings:
                while not ended.wait(PULSE_SECONDS):
                    pulse(*map(sum, zip(*self._progress, strict=True)))
        except BaseException as error:
            self._failures.append(error)
            for ended in endings:
                ended.wait()
            raise
        if self._failures:
            raise self._failures[0]
        return [self._results[index] for index in range(len(self._arguments))]

    def _work(self, ended: threading.Event) -> None:
        try:
            self._slots.take(lambda: bool(self._failures) or not self._waiting)
            while not self._failures and (index := self._next()) is not None:
                self._results[index] = self._function(*self._arguments[index], self._pulse(index))
        except BaseException as error:
            self._failures.append(error)
        finally:
            self._slots.give_back()
            ended.set()

    def _next(self) -> int | None:
        try:
            return self._waiting.pop()
        except IndexError:
            return None

    def _pulse(self, index: int) -> Pulse:
        def pulse(states: int, transitions: int) -> None:
            if self._failures:
                raise Cancelled
            self._progress[index] = states, transitions

        return pulse
