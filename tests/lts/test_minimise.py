import random
import re
import subprocess

import naive_lts
import pytest

from mcrl2_cleave.lts.composition.product import Product
from mcrl2_cleave.lts.equivalence import EQUIVALENCES
from mcrl2_cleave.lts.minimiser.minimise import equivalent, minimise
from mcrl2_cleave.lts.system import Lts

every_equivalence = pytest.mark.parametrize("equivalence", EQUIVALENCES)
every_relation = pytest.mark.parametrize(
    ("equivalence", "strong"),
    [(e, ()) for e in EQUIVALENCES] + [(e, s) for e in EQUIVALENCES[1:] for s in [(1,), (2, 3)]],
)


def size(lts):
    return lts.states, lts.transitions


def random_system(rng, most):
    """Mostly short steps forward: that gives deep refinements, and tau paths that are no cycles."""
    states, labels = rng.randint(1, most), rng.choice([1, 1, 2, 3])
    tau_share, jumps = rng.choice([0, 0.3, 0.6, 0.9]), rng.choice([0, 0.05, 0.5])
    transitions = []
    for source in range(states):
        for _ in range(rng.choice([1, 1, 2, 3])):
            label = 0 if rng.random() < tau_share else rng.randint(1, labels)
            target = rng.randrange(states) if rng.random() < jumps else source + rng.randint(1, 3)
            if target < states:
                transitions.append((source, label, target))
    return Lts(states, transitions)


def unfolded(rng, lts, copies):
    """A strongly bisimilar system with several copies of each state."""
    return Lts(
        lts.states * copies,
        [
            (source * copies + copy, label, target * copies + rng.randrange(copies))
            for source, label, target in lts
            for copy in range(copies)
        ],
    )


def interleaving(*components):
    vectors = [(a, [(c, a)]) for c, lts in enumerate(components) for a in lts.label_counts()]
    product = Product(components, vectors)
    assert product.run()
    return product.take()


@every_relation
@pytest.mark.parametrize("seed", range(4))
def test_quotients_match_the_naive_twin(equivalence, strong, seed):
    rng = random.Random(seed)
    for _ in range(100):
        lts = random_system(rng, 30)
        quotient = minimise(lts, equivalence, strong=strong)
        assert size(quotient) == size(naive_lts.minimise(lts, equivalence, strong))
        assert naive_lts.equivalent(quotient, lts, equivalence, strong)


@every_relation
def test_splitters_find_what_rounds_find(equivalence, strong):
    rng = random.Random(4)
    for _ in range(150):
        lts = interleaving(random_system(rng, 100), random_system(rng, 6))
        found = {
            minimise(lts, equivalence, strong=strong, round_budget=round_budget).to_bytes()
            for round_budget in (0, 0.2, 1000)
        }
        assert len(found) == 1


@pytest.mark.parametrize("equivalence", EQUIVALENCES[1:])
def test_tau_cycles_that_strong_labels_cut_match_the_naive_twin(equivalence):
    rng = random.Random(5)
    for _ in range(400):
        plain = random_system(rng, 25)
        states = range(plain.states)
        back = [(t, 0, s) for s, label, t in plain if label == 0 and rng.random() < 0.5]
        everywhere = [(s, 4, rng.choice([s, s, 0, rng.choice(states)])) for s in states]
        lts = Lts(plain.states, [*plain, *back, *everywhere])
        quotient = minimise(lts, equivalence, strong=[4])
        assert size(quotient) == size(naive_lts.minimise(lts, equivalence, [4]))
        assert naive_lts.equivalent(quotient, lts, equivalence, [4])


def test_a_strong_label_must_be_matched_at_once():
    lts = Lts(3, [(0, 0, 1), (1, 0, 0), (1, 1, 2)])
    collapsed = Lts(2, [(0, 1, 1)])
    assert equivalent(lts, collapsed, "branching-bisim", strong=[2])
    assert not equivalent(lts, collapsed, "branching-bisim", strong=[1])
    assert minimise(lts, "branching-bisim", strong=[1]) is lts
    with pytest.raises(ValueError, match="not that of tau"):
        minimise(lts, "branching-bisim", strong=[0])


@every_relation
@pytest.mark.parametrize("round_budget", [0, 3])
def test_comparisons_match_the_naive_twin(equivalence, strong, round_budget):
    rng = random.Random(1)
    answers = []
    for _ in range(300):
        left = random_system(rng, 8)
        kept = [step for step in unfolded(rng, left, 2) if rng.random() < 0.9]
        right = Lts(
            2 * left.states, [*kept, (rng.randrange(2), 0, rng.randrange(2))][rng.randrange(2) :]
        )
        answers.append(
            equivalent(left, right, equivalence, strong=strong, round_budget=round_budget)
        )
        assert answers[-1] == naive_lts.equivalent(left, right, equivalence, strong)
    assert set(answers) == {False, True}


@every_equivalence
@pytest.mark.parametrize("hash_bits", [0, 2])
def test_hash_collisions_merge_nothing(equivalence, hash_bits):
    rng = random.Random(2)
    for _ in range(60):
        lts = unfolded(rng, random_system(rng, 150), 2)
        weak = minimise(lts, equivalence, hash_bits=hash_bits)
        assert weak.to_bytes() == minimise(lts, equivalence).to_bytes()


