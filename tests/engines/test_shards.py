"""The search and the minimiser in shards, against those in one process."""

import os
import random
import sys
from array import array
from io import BytesIO
from math import inf

import pytest
from builtin_runs import explore, process
from naive_lts import random_lts
from threaded_shards import ThreadShards

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.builtin.process_shard import TroubledStateError
from mcrl2_cleave.engines.shards.interface import start_all
from mcrl2_cleave.engines.shards.search import ShardedSearch
from mcrl2_cleave.engines.shards.worker import ShardWorker
from mcrl2_cleave.formats.aut import AutWriter
from mcrl2_cleave.lts import disk
from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.equivalence import EQUIVALENCES
from mcrl2_cleave.lts.minimiser.minimise import equivalent, minimise
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.shards import refinement, shard
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.authority.verifying import equivalent_on

SEEDS = int(os.environ.get("MCRL2_CLEAVE_SHARD_SEEDS", "8"))
RELATIONS = [(e, ()) for e in EQUIVALENCES] + [(e, (1,)) for e in EQUIVALENCES[1:]]


def size(lts):
    return lts.states, lts.transitions


def completed(search):
    while not search.complete and not search.escaped:
        search.advance(inf, no_pulse)
    return search


def interleaving(*components):
    vectors = [(a, ((c, a),)) for c, lts in enumerate(components) for a in lts.label_counts()]
    return Network(dict(enumerate(components)), tuple(vectors))


def random_network(rng):
    def component():
        states = rng.randint(2, 9)
        ring = [(s, rng.choice([0, 0, 1, 2]), s + 1) for s in range(states - 1)]
        extra = random_lts(rng, states, 3, rng.randint(0, states), rng.choice([0, 0.5, 0.9]))
        return Lts(states, [*ring, *extra])

    return interleaving(*(component() for _ in range(rng.randint(1, 3))))


def in_one_process(network):
    product = network.product()
    assert product.run()
    return product.take()


def in_shards(network, shards):
    return completed(ShardedSearch.of_product(shards, network, (), True)).take(no_pulse)


@pytest.mark.parametrize(("equivalence", "strong"), RELATIONS)
def test_random_products_have_the_same_quotient(monkeypatch, equivalence, strong):
    for seed in range(SEEDS):
        rng = random.Random(f"{seed} {equivalence} {strong}")
        # Without room for signatures, a round takes its blocks in many ranges.
        monkeypatch.setattr(refinement, "TABLE_BYTES", rng.choice([0, 2**25, 2**25]))
        monkeypatch.setattr(shard, "MESSAGE_STEPS", rng.choice([1, 4, 2**14]))
        network = random_network(rng)
        whole, sharded = (
            in_one_process(network),
            in_shards(network, ThreadShards(rng.randint(2, 3))),
        )
        assert size(sharded) == size(whole), seed
        sharded.minimise(equivalence, strong, no_pulse)
        quotient, expected = sharded.gathered(no_pulse), minimise(whole, equivalence, strong=strong)
        assert size(quotient) == size(sharded) == size(expected), seed
        assert equivalent(quotient, expected, "bisim"), seed


def test_shards_that_keep_their_transitions_on_disk(monkeypatch, tmp_path):
    network = random_network(random.Random(5))
    expected = minimise(in_one_process(network), "branching-bisim")
    monkeypatch.setattr(disk, "LEAST_BYTES", 0)
    disk.set_ceiling(str(tmp_path), 0)
    try:
        sharded = in_shards(network, ThreadShards(2))
        assert disk.usage().in_files or sys.platform != "linux"
        sharded.minimise("branching-bisim", (), no_pulse)
    finally:
        monkeypatch.undo()
        disk.set_ceiling("", None)
    assert equivalent(sharded.gathered(no_pulse), expected, "bisim")


