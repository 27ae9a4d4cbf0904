"""Finding the nodes of a network, composing them first, and restricting groups."""

import io
import os
import random

import pytest
from models import BUILTIN, EXAMPLES, load
from networks import flat, mesh, plain_run, random_network, ring, settled, star

from mcrl2_cleave import Cut, Size, reduce_process
from mcrl2_cleave.formats.lps import write_lps
from mcrl2_cleave.lts.composition.network import TAU, Network
from mcrl2_cleave.lts.minimiser.minimise import equivalent
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose import restriction
from mcrl2_cleave.reduce.compose.communities import Communities
from mcrl2_cleave.reduce.compose.group_attempts import attempts
from mcrl2_cleave.reduce.compose.groups import Grouping
from mcrl2_cleave.reduce.compose.memo import Memo
from mcrl2_cleave.reduce.compose.restriction import alone, determinised, restricted

SEEDS = range(int(os.environ.get("MCRL2_CLEAVE_GROUP_SEEDS", "60")))
AMPLE = Size(2**16, 2**18)
REPLICATION = {"equivalence": "branching-bisim", "resources": BUILTIN}


@pytest.mark.parametrize(
    "system",
    [ring(2), ring(7, stages=3), ring(40), star(6), star(5, together=True), mesh(3), mesh(7)],
    ids=["pair", "ring", "long ring", "star", "broadcast", "small mesh", "mesh"],
)
def test_the_nodes_are_found_in_any_order(system):
    for seed in range(4):
        network, nodes = system.network(seed)
        network = settled(network).network()
        assert set(Communities(network, no_pulse).within(network.components)) == nodes


def test_a_row_is_left_to_pairs():
    cell = Lts(2, [(0, 1, 1), (1, 2, 0)])
    vectors = tuple((TAU, ((k, 2), (k + 1, 1))) for k in range(29))
    network = Network(dict.fromkeys(range(30), cell), vectors)
    assert Communities(network, no_pulse).within(network.components) == []


def test_nodes_are_composed_before_any_pair():
    network, nodes = ring(4).network(0)
    grouping = Grouping(settled(network), plain_run())
    assert grouping.improve(AMPLE)
    assert {frozenset(group.components) for group in grouping.hierarchy.groups} == nodes
    grouped = flat(grouping.hierarchy.contexts.network())
    assert equivalent(grouped, flat(network), "branching-bisim")
    assert 9 * grouped.states < flat(network).states


def test_pairs_that_tore_a_node_are_undone_once_it_fits():
    network, nodes = ring(3, stages=3).network(0)
    grouping = Grouping(settled(network), plain_run())
    while grouping.improve(Size(60, 10**5)):
        pass
    groups = [frozenset(group.components) for group in grouping.hierarchy.groups]
    assert any(not any(group <= node for node in nodes) for group in groups)
    assert grouping.improve(AMPLE)
    assert nodes <= {frozenset(group.components) for group in grouping.hierarchy.groups}


def test_after_an_escape_the_nodes_are_there_at_once():
    network, nodes = ring(3, stages=3).network(0)
    first, second = settled(network), settled(network)
    first.quotient = first.quotient._replace(memo=Memo(None))
    assert Grouping(first, plain_run()).improve(AMPLE)
    second.quotient = second.quotient._replace(memo=Memo(first.quotient.memo))
    recalled = Grouping(second, plain_run()).hierarchy.groups
    assert {frozenset(group.components) for group in recalled} == nodes


@pytest.mark.parametrize(
    ("equivalence", "strong"),
    [("bisim", ()), ("branching-bisim", ()), ("dpbranching-bisim", ()), ("branching-bisim", (1,))],
)
def test_grouping_keeps_random_networks_equivalent(equivalence, strong, monkeypatch):
    monkeypatch.setattr(budgets, "COMMUNITY_REDUCES", 1)
    grouped = 0
    for seed in SEEDS:
        network = random_network(seed)
        grouping = Grouping(settled(network, equivalence, frozenset(strong)), plain_run())
        for states in (8, 32, 32, 512, 512):
            grouped += grouping.improve(Size(states, 10**5))
        result = flat(grouping.hierarchy.contexts.network())
        assert equivalent(result, flat(network), equivalence, strong=strong), seed
    assert grouped > len(SEEDS) // 20


