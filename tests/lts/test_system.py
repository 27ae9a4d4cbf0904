import pickle
import random
from array import array
from collections import Counter

import naive_lts
import pytest

from mcrl2_cleave.errors import LimitError
from mcrl2_cleave.lts.system import Lts


def packed(*triples):
    return array("I", [number for triple in triples for number in triple]).tobytes()


def random_systems(count=200):
    rng = random.Random(0)
    for _ in range(count):
        yield naive_lts.random_lts(rng, rng.randint(1, 4), 8, rng.choice([0, 4, 12, 40]))


@pytest.mark.parametrize("count", [0, 5, 40, 600])
def test_transitions_come_back_sorted_and_distinct(count):
    rng = random.Random(count)
    triples = [(rng.randrange(4), rng.randrange(9), rng.randrange(5)) for _ in range(count)]
    for lts in (Lts(5, triples), Lts.from_triples(5, packed(*triples))):
        assert list(lts) == sorted(set(triples))
        assert (lts.states, lts.transitions) == (5, len(set(triples)))


def test_the_initial_state_swaps_numbers_with_zero():
    lts = Lts.from_triples(3, packed((2, 1, 0), (0, 2, 1), (1, 3, 2)), initial=2)
    assert list(lts) == [(0, 1, 2), (1, 3, 0), (2, 2, 1)]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Lts(0, []), "at least one state"),
        (lambda: Lts(2, [(2, 0, 0)]), "state 2 is not among"),
        (lambda: Lts(2, [(0, 0, 2)]), "state 2 is not among"),
        (lambda: Lts(2, [(0, -1, 0)]), "numbered from 0"),
        (lambda: Lts(2, [(0, 2**32 - 1, 0)]), "reserved"),
        (lambda: Lts.from_triples(2, b"", initial=2), "initial state 2"),
        (lambda: Lts.from_triples(2, bytes(13)), "whole number"),
    ],
)
def test_malformed_systems_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_state_numbers_never_wrap():
    with pytest.raises(LimitError, match="at most 4,294,967,295 states"):
        Lts(2**32, [])


def test_label_analyses_match_their_definitions():
    for lts in random_systems():
        counts = dict(sorted(Counter(label for _, label, _ in lts).items()))
        pairs = {label: {(s, t) for s, a, t in lts if a == label} for label in counts}
        assert list(lts.label_counts().items()) == list(counts.items())
        assert lts.label_classes() == {
            a: min(b for b in pairs if pairs[b] == pairs[a]) for a in pairs
        }
        loops = {(state, state) for state in range(lts.states)}
        assert lts.idle_labels() == {label for label in pairs if pairs[label] == loops}


def test_relabelling_is_a_product_of_one_component():
    rng = random.Random(1)
    for lts in random_systems():
        images = [rng.choices(range(4), k=rng.choice([0, 0, 1, 3])) for _ in range(8)]
        vectors = [(new, [(0, old)]) for old, image in enumerate(images) for new in image]
        expected, _ = naive_lts.product([lts], vectors)
        actual = lts.relabel(images)
        assert (actual.states, actual.transitions) == (expected.states, expected.transitions)
        assert naive_lts.equivalent(actual, expected, "bisim")


def test_relabelling_needs_images_for_every_label_that_it_meets():
    with pytest.raises(ValueError, match="label 1 has no images"):
        Lts(1, [(0, 1, 0)]).relabel([[0]])


def test_pickling_keeps_everything():
    for lts in random_systems(20):
        copy = pickle.loads(pickle.dumps(lts))
        assert (copy.states, list(copy)) == (lts.states, list(lts))


def test_damaged_bytes_are_refused_or_still_a_proper_system():
    data = Lts(3, [(0, 1, 1), (0, 1, 2), (1, 0, 2), (2, 5, 0)]).to_bytes()
    for length in range(len(data)):
        with pytest.raises(ValueError, match="serialised"):
            Lts.from_bytes(data[:length])
    for bit in range(8 * len(data)):
        damaged = bytearray(data)
        damaged[bit // 8] ^= 1 << bit % 8
        try:
            lts = Lts.from_bytes(damaged)
        except ValueError:
            continue
        assert Lts(lts.states, lts).to_bytes() == damaged


@pytest.mark.parametrize("label", [1, 255, 1 << 14, 1 << 22, 2**32 - 2])
def test_packing_keeps_every_bit_as_labels_and_states_grow(label):
    states = 70_000
    transitions = [(s, 1, s + 1) for s in range(states - 1)] + [(states - 1, 2, 0)]
    expected = [(s, label if a == 2 else a, t) for s, a, t in transitions]
    assert list(Lts(states, transitions).relabel([[], [1], [label]])) == expected
    assert list(Lts.from_bytes(Lts(states, expected).to_bytes())) == expected
