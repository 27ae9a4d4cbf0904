"""The one exploration of a whole process, which serves as the sample while it grows."""

from __future__ import annotations

import logging

from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import Budget, Sample
from mcrl2_cleave.errors import CleaveError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.sharding import GrowingSearch

_log = logging.getLogger(__name__)


class Sampler:
    """Explores one form, on the built-in engine where it may and can.

    lps2lts cannot resume, so it starts again for each size. Others only read the attributes.
    """

    def __init__(self, process: LinearProcess, run: Run) -> None:
        self.process = process
        self.refusal: UnsupportedError | None = None
        """Why the built-in engine cannot go on."""
        self.summands = process
        """The process whose summands are explored now: any with the same states and steps."""
        self.pace = Pace()
        self.exploration: Exploration | None = None
        self._run = run
        self._taken: list[Census] = []

    @property
    def is_builtin(self) -> bool:
        return self._run.builtin is not None and self.refusal is None

    @property
    def trouble(self) -> CleaveError | None:
        """Why the built-in engine's exploration will never be the state space."""
        return self.refusal or (self.exploration.trouble if self.exploration else None)

    @property
    def exhausted(self) -> bool:
        """Whether no larger sample would show more."""
        if self.is_builtin and self.exploration is not None:
            return self.exploration.complete
        return self.whole is not None

    @property
    def whole(self) -> StateSpace | None:
        """The state space, if a sample that was taken covers it."""
        return self._taken[-1].sample.whole if self._taken else None

    def first(self) -> Census:
        """The same sample in every run, unless lps2lts takes it."""
        return self._taken[0] if self._taken else self.larger()

    def latest(self) -> Census:
        """The largest sample that was asked for, or all states if those have been found since."""
        outdated = self.exhausted and not self.trouble
        return self._taken[-1] if self._taken and not outdated else self.larger()

    def at_least(self, scale: int) -> Census:
        """A sample with this many times the budget of the first."""
        while budgets.GROWTH ** len(self._taken) <= scale and not self.exhausted:
            self.larger()
        return self.latest()

    def larger(self) -> Census:
        if self.whole is None:
            with self._run.watch.substage("sampling"):
                self._take(budgets.GROWTH ** len(self._taken))
        return self._taken[-1]

    def estimate_size(self) -> None:
        """Enough to tell whether lps2lts is worth starting while the sample is taken."""
        if self.is_builtin and not self._taken:
            with self._run.watch.substage("sampling"):
                self.advance(
                    Budget(budgets.SAMPLE_STATES, budgets.SAMPLE_WORK // 4), diversify=True
                )

    def covers_at_once(self) -> bool:
        """Whether the built-in engine finds all that there is within the first sample."""
        if not self._taken:
            with self._run.watch.substage("sampling"):
                self._diversify(1)
        return self.is_builtin and self.exhausted

    def advance(self, budget: Budget, *, diversify: bool = False) -> None:
        """On the built-in engine. It never gives way to another route, which might sample too."""
        assert self._run.builtin is not None
        pulse = self._run.watch.steady_pulse
        try:
            if self.exploration is None:
                self.exploration = self._run.builtin.begin(self.process, pulse)
            exploration = self.exploration
            with self.pace.measuring(lambda: exploration.transitions):
                exploration.switch(self.summands)
                exploration.advance(budget, pulse, diversify=diversify)
            self._estimate_backlog(exploration)
        except UnsupportedError as error:
            _log.debug("%s", error)
            self.refusal = error

    def switch_to(self, summands: LinearProcess) -> None:
        """Go on with the summands of a process that has the same states and steps."""
        self.summands = summands

    def record_refusal(self, refusal: UnsupportedError) -> None:
        self.refusal = refusal

    def record_progress(self, search: GrowingSearch, rate: float, seconds: float) -> None:
        """The exploration has gone on in shards for so many seconds more."""
        pace = self.pace
        pace.done, pace.rate = max(pace.done, search.transitions), rate
        pace.seconds += seconds
        self._estimate_backlog(search)

    def forget(self) -> None:
        """Free the states. No census that was given out may be asked anything new afterwards."""
        if self.exploration is not None:
            self.exploration.close()
        self.exploration, self._taken, self.pace = None, [], Pace()

    def _estimate_backlog(self, search: GrowingSearch) -> None:
        """Each state that it has found must still be expanded."""
        waiting = search.transitions * (search.states / max(1, search.expanded) - 1)
        self.pace.backlog = waiting / max(self.pace.rate, budgets.WARM_RATE)

    def _record(self, sample: Sample) -> None:
        _log.debug("sampled %d states%s", sample.states, ", all" if sample.whole else "")
        self._taken.append(Census(self.process.parameters, sample))

    def _diversify(self, scale: int) -> None:
        states = budgets.SAMPLE_STATES * scale
        # Breadth first, the whole may have come far without showing many values.
        ahead = self.exploration.states if self.exploration and self._taken else 0
        states = max(states, ahead + states // 2)
        for stretch in range(scale if self.is_builtin else 0):
            self.advance(
                Budget(states, budgets.SAMPLE_WORK, budgets.SAMPLE_SECONDS), diversify=True
            )
            if self.refusal or (exploration := self.exploration) is None:
                return
            if exploration.complete or exploration.states > states or stretch == scale - 1:
                return self._record(exploration.sample())
            self._run.watch.pulse(exploration.states, exploration.transitions)

    def _take(self, scale: int) -> None:
        self._diversify(scale)
        if self.refusal is not None and self._run.tools is None:
            raise self.refusal
        if not self.is_builtin and (tools := self._run.tools) is not None:
            budget = Budget(budgets.SAMPLE_STATES * scale, None, 4 * budgets.SAMPLE_SECONDS * scale)
            self._record(tools.sample(self.process, budget, self._run.watch.pulse))
