"""Whole runs whose state spaces move to shards, however small they are."""

import logging
import os
from dataclasses import replace
from io import BytesIO
from time import monotonic

import psutil
import pytest
from local_cluster import local_cluster
from models import BUILTIN, as_lps
from threaded_shards import ThreadShards

from mcrl2_cleave import Cut, LimitError, check_process, compare_processes, reduce_process
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.builtin.process_shard import ProcessShard, UnshareableError
from mcrl2_cleave.engines.executor import LocalExecutor
from mcrl2_cleave.errors import UndefinedConditionError
from mcrl2_cleave.formats.lts import read_lts
from mcrl2_cleave.jobs import resources as setup
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.reduce import budgets, sharding
from mcrl2_cleave.reduce.authority.verifying import equivalent_on
from mcrl2_cleave.reduce.compose import product

COUNTERS = """
act a: Nat; b, c;
proc P(x, y, z: Nat) =
    (x < 28) -> a(x mod 3) . P(x = x + 1) + (x == 28 && y > 9) -> b . P(x = 0)
  + (y < 28) -> b . P(y = y + 1) + (z < 28) -> c . P(z = z + 1) + (z == 28) -> c . P(z = 20){};
init P(0, 0, 0);
"""
WHOLE, CUT = Cut(whole=True), Cut(parameters=[["x"], ["y"], ["z"]])


@pytest.fixture(autouse=True)
def _shard_at_once(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "mcrl2_cleave")
    monkeypatch.setattr(sharding, "LEAST_TRANSITIONS", 0)
    monkeypatch.setattr(sharding, "LEAST_WAITING_STATES", 1)
    monkeypatch.setattr(product, "_TRANSITIONS_PER_STRETCH", 100)
    monkeypatch.setattr(budgets, "SAMPLE_STATES", 2000)
    monkeypatch.setattr(budgets, "SLICE_SECONDS", 0.0002)


@pytest.fixture
def threads(monkeypatch):
    """Resources whose cluster is two threads."""

    class Threads(LocalExecutor):
        def shards(self):
            return ThreadShards(2)

    local = setup._executor
    monkeypatch.setattr(
        setup, "_executor", lambda given, cores: Threads(1) if given.scheduler else local(given, 1)
    )
    return replace(BUILTIN, scheduler="threads")


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(3) as cluster, cluster.get_client() as client:
        yield client


def on(cluster, **settings):
    return replace(BUILTIN, scheduler=cluster.scheduler.address, timeout=60, **settings)


def reduced(resources, extra="", **options):
    output = BytesIO()
    report = reduce_process(as_lps(COUNTERS.format(extra)), output, resources=resources, **options)
    output.seek(0)
    return report, read_lts(output, "the output").space


def require_same(resources, caplog, **options):
    (report, space), (expected, other) = reduced(resources, **options), reduced(BUILTIN, **options)
    assert "shards, after" in caplog.text
    assert (report.product, report.result) == (expected.product, expected.result)
    assert equivalent_on(BuiltinEngine(), space, other, "bisim", no_pulse)
    return report


@pytest.mark.parametrize("cut", [WHOLE, CUT], ids=["whole", "cut"])
@pytest.mark.parametrize(
    "options",
    [
        {"equivalence": "dpbranching-bisim", "tau": ["c"], "verify": True},
        {"final_minimise": False},
    ],
    ids=["gathered", "streamed"],
)
def test_the_result_is_that_of_one_process(threads, caplog, cut, options):
    assert require_same(threads, caplog, cut=cut, **options).verified is not False


def test_check_and_compare_get_the_reduced_system(threads, caplog, tmp_path):
    (formula := tmp_path / "often.mcf").write_text("[true*]<true* . a(2)>true")
    report = check_process(as_lps(COUNTERS.format("")), formula, cut=WHOLE, resources=threads)
    assert [verdict.holds for verdict in report.verdicts] == [True]
    for extra, same in [("", True), ("+ (x == 9 && y == 9 && z == 9) -> a(5) . P()", False)]:
        sides = as_lps(COUNTERS.format("")), as_lps(COUNTERS.format(extra))
        report = compare_processes(*sides, equivalence="bisim", cut=WHOLE, resources=threads)
        assert report.holds == same
    assert caplog.text.count("shards, after") >= 5


def test_an_undefined_condition_in_a_shard_is_reported(threads, caplog):
    with pytest.raises(UndefinedConditionError, match="neither true nor false when x = 23"):
        reduced(
            threads, "+ (x == 23 && y == 25 && z == 17 && head(tail([true]))) -> b . P()", cut=WHOLE
        )
    assert "shards, after" in caplog.text


def test_values_that_cannot_travel_keep_the_whole_here(threads, caplog, monkeypatch):
    def refuse(*arguments):
        raise UnshareableError("no term")

    monkeypatch.setattr(ProcessShard, "_number", refuse)
    require_same(threads, caplog, cut=WHOLE)
    assert "stays on this machine" in caplog.text


@pytest.mark.toolset
def test_the_toolset_checks_the_states_in_the_shards(threads, caplog, monkeypatch):
    checked = replace(threads, engine="auto")
    report, _ = reduced(checked, cut=WHOLE)
    assert (report.explorer, report.checked_states > 0) == ("builtin", True)
    valuation = ProcessShard.valuation
    monkeypatch.setattr(ProcessShard, "valuation", lambda *given: valuation(*given)[::-1])
    assert reduced(checked, cut=WHOLE)[0].explorer == "mcrl2"
    assert "disagree" in caplog.text


def test_a_real_cluster_gives_the_result_and_is_left_empty(cluster, caplog):
    require_same(on(cluster), caplog, cut=CUT, equivalence="branching-bisim", tau=["c"])
    deadline = monotonic() + 10
    while any(cluster.run(lambda dask_worker: len(dask_worker.cleave_shards)).values()):
        assert monotonic() < deadline


def killing_a_worker(cluster, stage):
    victims = [next(iter(cluster.run(os.getpid).values()))]

    def progress(now):
        if now.stage == stage and victims:
            psutil.Process(victims.pop()).kill()

    return on(cluster, progress=progress)


def test_a_run_goes_on_without_a_killed_worker(cluster, caplog):
    require_same(killing_a_worker(cluster, "minimising the result"), caplog, cut=WHOLE)
    assert "was lost; starting again" in caplog.text


def test_a_worker_that_is_killed_under_the_output_leaves_none(cluster, tmp_path):
    cluster.wait_for_workers(3)
    resources = killing_a_worker(cluster, "writing the result")
    with pytest.raises(LimitError, match="was lost with its part of the state space"):
        reduce_process(
            as_lps(COUNTERS.format("")), tmp_path / "a.aut", cut=WHOLE, resources=resources
        )
    assert not list(tmp_path.iterdir())