def restrictions_are_exact():
    """For each random network in which a neighbour restricts the first three components."""
    for seed in SEEDS:
        contexts = settled(network := random_network(seed), "bisim")
        if group := restricted(contexts, list(contexts.components)[:3], no_pulse):
            ((members, view, _, quotient),) = attempts(contexts, [group], AMPLE, plain_run())
            contexts.replace(members, view, quotient)
            yield equivalent(flat(contexts.network()), flat(network), "bisim")


def test_restricting_keeps_the_product_strongly_bisimilar():
    outcomes = list(restrictions_are_exact())
    assert all(outcomes)
    assert len(outcomes) > len(SEEDS) // 4


def test_a_monitor_that_overlooks_hidden_steps_is_caught(monkeypatch):
    monkeypatch.setattr(restriction, "_closure", lambda steps, states: frozenset(states))
    assert not all(restrictions_are_exact())


def test_a_client_that_waits_keeps_its_server_small():
    ask, answer, places = 1, 2, 30
    client = Lts(2, [(0, ask, 1), (1, answer, 0)])
    filling = [(n, ask, n + 1) for n in range(places)]
    queue = Lts(places + 1, filling + [(after, answer, n) for n, _, after in filling])
    vectors = [(1, ((0, ask), (1, ask))), (TAU, ((1, answer), (2, ask)))]
    vectors.append((2, ((0, answer), (2, answer))))
    contexts = settled(Network({0: client, 1: queue, 2: queue}, tuple(vectors)))
    groups = [alone(contexts, [1, 2]), restricted(contexts, [1, 2], no_pulse)]
    sizes = [made.product.states for made in attempts(contexts, groups, AMPLE, plain_run())]
    assert sizes == [(places + 1) ** 2, 3]


def test_determinising_gives_up_on_an_exponential_automaton():
    def nth_from_last(n):
        steps = [(0, 1, 0), (0, 2, 0), (0, 1, 1)]
        return Lts(n + 1, steps + [(i, a, i + 1) for i in range(1, n) for a in (1, 2)])

    assert determinised(nth_from_last(4)).states == 2**4
    assert determinised(nth_from_last(30)) is None


def test_a_trial_that_would_fill_the_memory_is_given_up(monkeypatch):
    contexts, run = settled(ring(2).network(0)[0]), plain_run()
    loads = iter([0.5])
    monkeypatch.setattr(run.watch.memory_limit, "load", lambda: next(loads, 0.8))
    monkeypatch.setattr(run.executor, "map", lambda function, jobs, pulse: pulse(0, 0))
    (made,) = attempts(contexts, [alone(contexts, contexts.components)], AMPLE, run)
    assert made.quotient is None


def shuffled_replication(seed):
    """With its processes, and its summands, in another order."""
    process, shuffler = load(EXAMPLES / "replication.lps"), random.Random(seed)
    report = reduce_process(
        EXAMPLES / "replication.lps", cut=Cut(partition="process"), **REPLICATION
    )
    blocks = [component.parameters for component in report.components]
    shuffler.shuffle(blocks)
    initial = {
        p.name: (p, value) for p, value in zip(process.parameters, process.initial, strict=True)
    }
    parameters, values = zip(*(initial[name] for block in blocks for name in block), strict=True)
    summands = tuple(shuffler.sample(process.summands, len(process.summands)))
    shuffled = process._replace(parameters=parameters, initial=values, summands=summands)
    return io.BytesIO(write_lps(shuffled))


def test_the_machines_of_the_example_are_composed_first():
    report = reduce_process(shuffled_replication(1), **REPLICATION)
    assert report.result == Size(3, 4)
    assert sorted(len(group.components) for group in report.groups[:4]) == [6, 6, 6, 7]
    assert report.peak_states < 10_000


def test_groups_replace_a_large_product_that_is_being_written(monkeypatch, tmp_path):
    monkeypatch.setattr(budgets, "FIRST_PRODUCT_STATES", 4096)
    monkeypatch.setattr(budgets, "LARGE_PRODUCT_TRANSITIONS", 1)
    model, output = EXAMPLES / "replication.lps", tmp_path / "product.aut"
    cut = Cut(partition="process")
    report = reduce_process(model, output, cut=cut, final_minimise=False, **REPLICATION)
    assert report.groups
    assert report.product.states < 10_000
    header, *lines = output.read_text().splitlines()
    assert header.strip().endswith(f"{report.product.transitions},{report.product.states})")
    assert len(lines) == report.product.transitions
    assert reduce_process(output, **REPLICATION).result == Size(3, 4)
    assert list(tmp_path.iterdir()) == [output]