@every_relation
def test_unfolding_changes_nothing_whatever_the_threads(equivalence, strong):
    rng = random.Random(3)
    small = interleaving(*(naive_lts.random_lts(rng, 14, 6, 40, 0.1) for _ in range(3)))
    large = unfolded(rng, small, 30)
    alone = minimise(large, equivalence, strong=strong)
    assert size(alone) == size(minimise(small, equivalence, strong=strong))
    assert alone.to_bytes() == minimise(large, equivalence, threads=3, strong=strong).to_bytes()
    assert equivalent(large, small, equivalence, threads=2, strong=strong)


@pytest.mark.parametrize(
    ("equivalence", "expected"),
    [
        ("bisim", [(0, 0, 1), (1, 0, 0), (1, 1, 2), (2, 0, 2)]),
        ("branching-bisim", [(0, 1, 1)]),
        ("dpbranching-bisim", [(0, 0, 0), (0, 1, 1), (1, 0, 1)]),
    ],
)
def test_divergence_is_one_tau_loop_and_unreachable_states_go(equivalence, expected):
    lts = Lts(5, [(0, 0, 1), (1, 0, 0), (1, 1, 2), (2, 0, 3), (3, 0, 3), (4, 2, 0)])
    assert list(minimise(lts, equivalence)) == expected


# At this length, a round per state over all the states would take the better part of an hour.
LONG = 200_000


def chain():
    return [(s, 1, s + 1) for s in range(LONG)]


def tau_path_with_exits():
    return [(s, 0, s + 1) for s in range(LONG)] + [(s, s + 1, LONG) for s in range(LONG)]


def tau_chain():
    return [(s, label, s + 1) for s in range(LONG) for label in (0, 1)]


def twin_hubs_over_a_chain():
    hubs = [(hub, 2, s) for hub in (1, 2) for s in range(3, LONG)]
    return [(0, 3, 1), (0, 3, 2), *hubs, *chain()[3:]]


def tau_path_beside_a_chain():
    half = LONG // 2
    path = [(s, 0, s + 1) for s in range(half - 1)]
    return path + [(s, 2, LONG - s) for s in range(half)] + chain()[half:]


@pytest.mark.parametrize("equivalence", ["bisim", "branching-bisim"])
@pytest.mark.parametrize(
    ("shape", "states"),
    [
        (chain, LONG + 1),
        (tau_chain, LONG + 1),
        (tau_path_with_exits, LONG + 1),
        (twin_hubs_over_a_chain, LONG),
        (tau_path_beside_a_chain, LONG),
    ],
)
def test_long_shapes(shape, states, equivalence):
    assert minimise(Lts(LONG + 1, shape()), equivalence).states == states


def test_a_long_tau_cycle_that_strong_steps_cut_one_state_at_a_time():
    half = LONG // 2
    path = [step for s in range(half - 1) for step in [(s, 0, s + 1), (s + 1, 0, s)]]
    exits = [(s, 2, half + s) for s in range(half)]
    lts = Lts(LONG + 1, path + exits + chain()[half:])
    assert minimise(lts, "dpbranching-bisim").states == half + 2
    assert minimise(lts, "dpbranching-bisim", strong=[2]).states == LONG + 1


def test_a_long_tau_cycle_needs_no_deep_stack():
    cycle = Lts(LONG, [(s, 0, (s + 1) % LONG) for s in range(LONG)])
    assert list(minimise(cycle, "dpbranching-bisim")) == [(0, 0, 0)]


def test_an_unknown_equivalence_is_refused():
    with pytest.raises(ValueError, match="'trace' is not one of bisim"):
        minimise(Lts(1, []), "trace")


def write_aut(path, lts):
    lines = [f'({s},"{f"a{a}" if a else "tau"}",{t})\n' for s, a, t in lts]
    path.write_text(f"des (0,{lts.transitions},{lts.states})\n" + "".join(lines))
    return path


def run_tool(*arguments):
    return subprocess.run(arguments, check=True, capture_output=True, text=True, timeout=60).stdout


@pytest.mark.toolset
@every_equivalence
@pytest.mark.parametrize("seed", range(6))
def test_quotients_match_the_toolset(equivalence, seed, tmp_path):
    rng = random.Random(seed)
    lts = interleaving(random_system(rng, 200), random_system(rng, 20))
    quotient = minimise(lts, equivalence)
    whole, theirs = write_aut(tmp_path / "whole.aut", lts), tmp_path / "theirs.aut"
    run_tool("ltsconvert", f"-e{equivalence}", whole, theirs)
    _, transitions, states = map(int, re.findall(r"\d+", theirs.read_text().splitlines()[0]))
    assert size(quotient) == (states, transitions)
    for other in (quotient, Lts(quotient.states, list(quotient)[:-1])):
        ours = write_aut(tmp_path / "ours.aut", other)
        verdict = run_tool("ltscompare", f"-e{equivalence}", whole, ours).split()[-1]
        assert equivalent(lts, other, equivalence) == (verdict == "true")


@pytest.mark.parametrize("threads", [1, 2])
def test_a_raising_pulse_stops_the_refinement(threads):
    def pulse(classes, transitions):
        raise TimeoutError(transitions)

    # A counter that steps down visibly or silently takes a round per state, over all the states.
    lts = Lts(50_001, [(s, label, s + 1) for s in range(50_000) for label in (0, 1)])
    with pytest.raises(TimeoutError, match="100000"):
        minimise(lts, "branching-bisim", pulse, threads, round_budget=10**6)
