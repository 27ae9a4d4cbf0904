"""How far a route has come, and how fast it goes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic, process_time

# Caches warm up and fill up, so what was measured this long ago counts about a third.
_MEMORY_SHARE = 0.25
_LEAST_MEMORY_SECONDS = 0.1


class Pace:
    """A route's progress, in transitions. It needs at most as many as the whole has."""

    def __init__(self, done: int = 0, rate: float = inf) -> None:
        self.done = done
        self.rate = rate
        """Per second, lately. A route that was never measured counts as the fastest."""
        self.seconds = self.backlog = 0.0
        """For how long it was measured, and how long it is known to need still."""
        self._recent = 0.0, 0.0

    def time_to(self, transitions: float) -> float:
        return max(0.0, transitions - self.done) / self.rate

    @contextmanager
    def measuring(self, done: Callable[[], int]) -> Iterator[None]:
        before, wall, processor = done(), monotonic(), process_time()
        yield
        # Time that other programs took from us does not count, and nor does that of extra threads.
        seconds = max(1e-6, min(monotonic() - wall, process_time() - processor))
        self.done, self.seconds = done(), self.seconds + seconds
        memory = max(_LEAST_MEMORY_SECONDS, _MEMORY_SHARE * self.seconds)
        kept = memory / (memory + seconds)
        made, took = self._recent
        self._recent = made, took = kept * made + self.done - before, kept * took + seconds
        self.rate = max(1, made) / took


ARRIVED = Pace()
"""The pace of a route that can end without further effort."""
