"""The default limit on memory, and what a run says when it gets there."""

import sys
from types import SimpleNamespace

import psutil
import pytest
from models import as_lps

from mcrl2_cleave import Cut, LimitError, Resources, Size, reduce_process
from mcrl2_cleave.lts import disk
from mcrl2_cleave.reduce import memory

GIB = 2**30


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """One with 16 GiB free and no other limit."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=16 * GIB))
    monkeypatch.setattr(memory, "_room_under_rlimits", list)
    monkeypatch.setattr(memory, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    for name in ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


def group(folder, **files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / f"memory.{name}").write_text(f"{text}\n")


@pytest.mark.usefixtures("machine")
def test_what_is_free_and_what_we_hold():
    assert memory.available_memory(GIB) == 17 * GIB


def test_the_tightest_control_group_above_us_counts_without_its_cache(machine):
    (machine / "own").write_text("0::/batch/job\n")
    group(machine / "batch/job", max="max", current=GIB, stat="inactive_file 0")
    caches = f"anon 5\ninactive_file {GIB // 4}\nactive_file {3 * GIB // 4}"
    group(machine / "batch", max=4 * GIB, current=3 * GIB, stat=caches)
    assert memory.available_memory(GIB) == 3 * GIB


def test_a_container_of_the_older_kind_sees_its_group_as_the_root(machine):
    (machine / "own").write_text("5:cpu:/\n4:memory:/docker/abc\n")
    files = {"limit_in_bytes": 2 * GIB, "usage_in_bytes": GIB, "stat": "total_inactive_file 0"}
    group(machine / "memory", **files)
    assert memory.available_memory(GIB) == 2 * GIB


@pytest.mark.usefixtures("machine")
def test_a_job_limit(monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "1024")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    assert memory.available_memory(GIB) == 3 * GIB


@pytest.mark.usefixtures("machine")
@pytest.mark.parametrize(("held", "fits"), [(100, True), (300, False)])
def test_a_small_job_is_weighed_at_once_against_a_limit_within_its_share(monkeypatch, held, fits):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "200")
    monkeypatch.setattr(memory, "tree_memory", lambda tools: held * 2**20)
    memory_limit = memory.MemoryLimit(None)
    assert (memory_limit.load() < 1) == fits
    held = 199
    assert memory_limit.load(afresh=True) > 1


def test_an_endless_process_stops_before_the_machine_does(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda held: held + 2**25)
    text = "act a; proc P(n: Nat) = a . P(n + 1); init P(0);"
    with pytest.raises(LimitError, match=r"available.* after [\d,]+ states.*--keep.*check"):
        reduce_process(as_lps(text), resources=Resources(engine="builtin", timeout=120))


def lamps(count):
    """Each lamp can be switched in 16 ways, so the transitions far outweigh the states."""
    names = [f"on{i}" for i in range(count)]
    summands = [
        f"sum k: Nat. (k < 16) -> a({i}, {n}, k) . P({n} = !{n})" for i, n in enumerate(names)
    ]
    return as_lps(
        f"act a: Nat # Bool # Nat; proc P({', '.join(names)}: Bool) = {' + '.join(summands)};"
        f"init P({', '.join(['false'] * count)});"
    )


def reduce_in_little_room(source, **resources):
    limit = memory.tree_memory() + 40 * 2**20
    resources = Resources(engine="builtin", max_memory=limit, **resources)
    return reduce_process(source, cut=Cut(whole=True), resources=resources)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux moves transitions")
def test_transitions_beyond_the_limit_go_to_disk_unless_there_is_none(monkeypatch, tmp_path):
    monkeypatch.setattr(disk, "folder_for", lambda preferred: str(tmp_path))
    monkeypatch.setattr(memory, "_SECONDS_BETWEEN_MEASUREMENTS", 0)
    assert reduce_in_little_room(lamps(16)).result == Size(2**16, 2**24)
    monkeypatch.setattr(disk, "folder_for", lambda preferred: None)
    with pytest.raises(LimitError, match=r"memory limit.*no disk for the transitions"):
        reduce_in_little_room(lamps(16))
