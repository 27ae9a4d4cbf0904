"""The whole process, explored as the plain toolset would: the fallback, and the oracle."""

from __future__ import annotations

import threading
from collections.abc import Collection
from time import monotonic

from mcrl2_cleave.engines.executor import Cancelled
from mcrl2_cleave.engines.interface import Budget, Engine
from mcrl2_cleave.errors import LimitError
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.watch import Watch

# Planning may go on this long after the whole state space is there, so that a close race does
# not make the choice of strategy depend on the clock.
_GRACE_SECONDS = 0.1


def hidden(space: StateSpace, names: Collection[str]) -> StateSpace:
    if not names:
        return space
    numbers: dict[MultiAction, int] = {(): 0}
    visible = [tuple(a for a in label if a.label.name not in names) for label in space.labels]
    images = [[numbers.setdefault(label, len(numbers))] for label in visible]
    return StateSpace(space.lts.relabel(images), tuple(numbers))


class OvertakenError(LimitError):
    """The whole state space was ready before any cut was."""


class Whole:
    """Explores the whole process when asked, or from the start, in a race with the cleave."""

    def __init__(self, process: LinearProcess, engine: Engine, watch: Watch) -> None:
        self._process, self._engine, self._watch = process, engine, watch
        self._thread: threading.Thread | None = None
        self._cancelled = False
        self._progress = 0, 0
        self._outcome: StateSpace | BaseException | None = None
        self._finished = float("inf")

    def __enter__(self) -> Whole:
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()
        if self._thread is not None:
            self._thread.join()

    def race(self) -> None:
        """Start now. Once it is done, the watch ends whatever else runs by `OvertakenError`."""
        if self._thread is None:
            self._watch.referee = self._check_overtaken
            self._thread = threading.Thread(target=self._explore_ahead)
            self._thread.start()

    def cancel(self) -> None:
        self._cancelled, self._watch.referee = True, None

    def _check_overtaken(self) -> None:
        if monotonic() > self._finished + _GRACE_SECONDS:
            self._watch.referee = None
            raise OvertakenError

    def space(self) -> StateSpace:
        self._watch.referee = None
        while self._thread is not None and self._thread.is_alive():
            self._watch.pulse(*self._progress)
            self._thread.join(0.05)
        if self._outcome is None:
            self._outcome = self._engine.explore(self._process, Budget(), self._watch.pulse)
        if isinstance(self._outcome, BaseException):
            raise self._outcome
        return self._outcome

    def _explore_ahead(self) -> None:
        def pulse(states: int, transitions: int) -> None:
            self._progress = states, transitions
            if self._cancelled:
                raise Cancelled

        try:
            self._outcome = self._engine.explore(self._process, Budget(), pulse)
            self._finished = monotonic()
        except Cancelled:
            pass
        except BaseException as error:
            self._outcome = error
