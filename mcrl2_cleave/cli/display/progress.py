"""Showing where a run is: one live line on a terminal, and a line now and then in a log."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from mcrl2_cleave.cli.display.messages import log, printable
from mcrl2_cleave.cli.display.wording import clock, counted, in_bytes
from mcrl2_cleave.cli.interrupts import stop_if_interrupted

if TYPE_CHECKING:
    from mcrl2_cleave.reduce.watch import Progress

# A typical run is over before this, and so never pays for loading rich.
_FIRST_LIVE_SECONDS = 1.0
_LIVE_SECONDS = 0.25
_FIRST_LOG_SECONDS = 10.0
_LONGEST_LOG_SECONDS = 300.0


class ProgressLine:
    """Puts progress into words, with the rate since it last did."""

    def __init__(self) -> None:
        self._stage, self._states, self._since = "", 0, 0.0
        self._latest, self._rate = 0, 0.0

    def observe(self, progress: Progress, seconds: float) -> None:
        if progress.stage != self._stage or progress.states < self._latest:
            self._stage, self._rate = progress.stage, 0.0
            self._states, self._since = progress.states, seconds
        # lps2lts reports once a second, so a rate is only measured between changes.
        elif progress.states > self._latest and seconds - self._since >= 0.5:
            self._rate = (progress.states - self._states) / (seconds - self._since)
            self._states, self._since = progress.states, seconds
        self._latest = progress.states

    def line(self, seconds: float, memory: int) -> str:
        facts = [counted(self._latest, "state")] if self._latest else []
        if self._rate:
            facts.append(f"{float(f'{self._rate:.3g}'):,.0f}/s")
        facts.append(in_bytes(memory))
        return f"{clock(seconds)} {printable(self._stage)}: {', '.join(facts)}"


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    from mcrl2_cleave.reduce.memory import tree_memory

    started, progress_line = monotonic(), ProgressLine()
    live = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    due = _FIRST_LIVE_SECONDS if live else _FIRST_LOG_SECONDS
    draw: Callable[[str], None] | None = None

    def update(progress: Progress) -> None:
        nonlocal due, draw
        stop_if_interrupted()
        seconds = monotonic() - started
        progress_line.observe(progress, seconds)
        if seconds < due or not log.isEnabledFor(logging.INFO):
            return
        line = progress_line.line(seconds, tree_memory())
        if live:
            from mcrl2_cleave.cli.display.live import live_line

            draw = draw or cleanup.enter_context(live_line())
            draw(line)
            due = seconds + _LIVE_SECONDS
        else:
            log.info("%s", line)
            due = seconds + min(max(_FIRST_LOG_SECONDS, seconds / 4), _LONGEST_LOG_SECONDS)

    with ExitStack() as cleanup:
        yield update
