"""Sharing out time between routes, by their measured progress, until one finishes.

The fastest route is the *leader*. Trials get a bounded share of what it needs, and it has the rest.
So the race never takes much longer than its winner would alone. Only a cut that has shown that it
may save orders of magnitude gets as much as the leader.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Generator
from dataclasses import dataclass
from time import monotonic
from typing import Generic, TypeVar

from mcrl2_cleave.errors import NoCutError, ToolError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.pace import ARRIVED, Pace
from mcrl2_cleave.reduce.watch import Watch

T = TypeVar("T")

_log = logging.getLogger(__name__)

# A tool may also crash on a state that only a component alone can reach.
ROUTE_FAILURES = (NoCutError, ToolError, UndefinedConditionError, UnsupportedError)


@dataclass(eq=False)
class Route(Generic[T]):
    """One way to the answer, which advances a slice of time at once."""

    name: str
    steps: Generator[None, None, T | None]
    """Each takes a slice of time. A trial that only enters other routes returns None."""
    rank: int
    """Negative for the whole. Of two trials, the lower starts earlier and gets more time."""
    review: Callable[[], Pace | None] = lambda: None
    """Asked before every slice. A route with a pace is on its way to the finish, and may lead."""
    free: Callable[[], None] | None = None
    """Frees memory that outlasts the route, because others may use it."""
    is_promising: Callable[[], bool] = lambda: False
    """Whether it may save orders of magnitude, and so keeps up with the leader even as a trial."""
    may_stop_early: bool = False
    """Whether it may settle a question before it ends. Beside a cut, the whole is then a trial."""
    pace: Pace | None = None
    spent: float = 0.0
    led: float = 0.0
    led_in_vain: float = 0.0


def _counted(cut: Route[T]) -> float:
    """What a promising cut did before an escape has mostly found its groups, which outlast it."""
    return cut.spent - (1 - budgets.ESCAPE_SHARE) * cut.led_in_vain


def _turn(trial: Route[T]) -> float:
    return (trial.spent + budgets.STAGGER_SECONDS) * (1 + max(0, trial.rank)) ** 2


class Race(Generic[T]):
    """Shares out time between routes until the first has an answer."""

    def __init__(self, watch: Watch) -> None:
        self.routes: list[Route[T]] = []
        self._watch, self._crowded = watch, False
        self._whole = self._need = 0.0
        """The seconds for which the whole has led, and those that it is known to need."""
        self._tried = self._owed = 0.0
        """The seconds that trials have had beside the whole, and may have beside a cut."""

    def run(self) -> T:
        """The first answer. If all routes fail, the one of the lowest rank says why."""
        failure: tuple[tuple[int, float], Exception] | None = None
        try:
            while self.routes:
                leader = self._leader()
                route = self._next(leader)
                try:
                    self._advance(route, leader)
                except StopIteration as end:
                    self._drop(route, "it is done")
                    if (answer := end.value) is not None:
                        return answer  # type: ignore[no-any-return]
                except ROUTE_FAILURES as error:
                    # Whether the model is to blame is for a route on the whole to say.
                    if route.rank < 0 and isinstance(error, UndefinedConditionError):
                        raise
                    self._drop(route, str(error))
                    if failure is None or (route.rank, -route.spent) < failure[0]:
                        failure = (route.rank, -route.spent), error
        finally:
            while self.routes:
                self._drop(self.routes[0], "the race is over")
        raise failure[1] if failure else NoCutError("no route is left")

    def _leader(self) -> Route[T] | None:
        """The route that would be first to get twice as far as any has come."""
        for route in self.routes:
            route.pace = route.review()
            if route.pace is None:
                # An escape has stopped it, so all that it did as the leader was in vain.
                self._tried += route.led
                route.led, route.led_in_vain = 0.0, route.led_in_vain + route.led
        paces = {route: route.pace for route in self.routes if route.pace}
        horizon = 1 + 2 * max((pace.done for pace in paces.values()), default=0)
        leader = min(paces, key=lambda route: paces[route].time_to(horizon), default=None)
        if leader is not None:
            self._relieve_memory(leader)
        return leader

    def _next(self, leader: Route[T] | None) -> Route[T]:
        trials = [route for route in self.routes if route.rank >= 0 and route is not leader]
        if arrived := [route for route in self.routes if route.pace is ARRIVED]:
            return arrived[0]
        if leader is not None and not leader.is_promising():
            # Cuts of one model often promise alike, and the first of them is enough.
            promising = [trial for trial in trials if trial.is_promising()]
            first = min(promising, key=lambda trial: trial.rank, default=None)
            if first is not None and _counted(first) < leader.spent:
                return first
        if leader is not None and leader.rank >= 0:
            trials += [route for route in self.routes if route.may_stop_early]
        if trials and (leader is None or self._has_room(leader)):
            return min(trials, key=_turn)
        return leader or min(self.routes, key=lambda route: route.spent)

    def _has_room(self, leader: Route[T]) -> bool:
        if leader.rank >= 0:
            return self._owed >= budgets.SLICE_SECONDS
        # At first the trials go four times as fast as the whole, which still gets ahead if small.
        head_start = min(budgets.HEAD_START_SECONDS, budgets.FIRST_SECONDS + 4 * self._whole)
        return self._tried < head_start + budgets.TRIAL_SHARE * self._need

    def _advance(self, route: Route[T], leader: Route[T] | None) -> None:
        (self._watch.resume if route.spent else self._watch.stage)(route.name)
        started = monotonic()
        try:
            next(route.steps)
        finally:
            route.spent += (seconds := monotonic() - started)
            if leader is not None:
                self._charge(seconds, route is leader, leader)

    def _charge(self, seconds: float, leading: bool, leader: Route[T]) -> None:
        if leader.rank >= 0 and leading:
            leader.led += seconds
            self._owed += budgets.SIDE_SHARE * seconds
        elif leader.rank >= 0:
            self._owed -= seconds
        elif leading and leader.pace:
            self._whole += seconds
            backlog = min(leader.pace.backlog, budgets.MOST_BACKLOG * self._whole)
            self._need = max(self._need, self._whole + backlog)
        else:
            self._tried += seconds

    def _relieve_memory(self, leader: Route[T]) -> None:
        """Near the limit the losing routes go, trials first, since they hold on to the sample."""
        while (
            len(self.routes) > 1
            and (load := self._watch.memory_limit.load()) > budgets.CROWDED_MEMORY
        ):
            losers = [route for route in self.routes if route is not leader]
            losing = max(losers, key=lambda route: (route.rank >= 0, route.spent))
            if leader.rank < 0 <= losing.rank and load < budgets.FULL_MEMORY:
                # The whole is unlikely to fit, so the trials first get as much time as it has had.
                if not self._crowded:
                    self._tried, self._crowded = self._tried - self._whole, True
                if self._has_room(leader):
                    return
            self._drop(losing, "memory is short")
            if losing.free is not None and losing.free != leader.free:
                losing.free()
            self._watch.memory_limit.load(afresh=True)

    def _drop(self, route: Route[T], reason: str) -> None:
        _log.debug("%s ends after %.2f s: %s", route.name, route.spent, reason)
        self.routes.remove(route)
        route.steps.close()
