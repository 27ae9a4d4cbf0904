"""Sharing out time between routes, by their measured progress, until one finishes.

The fastest route is the *leader*, and has the time that the others do not claim: trials get a
bounded share of what the leader needs, and slower routes a small one. So the race never takes much
longer than its winner would alone.
"""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Iterable
from time import monotonic
from typing import Generic, TypeVar

from mcrl2_cleave.errors import (
    CleaveError,
    NoCutError,
    ToolError,
    UnsupportedError,
)
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.routes.route import Route, fastest
from mcrl2_cleave.reduce.watch import Watch

T = TypeVar("T")

_log = logging.getLogger(__name__)


class Scheduler(Generic[T]):
    def __init__(self, routes: Iterable[Route[T]], watch: Watch) -> None:
        self.routes = list(routes)
        self._entrants = list(self.routes)
        self.failures: dict[Route[T], CleaveError] = {}
        """The routes that ended without an answer, in order."""
        self._watch, self._last_chance = watch, False
        self._led: defaultdict[object, float] = defaultdict(float)
        self._owed: defaultdict[Route[T], float] = defaultdict(float)
        self._tried: defaultdict[object, float] = defaultdict(float)
        """For each account, the seconds that trials have had while it led."""

    def run(self) -> T | None:
        """The first answer; None if every route fails. All routes but the winner are closed."""
        try:
            while self.routes:
                leader = self._leader()
                self._relieve_memory(leader)
                if (answer := self._turn(self._next(leader), leader)) is not None:
                    return answer
            return None
        finally:
            for route in self._entrants:
                _log.debug("%.2f s went to %s", route.spent, route.name)
            for route in self.routes:
                route.close()

    def _leader(self) -> Route[T] | None:
        for route in self.routes:
            route.review([other for other in self.routes if other is not route])
        return fastest(self.routes)

    def _next(self, leader: Route[T] | None) -> Route[T]:
        for route in self.routes:
            if route.ready:
                return route
        trials = [route for route in self.routes if route.is_trial and route is not leader]
        if trials and (leader is None or self._has_room(leader)):
            return min(
                trials, key=lambda t: (t.spent + budgets.STAGGER_SECONDS) * (1 + t.rank) ** 2
            )
        owed = [route for route in self.routes if self._owed[route] >= budgets.SLICE_SECONDS]
        return owed[0] if owed else leader or min(self.routes, key=lambda route: route.spent)

    def _has_room(self, leader: Route[T]) -> bool:
        wanted = self._tried[leader.account] + budgets.SLICE_SECONDS
        return wanted <= leader.allows_trials(self._led[leader.account])

    def _turn(self, route: Route[T], leader: Route[T] | None) -> T | None:
        started = monotonic()
        try:
            ending = route.advance(budgets.SLICE_SECONDS)
        except (NoCutError, ToolError, UnsupportedError) as error:
            _log.debug("%s fails: %s", route.name, error)
            self.failures[route] = error
            self.routes.remove(route)
            route.close()
            return None
        finally:
            self._charge(route, leader, monotonic() - started)
        if ending is None:
            return None
        self.routes.remove(route)
        self.routes += ending.routes
        self._entrants += ending.routes
        return ending.answer

    def _charge(self, route: Route[T], leader: Route[T] | None, seconds: float) -> None:
        route.spent += seconds
        if leader is None:
            return
        if route is not leader and route.is_trial:
            self._tried[leader.account] += seconds
        elif route is not leader:
            self._owed[route] -= seconds
        elif (ahead := route.pace) is None:
            # An escape has stopped it, so all that it did as the leader was in vain.
            wasted = seconds + self._led.pop(route, 0.0)
            for account in {other.account for other in self.routes} - {route}:
                self._tried[account] += wasted
        else:
            self._led[route.account] += seconds
            for other in self.routes:
                if other is not route and _is_in_reach(other, ahead):
                    self._owed[other] += budgets.SIDE_SHARE * seconds

    def _relieve_memory(self, leader: Route[T] | None) -> None:
        """Near the limit the losing routes go, trials first, since they hold on to the sample."""
        scales = self._watch.scales
        while leader and len(self.routes) > 1 and scales.load() > budgets.CROWDED_MEMORY:
            if not leader.is_trial and scales.load() < budgets.FULL_MEMORY:
                # The whole is unlikely to fit, so the trials first get as much time as it has had.
                if not self._last_chance:
                    self._tried[leader.account] -= self._led[leader.account]
                    self._last_chance = True
                if self._has_room(leader) and any(route.is_trial for route in self.routes):
                    return
            others = [route for route in self.routes if route is not leader]
            losing = max(others, key=lambda route: (route.is_trial, route.spent))
            _log.debug("memory is short, so this is dropped: %s", losing.name)
            self.routes.remove(losing)
            losing.shed(leader)
            scales.load(afresh=True)


def _is_in_reach(route: Route[T], leader: Pace) -> bool:
    """One that is not rests, until the leader has slowed down to its last rate."""
    pace = route.pace
    if route.is_trial or pace is None or budgets.OUTRUN * pace.done <= leader.done:
        return False
    # The shorter it has run, the more its caches may still give.
    return (1 + budgets.STAGGER_SECONDS / max(route.spent, 1e-3)) * pace.rate > leader.rate