def test_a_partition_that_is_not_stable_gives_no_quotient():
    shards = ThreadShards(2)
    in_shards(interleaving(Lts(4, [(0, 1, 1), (1, 1, 2), (2, 1, 3)])), shards)
    start_all(shards, ShardWorker.begin_refining, "bisim", ()).result(no_pulse)
    start_all(shards, ShardWorker.refine, 0).result(no_pulse)
    with pytest.raises(RuntimeError, match="not equivalent"):
        start_all(shards, ShardWorker.end_refining).result(no_pulse)


def test_an_escape_stops_the_product_and_transitions_can_be_counted():
    network = interleaving(Lts(3, [(0, 1, 1), (1, 1, 2), (2, 2, 0)]), Lts(2, [(0, 3, 1)]))
    assert completed(ShardedSearch.of_product(ThreadShards(2), network, [2], True)).escaped == {2}
    counted = completed(ShardedSearch.of_product(ThreadShards(3), network, (), False))
    assert size(counted) == size(in_one_process(network))


VALUES = """
sort Colour = struct red | blue(shade: Nat);
act put: Colour # List(Nat); show: Set(Nat) # (Nat -> Bool); count: Real;
proc P(n: Nat, c: Colour, q: List(Nat), s: Set(Nat), f: Nat -> Bool, r: Real) =
    (n < 70) -> count(r) . P(n = n + 1, r = n / 3)
  + sum k: Nat. (k < 2 && #q < 2) -> put(c, q) . P(q = q <| k, c = blue(k))
  + (q != [] && n mod 9 == 0) -> show(s, f) . P(q = tail(q), s = s + {head(q)}, f = f[0 -> !f(0)]);
init P(0, red, [], {}, lambda x: Nat. false, 0);
"""
# Its ten counters outgrow their fields one after the other, and then the word.
WIDENING = f"""
act tick: Nat; flip;
proc P(b: Bool, {", ".join(f"x{i}" for i in range(10))}: Nat) = flip . P(b = !b)
  + (x0 < 300) -> tick(x0 mod 7) . P({", ".join(f"x{i} = x{i} + {i + 1}" for i in range(10))});
init P(false{", 0" * 10});
"""


@pytest.mark.parametrize("text", [VALUES, WIDENING, "act a; proc P = a . P; init P;"])
def test_shards_agree_on_the_values_and_labels_of_a_process(monkeypatch, text):
    monkeypatch.setattr(shard, "MESSAGE_STEPS", 2)
    linear, whole = process(text), explore(text)
    search = completed(ShardedSearch.of_process(ThreadShards(3), linear, linear))
    twin = BuiltinEngine().begin(linear)
    steps = dict(search.steps_at(range(search.states), no_pulse))
    for state in range(whole.lts.states):
        row = twin.successors(state)
        assert steps[twin.valuation(state)] == {(twin.labels[a], twin.valuation(t)) for a, t in row}
    space = StateSpace(search.take(no_pulse).gathered(no_pulse), tuple(search.labels))
    assert size(space.lts) == size(whole.lts)
    assert equivalent_on(BuiltinEngine(), space, whole, "bisim", no_pulse)


def test_an_undefined_condition_comes_with_its_state():
    text = "act a; proc P(q: List(Nat)) = (head(q) > 0) -> a . P(tail(q)); init P([1, 2, 3]);"
    with pytest.raises(TroubledStateError) as caught:
        completed(ShardedSearch.of_process(ThreadShards(2), process(text), process(text)))
    assert "neither true nor false when q = []" in str(caught.value.trouble)


def test_state_numbers_beyond_32_bits_are_written():
    shards = ThreadShards(1)
    in_shards(interleaving(Lts(2, [(0, 1, 1)])), shards)
    end, words = shards.workers[0].export(0, [2**39])
    assert (end, array("Q", words)[0]) == (2, 2**40 + 2**39 + 1)
    writer = AutWriter(stream := BytesIO(), ["tau", "a"])
    writer.add_rows(2**39, words)
    writer.finish(2**39 + 2)
    assert stream.getvalue().split() == [
        b"des",
        b"(0,1,549755813890)",
        b'(549755813888,"a",549755813889)',
    ]
