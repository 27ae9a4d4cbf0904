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
_MOST_WORK_PER_ATTEMPT = 300_000
_WORK_BETWEEN_PULSES = 2_000


class GaveUpError(Exception):
    """Unfolding has passed one of its bounds."""


class TooHardError(Exception):
    """One attempt took too much work, or the evaluator refused it."""


class Effort:
    def __init__(self, pulse: Pulse) -> None:
        self.meter = Meter()
        self.attempting = False
        self._pulse = pulse
        self._due = 0
        self._limit = _LEAST_WORK

    def hope_for(self, leaves: int) -> None:
        """The more leaves there are to gain, the more work they are worth."""
        self._limit = min(_MOST_WORK, _LEAST_WORK + _WORK_PER_LEAF * leaves)

    def spend(self, work: int) -> None:
        self.meter.charge(1000 * work)
        if (done := self.meter.work) >= self._due:
            self._due = done + _WORK_BETWEEN_PULSES
            self._pulse(0, 0)
            if done > self._limit:
                raise GaveUpError

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """For evaluation that need not end. Attempts inside another share its bound."""
        outermost, self.attempting = not self.attempting, True
        if outermost:
            self.meter.start(_MOST_WORK_PER_ATTEMPT, None, self._pulse)
        try:
            yield
        except UnsupportedError:
            raise TooHardError from None
        except ExhaustedError:
            if outermost:
                raise TooHardError from None
            raise
        finally:
            if outermost:
                self.attempting = False
                self.meter.start(None, None, None)
