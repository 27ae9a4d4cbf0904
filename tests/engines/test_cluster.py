import socket
import sys

import psutil
import pytest
from jobs import echo, fail_or_wait, hang_the_first_time, tree, wait_for
from local_cluster import local_cluster

from mcrl2_cleave.engines.cluster import ClusterExecutor
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.errors import InputError, ToolError
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lps.operators import list_of
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.terms import Number
from mcrl2_cleave.lts.pulse import no_pulse


@pytest.fixture(scope="module")
def executor():
    with local_cluster(2) as cluster, ClusterExecutor(cluster.scheduler_address) as executor:
        yield executor


def test_results_come_in_order_and_may_be_deep(executor):
    values = [*range(5), list_of([Number(1, NAT)] * 5000, NAT)]
    same = executor.map(echo, [(value,) for value in values], no_pulse) == values
    assert (executor.jobs, same) == (2, True)


def test_nested_maps_do_not_deadlock(executor):
    assert tree(executor, 3, no_pulse) == 27


def test_a_failure_cancels_running_jobs(executor, tmp_path):
    with pytest.raises(InputError, match="the job failed"):
        executor.map(fail_or_wait, [(tmp_path, False), (tmp_path, True)], no_pulse)
    wait_for((tmp_path / "cancelled").exists)


@pytest.mark.toolset
def test_a_worker_finds_its_own_toolset(executor, tmp_path):
    engine = ToolsetEngine(Toolset(tmp_path / "only on the client", "--mcrl2-path"))
    process = read_specification("act a; proc P(b: Bool) = a . P(!b); init P(true);", "test")
    (space,) = executor.map(engine.explore, [(process, Budget())], no_pulse)
    assert list(space.lts) == [(0, 1, 1), (1, 1, 0)]


def test_the_job_of_a_killed_worker_is_redone(executor, tmp_path):
    killed = []

    def pulse(states, transitions):
        if not killed and (tmp_path / "victim").exists():
            killed.append(int((tmp_path / "victim").read_text()))
            psutil.Process(killed[0]).kill()

    (survivor,) = executor.map(hang_the_first_time, [(tmp_path,)], pulse)
    assert survivor != killed[0]


def test_a_lost_scheduler_is_reported():
    with (
        local_cluster(0) as cluster,
        ClusterExecutor(cluster.scheduler_address) as executor,
        pytest.raises(ToolError, match="lost the Dask scheduler"),
    ):
        executor.map(echo, [(1,)], lambda states, transitions: cluster.close())


def test_an_absent_scheduler_is_reported():
    pytest.importorskip("distributed")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            ClusterExecutor(f"tcp://127.0.0.1:{reserved.getsockname()[1]}", connect_seconds=0.2)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"mcrl2-cleave\[cluster\]"):
        ClusterExecutor("unused")
