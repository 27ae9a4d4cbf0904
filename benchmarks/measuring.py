"""Wall time and peak memory of commands, and reading what they wrote."""

from __future__ import annotations

import re
import shlex
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import psutil

CLEAVE = [sys.executable, "-m", "mcrl2_cleave"]

Command = Sequence[str | Path]

MOST_BYTES = 10**10
"""A command that holds more is killed, as one that is out of time."""

_SECONDS_BETWEEN_WEIGHINGS = 0.02


class Measured(NamedTuple):
    seconds: float
    megabytes: float


def measure(
    stages: Sequence[Sequence[Command]], folder: Path, limit: float, log: IO[bytes] | None = None
) -> Measured | None:
    """Run the stages in turn, each one's commands side by side. None if one fails or overruns.

    Memory is the resident size of the whole process tree, sampled fifty times a second.
    """
    started, peak = time.perf_counter(), 0
    for commands in stages:
        quiet = subprocess.DEVNULL
        running = [
            subprocess.Popen(c, cwd=folder, stdout=quiet, stderr=log or quiet) for c in commands
        ]
        scale = _Scale([psutil.Process(process.pid) for process in running], started + limit)
        scale.start()
        statuses = [process.wait() for process in running]
        ended = time.perf_counter()
        scale.done.set()
        scale.join()
        if any(statuses):
            return None
        peak = max(peak, scale.peak)
    return Measured(ended - started, peak / 1e6)


class _Scale(threading.Thread):
    """Weighs process trees until it is done, and kills them at the deadline."""

    def __init__(self, roots: list[psutil.Process], deadline: float) -> None:
        super().__init__()
        self.peak, self.done = 0, threading.Event()
        self._roots, self._deadline = roots, deadline

    def run(self) -> None:
        while not self.done.wait(_SECONDS_BETWEEN_WEIGHINGS):
            total, late = 0, time.perf_counter() > self._deadline or self.peak > MOST_BYTES
            for root in self._roots:
                with suppress(psutil.Error):
                    for process in [root, *root.children(recursive=True)]:
                        total += process.memory_info().rss
                        if late:
                            process.kill()
            self.peak = max(self.peak, total)


def fastest(
    stages: Sequence[Sequence[Command]], folder: Path, limit: float, repeats: int
) -> Measured | None:
    """The best of several runs. A run of over ten seconds is steady enough to stand alone."""
    runs = []
    for _ in range(repeats):
        if (run := measure(stages, folder, limit)) is None:
            break
        runs.append(run)
        if run.seconds > 10:
            break
    return min(runs, default=None)


def decide(
    commands: Sequence[Command], folder: Path, limit: float, repeats: int = 1
) -> dict[str, Any] | None:
    """The last command prints the verdict as its last word. Status 4 only says that it is false."""
    *first, last = commands
    printing = ["sh", "-c", f"{shlex.join(map(str, last))} > verdict || [ $? = 4 ]"]
    run = fastest([[command] for command in (*first, printing)], folder, limit, repeats)
    return run and {**run._asdict(), "verdict": (folder / "verdict").read_text().split()[-1]}


def aut_size(path: Path) -> tuple[int, int]:
    """The states and transitions that the header of an .aut file gives."""
    with path.open("rb") as stream:
        _, transitions, states = map(int, re.findall(rb"\d+", stream.readline()))
    return states, transitions
