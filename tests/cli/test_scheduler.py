import pytest
from command_line import ABP_SIZE, run_process

distributed = pytest.importorskip("distributed")


@pytest.mark.parametrize("engine", ["builtin", pytest.param("auto", marks=pytest.mark.toolset)])
def test_a_run_on_a_local_cluster(engine):
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        address = cluster.scheduler_address
        options = ["--engine", engine, "--partition=process", "--scheduler", address]
        outcome = run_process("reduce", *options, "abp.lps")
        assert (outcome.status, outcome.out) == (0, ABP_SIZE), outcome.err
        assert cluster.scheduler.n_tasks > 0


def test_an_address_that_makes_no_sense(cli):
    assert "no Dask scheduler" in cli("reduce", "--scheduler=none://", "abp.lps").complaint()
