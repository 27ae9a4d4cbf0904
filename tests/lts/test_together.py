import threading

import pytest

from mcrl2_cleave.lts.threads.together import run_together


def endless(pulse):
    while True:
        pulse(0, 0)


def failing(pulse):
    raise MemoryError


def test_the_jobs_run_side_by_side():
    barrier, places = threading.Barrier(3, timeout=30), []
    run_together([lambda pulse: places.append(barrier.wait())] * 3, lambda: None)
    assert sorted(places) == [0, 1, 2]


@pytest.mark.parametrize("jobs", [[failing, endless], [endless, failing, endless]])
def test_the_first_failure_stops_the_others_and_is_raised(jobs):
    with pytest.raises(MemoryError):
        run_together(jobs, lambda: None)


def test_the_pulse_goes_on_while_waiting_for_the_others():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        run_together([lambda pulse: None, endless], stop)
