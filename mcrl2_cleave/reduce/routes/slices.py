"""Advancing an ordinary function a slice of time at once, by pausing it at its pulses."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator
from time import monotonic
from typing import TypeVar

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.executor import PULSE_SECONDS, Cancelled
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.watch import Progress, Watch

T = TypeVar("T")

# A plugin's code need never come to a pulse.
_SECONDS_TO_UNWIND = 5.0


def sliced(stage: str, work: Callable[[], T], watch: Watch) -> Generator[None, None, T]:
    """It has a thread only to keep its stack. The caller waits, so the two never run at once."""
    go, halted = threading.Semaphore(0), threading.Semaphore(0)
    latest, deadline, ended = Progress(stage), monotonic() + budgets.SLICE_SECONDS, False

    def relay(progress: Progress, pausable: bool) -> None:
        nonlocal latest
        latest = progress
        if pausable and not ended and monotonic() >= deadline:
            halted.release()
            go.acquire()
        if ended:
            raise Cancelled

    def run(pulse: Pulse) -> T:
        nonlocal ended
        watch.relay(relay)
        watch.resume(stage)
        try:
            return work()
        finally:
            ended = True
            halted.release()

    job = Background(run)
    try:
        while True:
            while not halted.acquire(timeout=PULSE_SECONDS):
                watch.show(latest)
            if ended:
                return job.result(no_pulse)
            watch.show(latest)
            yield
            deadline = monotonic() + budgets.SLICE_SECONDS
            go.release()
    finally:
        ended = True
        go.release()
        job.wait(_SECONDS_TO_UNWIND, no_pulse)
