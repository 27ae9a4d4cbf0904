"""How the scheduler shares out time, on a clock that only the routes advance."""

import pytest

from mcrl2_cleave.errors import LimitError, NoCutError
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.routes import route as routes
from mcrl2_cleave.reduce.routes import scheduler
from mcrl2_cleave.reduce.routes.route import Coroutine, Ending, Route, head_start
from mcrl2_cleave.reduce.routes.scheduler import Scheduler
from mcrl2_cleave.reduce.watch import Watch


class Clock:
    now = 0.0


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    Clock.now = 0.0
    monkeypatch.setattr(scheduler, "monotonic", lambda: Clock.now)
    monkeypatch.setattr(routes, "monotonic", lambda: Clock.now)


class Runner(Route):
    """After `trial` seconds without progress, it does `total` transitions at its rate."""

    closed = False

    def __init__(self, name, total, rate, trial=0.0, rank=0):
        self.name, self.total, self.rate, self.trial, self.rank = name, total, rate, trial, rank
        self.is_trial = trial > 0

    @property
    def pace(self):
        running = self.spent - self.trial
        return None if running < 0 else Pace(int(running * self.rate), self.rate)

    def advance(self, seconds):
        Clock.now += seconds
        done = (self.spent + seconds - self.trial) * self.rate >= self.total
        return Ending(self.name) if done else None

    def close(self):
        self.closed = True


class Whole(Runner):
    def allows_trials(self, led):
        return head_start(led) + budgets.TRIAL_SHARE * led


def race(*entrants):
    return Scheduler(entrants, Watch()).run()


@pytest.mark.parametrize("seconds", [0.1, 3, 100])
def test_hopeless_trials_cost_the_whole_a_bounded_share(seconds):
    trials = [Runner("cut", 1, 1, trial=10**9, rank=rank) for rank in range(5)]
    assert race(Whole("whole", seconds * 1000, 1000), *trials) == "whole"
    assert Clock.now < 1.3 * seconds + 1.2
    assert all(trial.closed for trial in trials)


def test_a_cut_that_composes_faster_gets_nearly_all_the_time():
    whole = Whole("whole", 10**9, 1000)
    assert race(whole, Runner("cut", 10**6, 10**4, trial=0.5)) == "cut"
    assert Clock.now < 102
    assert whole.closed


def test_a_cut_that_composes_slower_does_not_take_over():
    assert race(Whole("whole", 10**5, 1000), Runner("cut", 10**5, 100, trial=0.2)) == "whole"
    assert Clock.now < 130


def test_a_slow_cut_never_rests_since_its_groups_may_yet_pay():
    assert race(Whole("whole", 10**9, 1000), Runner("cut", 100, 10, trial=0.2)) == "cut"


def test_every_trial_gets_its_turn_and_the_first_most():
    first, second = Runner("first", 1, 1, trial=10**9), Runner("second", 1, 100, trial=2, rank=1)
    assert race(Whole("whole", 10**9, 1000), first, second) == "second"
    assert first.spent > 2 * second.spent


def test_a_failed_route_leaves_the_field_to_the_others():
    def fail():
        raise NoCutError("no use")

    watch = Watch()
    failing = Coroutine("cut", fail, watch, 0)
    race = Scheduler([failing, Whole("whole", 1000, 1000)], watch)
    assert race.run() == "whole"
    assert str(race.failures[failing]) == "no use"


def test_a_function_is_paused_at_its_pulses_and_unwound_when_it_loses():
    watch, events = Watch(), []

    def work():
        try:
            while True:
                Clock.now += 0.01
                watch.pulse(0, 0)
        finally:
            events.append("unwound")

    trial = Coroutine("cut", work, watch, 0)
    assert Scheduler([trial, Whole("whole", 5000, 1000)], watch).run() == "whole"
    assert events == ["unwound"]
    assert 1 < trial.spent < 2.5


def test_what_the_callers_thread_raises_ends_every_route():
    def progress(progress):
        if progress.states > 20:
            raise LimitError("enough")

    watch, events = Watch(progress), []

    def work():
        try:
            for states in range(10**6):
                Clock.now += 0.01
                watch.pulse(states, 0)
        finally:
            events.append("unwound")

    with pytest.raises(LimitError, match="enough"):
        Scheduler([Coroutine("cut", work, watch, 0)], watch).run()
    assert events == ["unwound"]


def test_near_the_memory_limit_the_losers_go_first(monkeypatch):
    watch = Watch()
    slow, trial = Runner("slow", 10**9, 10), Runner("trial", 1, 1, trial=10**9)
    load = lambda afresh=False: 0.95 if Clock.now > 2 and not slow.closed else 0.1  # noqa: E731
    monkeypatch.setattr(watch.scales, "load", load)
    assert Scheduler([slow, trial, Whole("whole", 10**4, 1000)], watch).run() == "whole"
    assert slow.spent + trial.spent < 2


def test_a_cut_gets_a_last_chance_when_the_whole_fills_the_memory(monkeypatch):
    watch, whole = Watch(), Whole("whole", 10**9, 1000)
    monkeypatch.setattr(watch.scales, "load", lambda afresh=False: whole.spent / 20)
    assert Scheduler([whole, Runner("cut", 1000, 10**6, trial=15)], watch).run() == "cut"
    assert whole.spent < 15
