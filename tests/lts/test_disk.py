import random
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from naive_lts import random_lts

from mcrl2_cleave import LimitError
from mcrl2_cleave.lts import disk
from mcrl2_cleave.lts.composition.product import Product
from mcrl2_cleave.lts.equivalence import EQUIVALENCES
from mcrl2_cleave.lts.minimiser.minimise import equivalent, minimise
from mcrl2_cleave.lts.system import Lts

resource = pytest.importorskip("resource")

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux moves transitions")

RELATIONS = [(e, ()) for e in EQUIVALENCES] + [("dpbranching-bisim", (1,))]


@pytest.fixture
def ceiling(tmp_path, monkeypatch):
    """Within its block, arrays of any size are under this ceiling."""
    monkeypatch.setattr(disk, "LEAST_BYTES", 0)

    @contextmanager
    def block(limit=0, folder=tmp_path):
        disk.set_ceiling(str(folder), limit)
        try:
            yield
        finally:
            disk.set_ceiling("", None)

    yield block
    monkeypatch.undo()
    disk.set_ceiling("", None)


@contextmanager
def files_up_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def interleaving(components, threads=2):
    vectors = [(a, [(c, a)]) for c, lts in enumerate(components) for a in lts.label_counts()]
    product = Product(components, vectors, threads=threads)
    assert product.run()
    return product.take()


def rings(*sizes):
    return [Lts(n, [(s, (s * s + n) % 3, (s + 1) % n) for s in range(n)]) for n in sizes]


@pytest.mark.parametrize(("equivalence", "strong"), RELATIONS)
def test_random_systems_on_disk_have_the_same_quotient(ceiling, equivalence, strong):
    for seed in range(12):
        lts = random_lts(random.Random(seed), 40 * (seed + 1), 3, 70 * (seed + 1), 0.4)
        expected = minimise(lts, equivalence, strong=strong).to_bytes()
        with ceiling():
            moved = Lts.from_bytes(lts.to_bytes())
            assert moved.on_disk
            for round_budget in (0, 3):
                quotient = minimise(moved, equivalence, strong=strong, round_budget=round_budget)
                assert quotient.to_bytes() == expected
            assert equivalent(moved, quotient, equivalence, strong=strong)


@pytest.mark.parametrize("equivalence", EQUIVALENCES)
def test_a_product_large_enough_for_threads_and_buckets(ceiling, equivalence):
    components = rings(13, 14, 17, 19)
    whole = interleaving(components)
    expected = minimise(whole, equivalence).to_bytes()
    with ceiling():
        moved = interleaving(components)
        assert (whole.on_disk, moved.on_disk) == (False, True)
        assert moved.to_bytes() == whole.to_bytes()
        assert minimise(moved, equivalence, threads=2).to_bytes() == expected


def test_a_finished_system_moves_when_memory_gets_short_later(ceiling, tmp_path):
    with ceiling(2**50):
        lts = interleaving(rings(20, 21, 22))
        before = lts.to_bytes()
        assert not lts.on_disk
        disk.set_ceiling(str(tmp_path), 0)
        disk.relieve()
        assert lts.on_disk
        assert lts.to_bytes() == before
        assert not list(tmp_path.iterdir())
        in_files = disk.usage().in_files
        del lts
        assert disk.usage().in_files < in_files


def test_a_full_disk_is_an_error_that_leaves_nothing(ceiling, tmp_path):
    components = rings(40, 41, 43)
    with ceiling(), files_up_to(2**18), pytest.raises(LimitError, match="cannot be kept in"):
        interleaving(components)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not Path("/dev/shm").is_dir(), reason="no folder is known to be in memory")
def test_a_folder_in_memory_is_passed_over():
    assert disk.folder_for("/dev/shm") == disk.folder_for(None) != "/dev/shm"


def test_a_folder_that_takes_nothing_leaves_the_transitions_in_memory(ceiling, tmp_path):
    with ceiling(folder=tmp_path / "absent"):
        assert not interleaving(rings(5, 6)).on_disk
        assert "No such file" in disk.usage().failure
