"""Watching a run: passing its progress on, and ending it at its limits on time and memory."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import monotonic
from typing import final

from mcrl2_cleave.errors import LimitError

_log = logging.getLogger(__name__)
_SECONDS_BETWEEN_WEIGHINGS = 0.1


@final
@dataclass(frozen=True)
class Progress:
    """Where a run is. The counts are those of the state space being built in this stage."""

    stage: str
    states: int = 0
    transitions: int = 0


def tree_memory() -> int:
    """The resident bytes of this process and the tools that it has started."""
    import psutil

    this = psutil.Process()
    total = this.memory_info().rss
    for child in this.children(recursive=True):
        with suppress(psutil.Error):
            total += child.memory_info().rss
    return int(total)


class OutOfTimeError(LimitError):
    """The time given to one part of a run is up; the run itself may go on."""


class Watch:
    def __init__(
        self,
        progress: Callable[[Progress], None] | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> None:
        self._progress, self._timeout, self._max_memory = progress, timeout, max_memory
        self._started = monotonic()
        self._weighed = float("-inf")
        self._stage = "starting"
        self._deadline = float("inf")
        self.referee: Callable[[], None] | None = None
        """Called with each check; it ends the current attempt by raising."""

    @property
    def seconds(self) -> float:
        return monotonic() - self._started

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        self._deadline = self.seconds + seconds
        try:
            yield
        finally:
            self._deadline = float("inf")

    def stage(self, name: str) -> None:
        _log.debug("%.2f s: %s", self.seconds, name)
        self._stage = name
        self.pulse(0, 0)

    def pulse(self, states: int, transitions: int) -> None:
        self.check()
        if self._progress is not None:
            self._progress(Progress(self._stage, states, transitions))

    def check(self) -> None:
        """Raise `LimitError` if the run is past a limit."""
        if self.referee is not None:
            self.referee()
        now = self.seconds
        if self._timeout is not None and now > self._timeout:
            raise LimitError(
                f"the time limit of {self._timeout:g} s ran out while {self._stage}; "
                "raise --timeout, and give --work-dir to keep finished stages"
            )
        if now > self._deadline:
            raise OutOfTimeError(f"time ran out while {self._stage}")
        if self._max_memory is not None and now - self._weighed > _SECONDS_BETWEEN_WEIGHINGS:
            self._weighed = now
            if tree_memory() > self._max_memory:
                raise LimitError(
                    f"the memory limit of {self._max_memory / 2**20:,.0f} MiB was passed while "
                    f"{self._stage}; raise --max-memory, or try another --partition"
                )
