import pytest
from command_line import ABP_SIZE, run_process
from local_cluster import local_cluster

pytest.importorskip("distributed")


@pytest.mark.parametrize("engine", ["builtin", pytest.param("auto", marks=pytest.mark.toolset)])
def test_a_run_on_a_local_cluster(engine):
    with local_cluster(1, threads_per_worker=2) as cluster:
        address = cluster.scheduler_address
        options = ["--engine", engine, "--partition=process", "--scheduler", address]
        outcome = run_process("reduce", *options, "abp.lps")
        assert (outcome.status, outcome.out) == (0, ABP_SIZE), outcome.err
        assert cluster.scheduler.n_tasks > 0


def test_an_address_that_makes_no_sense(cli):
    assert "no Dask scheduler" in cli("reduce", "--scheduler=none://", "abp.lps").complaint()
