"""One job on a thread of its own, which can be watched, awaited and cancelled."""

from __future__ import annotations

import threading
from collections.abc import Callable
from time import monotonic
from typing import Generic, Self, TypeVar

from mcrl2_cleave.engines.executor import PULSE_SECONDS, Cancelled
from mcrl2_cleave.lts.pulse import Pulse

T = TypeVar("T")


class Background(Generic[T]):
    """Starts at once. It runs in parallel while it waits for a tool or a compiled loop."""

    def __init__(self, job: Callable[[Pulse], T]) -> None:
        self.started = monotonic()
        self.reports: list[tuple[float, int, int]] = []
        """The first and the furthest progress that it showed: the time, states and transitions."""
        self._cancelled = False
        self._ended = threading.Event()
        self._results: list[T] = []
        self._failure: BaseException | None = None
        threading.Thread(target=self._work, args=(job,), daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()

    @property
    def ended(self) -> bool:
        return self._ended.is_set()

    @property
    def progress(self) -> tuple[int, int]:
        return self.reports[-1][1:] if self.reports else (0, 0)

    def wait(self, seconds: float | None, pulse: Pulse) -> bool:
        """Whether it ended within this time."""
        deadline = float("inf") if seconds is None else monotonic() + seconds
        while not self._ended.wait(max(0.0, min(PULSE_SECONDS, deadline - monotonic()))):
            pulse(*self.progress)
            if monotonic() >= deadline:
                return False
        return True

    def result(self, pulse: Pulse) -> T:
        self.wait(None, pulse)
        if self._failure is not None:
            raise self._failure
        return self._results[0]

    def cancel(self, *, wait: bool = True) -> None:
        """Stop it at its next pulse. Only after waiting is it sure to have left nothing behind."""
        self._cancelled = True
        if wait:
            self._ended.wait()

    def _work(self, job: Callable[[Pulse], T]) -> None:
        try:
            self._results.append(job(self._pulse))
        except Cancelled:
            # Its traceback would keep alive all that the job held.
            self._failure = Cancelled()
        except BaseException as error:
            self._failure = error
        finally:
            self._ended.set()

    def _pulse(self, states: int, transitions: int) -> None:
        if self._cancelled:
            raise Cancelled
        if (states, transitions) > self.progress:
            self.reports = [*self.reports[:1], (monotonic(), states, transitions)]
