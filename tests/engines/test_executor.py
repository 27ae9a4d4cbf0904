import pickle
import threading

import pytest
from jobs import echo, fail_or_wait, tree

from mcrl2_cleave.engines.executor import LocalExecutor
from mcrl2_cleave.engines.pickling import dumps
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.lps.operators import TRUE, list_of
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.terms import Binder, Number, Variable
from mcrl2_cleave.lts.pulse import no_pulse


@pytest.mark.parametrize("jobs", [1, 2, 50])
@pytest.mark.parametrize("count", [0, 1, 20])
def test_results_come_in_order(jobs, count):
    with LocalExecutor(jobs) as executor:
        assert executor.map(echo, [(n,) for n in range(count)], no_pulse) == list(range(count))


def test_jobs_run_side_by_side_but_no_more_than_asked():
    barrier = threading.Barrier(3, timeout=20)

    def meet(pulse):
        barrier.wait()
        return threading.get_ident()

    assert len(set(LocalExecutor(3).map(meet, [()] * 9, no_pulse))) == 3


@pytest.mark.parametrize("jobs", [1, 2])
def test_nested_maps_do_not_deadlock(jobs):
    assert tree(LocalExecutor(jobs), 4, no_pulse) == 81


def test_a_failure_cancels_running_jobs_and_starts_no_more(tmp_path):
    arguments = [(tmp_path, False), (tmp_path, True), (tmp_path / "never", False)]
    (tmp_path / "never").mkdir()
    with pytest.raises(InputError, match="the job failed"):
        LocalExecutor(2).map(fail_or_wait, arguments, no_pulse)
    assert (tmp_path / "cancelled").exists()
    assert not (tmp_path / "never" / "started").exists()


def test_the_callers_pulse_sums_progress_and_cancels_nested_jobs(tmp_path):
    executor, callers = LocalExecutor(4), set()

    def pulse(states, transitions):
        callers.add(threading.get_ident())
        if (states, transitions) == (12, 20):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        executor.map(executor.map, [(fail_or_wait, [(tmp_path, False)] * 2)] * 2, pulse)
    assert (tmp_path / "cancelled").exists()
    assert callers == {threading.get_ident()}


def test_deep_terms_pickle():
    deep = list_of([Number(n % 5, NAT) for n in range(20_000)], NAT)
    value = [deep.arguments[1], {"deep": Binder("lambda", (Variable("x", NAT),), deep)}, deep, TRUE]
    same = pickle.loads(dumps(value)) == value  # pytest could not print the difference
    assert same
