"""A way to the answer that can be advanced a little at a time."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from time import monotonic
from typing import Generic, NamedTuple, TypeVar

from mcrl2_cleave.engines.executor import PULSE_SECONDS, Cancelled
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.watch import Progress, Watch

T = TypeVar("T")

_SECONDS_TO_UNWIND = 5.0


class Route(Generic[T]):
    """While it has a `pace`, it is on its way to the finish and may lead the race."""

    name: str
    is_trial = False
    """Whether it may yet find a short cut, and so deserves some time however slow it is."""
    spent = 0.0
    """The seconds that the scheduler has given it."""
    rank = 0
    """Of two trials, the one with the lower rank starts earlier and gets more."""

    @property
    def pace(self) -> Pace | None:
        return None

    @property
    def ready(self) -> bool:
        """Whether it can finish without further effort."""
        return False

    @property
    def account(self) -> object:
        """Routes that advance the same work have one account of what they allow trials."""
        return self

    def allows_trials(self, led: float) -> float:
        """The seconds that trials may take, given for how long this route has led."""
        return budgets.SIDE_SHARE * led

    def review(self, others: Sequence[Route[T]]) -> None:
        """Adapt to how the other routes fare."""

    def advance(self, seconds: float) -> Ending[T] | None:
        """Work for about this long. A `CleaveError` ends the route."""
        raise NotImplementedError

    def close(self) -> None:
        """Stop, since it has lost."""

    def shed(self, leader: Route[T]) -> None:
        """Stop, and free even what other routes might have used."""
        self.close()


def head_start(led: float) -> float:
    """What a route on the whole allows trials at first, while a small whole still gets ahead."""
    return min(budgets.HEAD_START_SECONDS, budgets.HEAD_START_SECONDS / 4 + 4 * led)


def fastest(routes: Sequence[Route[T]]) -> Route[T] | None:
    """The route that would be first to get twice as far as any has come."""
    paces = {route: pace for route in routes if (pace := route.pace) and pace.rate}
    horizon = 1 + 2 * max((pace.done for pace in paces.values()), default=0)
    return min(paces, key=lambda route: paces[route].time_to(horizon), default=None)


class Ending(NamedTuple, Generic[T]):
    """The answer, or else the routes for which a trial has prepared the ground."""

    answer: T | None = None
    routes: Sequence[Route[T]] = ()


class Coroutine(Route[T]):
    """A route written as an ordinary function, which its pulses pause.

    It has a thread only to keep its stack. The scheduler waits while it runs, so no two routes
    ever touch anything at the same time.
    """

    is_trial = True

    def __init__(self, name: str, work: Callable[[], Ending[T]], watch: Watch, rank: int) -> None:
        self.name, self.rank = name, rank
        self._work, self._watch = work, watch
        self._go, self._halted = threading.Semaphore(0), threading.Event()
        self._started = self._cancelled = self._ended = False
        self._deadline = 0.0
        self._progress = Progress(name)
        self._outcome: Ending[T] | BaseException | None = None

    def advance(self, seconds: float) -> Ending[T] | None:
        self._deadline = monotonic() + seconds
        self._resume()
        while not self._halted.wait(PULSE_SECONDS):
            self._watch.show(self._progress)
        outcome, self._outcome = self._outcome, None
        if isinstance(outcome, BaseException):
            raise outcome
        if outcome is None:
            self._watch.show(self._progress)
        return outcome

    def close(self) -> None:
        self._cancelled = True
        if self._started and not self._ended:
            self._resume()
            # A plugin's code need never come to a pulse.
            self._halted.wait(_SECONDS_TO_UNWIND)

    def _resume(self) -> None:
        self._halted.clear()
        if self._ended:
            self._halted.set()
        elif self._started:
            self._go.release()
        else:
            threading.Thread(target=self._run, name=self.name, daemon=True).start()
            self._started = True

    def _run(self) -> None:
        self._watch.relay(self._pulse)
        try:
            self._outcome = self._work()
        except Cancelled:
            pass
        except BaseException as error:
            self._outcome = error
        finally:
            self._ended = True
            self._halted.set()

    def _pulse(self, progress: Progress, pausable: bool) -> None:
        self._progress = progress
        if pausable and not self._cancelled and monotonic() >= self._deadline:
            self._halted.set()
            self._go.acquire()
        if self._cancelled:
            raise Cancelled
