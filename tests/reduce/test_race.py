"""How a race shares out time, on a clock that only the routes advance."""

import gc
import weakref

import pytest

from mcrl2_cleave.errors import LimitError, NoCutError, ToolError, UndefinedConditionError
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.pace import ARRIVED, Pace
from mcrl2_cleave.reduce.routes import race as racing
from mcrl2_cleave.reduce.routes import slices
from mcrl2_cleave.reduce.routes.race import Race, Route
from mcrl2_cleave.reduce.routes.slices import sliced
from mcrl2_cleave.reduce.watch import Watch


class Clock:
    now = 0.0


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    Clock.now = 0.0
    monkeypatch.setattr(racing, "monotonic", lambda: Clock.now)
    monkeypatch.setattr(slices, "monotonic", lambda: Clock.now)


def runner(name, total, rate, trial=0.0, rank=0):
    """After `trial` seconds without progress, it does `total` transitions at its rate."""

    def steps():
        while (route.spent - trial) * rate < total:
            Clock.now += budgets.SLICE_SECONDS
            yield
        return name

    def review():
        running = route.spent - trial
        return None if running < 0 else Pace(int(running * rate), rate)

    route = Route(name, steps(), rank, review)
    return route


def whole(total, rate):
    return runner("whole", total, rate, rank=-1)


def function(work, watch, rank=0):
    return Route("trial", sliced("trying", work, watch), rank)


def is_closed(route):
    return route.steps.gi_frame is None


def race(*routes, watch=None):
    entered = Race(watch or Watch())
    entered.routes += routes
    return entered.run()


@pytest.mark.parametrize("seconds", [0.1, 3, 100])
def test_hopeless_trials_cost_the_whole_a_bounded_share(seconds):
    trials = [runner("cut", 1, 1, trial=10**9, rank=rank) for rank in range(5)]
    assert race(whole(seconds * 1000, 1000), *trials) == "whole"
    assert Clock.now < 1.3 * seconds + 1.2
    assert all(map(is_closed, trials))


def test_a_cut_that_composes_faster_gets_nearly_all_the_time():
    loser = whole(10**9, 1000)
    hopeless = runner("other", 1, 1, trial=10**9, rank=1)
    assert race(loser, runner("cut", 10**6, 10**4, trial=0.5), hopeless) == "cut"
    assert Clock.now < 110
    assert is_closed(loser)


def test_a_cut_that_composes_slower_does_not_take_over():
    assert race(whole(10**5, 1000), runner("cut", 10**5, 100, trial=0.2)) == "whole"
    assert Clock.now < 130


def test_a_slow_cut_never_rests_since_its_groups_may_yet_pay():
    assert race(whole(10**9, 1000), runner("cut", 100, 10, trial=0.2)) == "cut"


def test_every_trial_gets_its_turn_and_the_first_most():
    first, second = runner("first", 1, 1, trial=10**9), runner("second", 1, 100, trial=2, rank=1)
    assert race(whole(10**9, 1000), first, second) == "second"
    assert first.spent > 2 * second.spent


def test_a_promising_cut_keeps_up_with_the_whole():
    cut, other = runner("cut", 1, 100, trial=20), runner("other", 1, 1, trial=10**9, rank=1)
    cut.is_promising = other.is_promising = lambda: True
    assert race(whole(10**9, 1000), cut, other) == "cut"
    assert Clock.now < 42


def test_a_promise_that_is_not_kept_costs_the_whole_half_its_time():
    cut = runner("cut", 1, 1, trial=10**9)
    cut.is_promising = lambda: True
    assert race(whole(10**5, 1000), cut) == "whole"
    assert Clock.now < 201


def test_an_escape_does_not_send_a_promising_cut_to_the_back():
    cut = runner("cut", 22 * 10**4, 10**4)
    composing = cut.review
    cut.review = lambda: None if 20 < cut.spent < 21 else composing()
    cut.is_promising = lambda: True
    assert race(whole(10**9, 1000), cut) == "cut"
    assert 26 < Clock.now < 30


@pytest.mark.parametrize("may_stop_early", [False, True])
def test_beside_a_cut_the_whole_goes_on_only_if_it_may_stop_early(may_stop_early):
    slow = whole(10**9, 1000)
    slow.may_stop_early = may_stop_early
    assert race(slow, runner("cut", 10**6, 10**4)) == "cut"
    assert (slow.spent > 5) == may_stop_early


def failing(error, watch, rank=0):
    def fail():
        raise error

    return function(fail, watch, rank)


@pytest.mark.parametrize("error", [NoCutError, UndefinedConditionError])
def test_a_failed_trial_leaves_the_field_to_the_others(error):
    assert race(failing(error("no use"), Watch()), whole(1000, 1000)) == "whole"


def test_if_all_fail_the_whole_says_why():
    watch = Watch()
    with pytest.raises(ToolError, match="crashed"):
        race(failing(NoCutError("no use"), watch), failing(ToolError("crashed"), watch, -1))


def test_an_undefined_condition_in_the_whole_ends_the_race():
    troubled = failing(UndefinedConditionError(), Watch(), -2)
    troubled.review = lambda: ARRIVED
    with pytest.raises(UndefinedConditionError):
        race(troubled, runner("cut", 1, 1, trial=5))


def test_a_function_is_paused_at_its_pulses_and_freed_when_it_loses():
    watch, held = Watch(), weakref.WeakSet()

    def work():
        held.add(product := Clock())
        while product:
            Clock.now += 0.01
            watch.pulse(0, 0)

    trial = function(work, watch)
    gc.disable()
    try:
        assert race(trial, whole(5000, 1000), watch=watch) == "whole"
        assert not held
    finally:
        gc.enable()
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
        race(function(work, watch), watch=watch)
    assert events == ["unwound"]


def test_near_the_memory_limit_the_losers_go_first(monkeypatch):
    watch, freed = Watch(), []
    slow, trial = runner("slow", 10**9, 10, rank=-1), runner("trial", 1, 1, trial=10**9)
    slow.free = lambda: freed.append(is_closed(trial))
    load = lambda afresh=False: 0.95 if Clock.now > 2 and not freed else 0.1  # noqa: E731
    monkeypatch.setattr(watch.memory_limit, "load", load)
    assert race(slow, trial, whole(10**4, 1000), watch=watch) == "whole"
    assert slow.spent + trial.spent < 2
    assert freed == [True]


def test_a_cut_gets_a_last_chance_when_the_whole_fills_the_memory(monkeypatch):
    watch, filling = Watch(), whole(10**9, 1000)
    monkeypatch.setattr(watch.memory_limit, "load", lambda afresh=False: filling.spent / 20)
    assert race(filling, runner("cut", 1000, 10**6, trial=15), watch=watch) == "cut"
    assert filling.spent < 15
