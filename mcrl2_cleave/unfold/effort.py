"""The bounds on the work of unfolding. Work is counted, not timed, so the result is repeatable."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from mcrl2_cleave.data.meter import ExhaustedError, Meter
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lts.pulse import Pulse

# A unit of work is about a microsecond.
_LEAST_WORK = 1_000_000
_WORK_PER_LEAF = 50_000
_MOST_WORK = 5_000_000
_WORK_BETWEEN_PULSES = 2_000

LONG_ATTEMPT = 300_000
"""For a term of the model's own, or a call with all that it calls."""
SHORT_ATTEMPT = 25_000
"""For values that may never occur, on which a recursion need not end."""


class GaveUpError(Exception):
    """Unfolding has passed one of its bounds."""


class TooHardError(Exception):
    """One attempt took too much work, or the evaluator refused it."""


class Effort:
    """Counts the work of unfolding, and gives up at its bounds."""

    def __init__(self, pulse: Pulse) -> None:
        self.meter = Meter()
        self._pulse = pulse
        self._end: int | None = None
        self._due = 0
        self._limit = _LEAST_WORK

    def allow_for(self, leaves: int) -> None:
        """The more leaves there are to gain, the more work they are worth."""
        self._limit = min(_MOST_WORK, _LEAST_WORK + _WORK_PER_LEAF * leaves)

    def spend(self, work: int) -> None:
        self.meter.charge(1000 * work)
        if (done := self.meter.work) >= self._due:
            self._due = done + _WORK_BETWEEN_PULSES
            self._pulse(0, 0)
            if done > self._limit:
                raise GaveUpError

    @property
    def attempting(self) -> bool:
        return self._end is not None

    @contextmanager
    def attempt(self, work: int) -> Iterator[None]:
        """For evaluation that need not end. One attempt inside another is bounded by both."""
        outer, end = self._end, self.meter.work + work
        self._end_at(end if outer is None else min(end, outer))
        try:
            yield
        except UnsupportedError:
            raise TooHardError from None
        except ExhaustedError:
            if outer is not None and outer <= end:
                raise
            raise TooHardError from None
        finally:
            self._end_at(outer)

    def _end_at(self, end: int | None) -> None:
        self._end = end
        self.meter.start(None if end is None else max(0, end - self.meter.work), None, self._pulse)
