"""Ending a run on a signal or at its time limit, in such a way that it can clean up.

An exception raised by a signal handler may land between starting a tool and noting that it must
be killed. So a signal first only asks, and the run stops itself at its next pulse. An alarm
forces the matter where no pulse comes, as in a plugin or while waiting for standard input.
"""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from mcrl2_cleave.errors import LimitError

_SECONDS_TO_NOTICE = 0.3
_SECONDS_TO_CLEAN_UP = 3.0
_LONGEST_ALARM = 1e8
# Batch systems send the last three before they end a job.
_ENDING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK", "SIGXCPU", "SIGUSR1", "SIGUSR2")

_received: list[int] = []


class Interrupted(BaseException):
    """No `except Exception` stops it, and unlike `KeyboardInterrupt` click leaves it alone."""

    def __init__(self, number: int) -> None:
        super().__init__(f"stopped by {signal.Signals(number).name}")
        self.number = number


@contextmanager
def catch_signals() -> Iterator[None]:
    for name in _ENDING:
        number = getattr(signal, name, None)
        # What nohup or a shell has set to be ignored stays ignored.
        if number is not None and signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _note)
    yield
    stop_if_interrupted()


def stop_if_interrupted() -> None:
    if _received:
        _set_alarm(_SECONDS_TO_CLEAN_UP, Interrupted(_received[0]))
        raise Interrupted(_received[0])


@contextmanager
def deadline(seconds: float | None) -> Iterator[None]:
    """Back up the run's own check of its time limit."""
    if seconds is None:
        yield
        return
    overdue = LimitError(f"the time limit of {seconds:g} s ran out; raise --timeout")
    _set_alarm(min(seconds + _SECONDS_TO_CLEAN_UP, _LONGEST_ALARM), overdue)
    try:
        yield
    finally:
        if not _received:
            _set_alarm(0, overdue)


def die_by(number: int) -> NoReturn:
    """End as the signal would have, so that a shell's loop or script stops too."""
    if sys.platform != "win32":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)


def _note(number: int, frame: object) -> None:
    if not _received:
        _received.append(number)
        if not _set_alarm(_SECONDS_TO_NOTICE, Interrupted(number)):
            raise Interrupted(number)


def _set_alarm(seconds: float, error: BaseException) -> bool:
    """Raise `error` after this long, and again while clean-up hangs; False without alarms."""
    if sys.platform == "win32":
        return False

    def ring(number: int, frame: object) -> None:
        raise error

    signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds, _SECONDS_TO_CLEAN_UP)
    return True
