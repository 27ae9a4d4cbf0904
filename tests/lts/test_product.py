import itertools
import random
import signal
import threading

import naive_lts
import pytest

from mcrl2_cleave.lts.composition.product import Product
from mcrl2_cleave.lts.minimiser.minimise import equivalent
from mcrl2_cleave.lts.system import Lts


def ring(states, label=1):
    return Lts(states, [(s, label, (s + 1) % states) for s in range(states)])


def interleaved(count, states):
    return [ring(states)] * count, [(1 + c % 3, [(c, 1)]) for c in range(count)]


def complete(components, vectors, **options):
    product = Product(components, vectors, **options)
    while not product.run():
        pass
    return product


def random_network(rng):
    labels = rng.choice([2, 4, 12])
    components = []
    for _ in range(rng.randint(1, 4)):
        states = rng.randint(1, 4)
        components.append(naive_lts.random_lts(rng, states, labels, rng.randint(0, 8 * states)))
    vectors = []
    for _ in range(rng.choice([1, 5, 40])):
        chosen = rng.sample(range(len(components)), rng.randint(1, len(components)))
        vectors.append((rng.randrange(6), [(c, rng.randrange(labels)) for c in chosen]))
    return components, vectors


def assert_like_twin(components, vectors, escapes=()):
    expected, escaped = naive_lts.product(components, vectors, escapes)
    counted = complete(components, vectors, escapes=escapes, keep=False)
    product = complete(components, vectors, escapes=escapes)
    assert product.escaped == counted.escaped == escaped
    lts = product.take()
    for each in (lts, product, counted):
        assert (each.states, each.transitions) == (expected.states, expected.transitions)
    assert lts.label_counts() == expected.label_counts()
    assert equivalent(lts, expected, "bisim")


@pytest.mark.parametrize("seed", range(8))
def test_random_networks_match_the_naive_product(seed):
    rng = random.Random(seed)
    for _ in range(50):
        assert_like_twin(*random_network(rng), escapes=rng.choice([(), {5}]))


def test_a_component_with_too_many_labels_for_a_table_is_searched():
    rng = random.Random(0)
    sparse = Lts(
        300, [(s, rng.randrange(900), (s + k) % 300) for s in range(300) for k in range(4)]
    )
    chooser = Lts(200, [(s, s, (s + 1) % 200) for s in range(200)])
    vectors = [(1 + a % 7, [(0, a), (1, 0)]) for a in range(900)]
    assert_like_twin([sparse, Lts(1, [(0, 0, 0)])], vectors)
    # Labels that are enabled in few states of the chooser put it first, and the other second.
    common = Lts(300, [*sparse, *((s, a, s) for s in range(0, 300, 2) for a in range(2))])
    vectors = [(a % 5, [(0, a), (1, a % 2)]) for a in range(900)]
    assert_like_twin([common, Lts(5000, chooser)], vectors)


def test_states_wider_than_a_word():
    count = 150
    holder = Lts(3, [(0, 1, 1), (1, 2, 2), (2, 3, 0)])
    first = Lts(3, [(2, 1, 0), (0, 2, 1), (1, 3, 2)])
    components = [first, *[holder] * (count - 1)]
    vectors = [(c + 1, [(c, 3), ((c + 1) % count, 1)]) for c in range(count)]
    vectors += [(0, [(c, 2)]) for c in range(count)] * 2
    assert_like_twin(components, vectors)
    assert complete(components, vectors).states == 2 * count


def test_vectors_with_many_parts_and_a_common_first_part():
    bits = 12
    flag = Lts(2, [(0, 1, 0), (1, 2, 1), (0, 3, 1)])
    vectors = [(0, [(c, 3)]) for c in range(bits)]
    for number, labels in enumerate(itertools.product((1, 2), repeat=bits)):
        vectors.append((1 + number, [(bits, 1), *enumerate(labels)]))
    lts = complete([flag] * bits + [ring(1)], vectors).take()
    assert lts.label_counts() == {0: bits << bits - 1} | dict.fromkeys(range(1, 2**bits + 1), 1)


def test_equal_transitions_from_different_vectors_count_once():
    product = complete([ring(1), ring(1)], [(7, [(0, 1)]), (7, [(1, 1)])], keep=False)
    assert (product.states, product.transitions) == (1, 1)


def test_no_components_make_one_state():
    assert complete([], []).take().states == 1


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_change_neither_the_result_nor_where_it_stops(threads):
    def history(threads):
        product = Product(*interleaved(17, 2), threads=threads)
        stops = []
        while not product.run(max_transitions=product.transitions + 300_000):
            stops.append((product.states, product.transitions))
        return stops, product.take().to_bytes()

    assert history(threads) == history(1)


def test_rows_far_longer_than_their_predecessors():
    fan = Lts(
        70_002, [(0, 1, s) for s in range(1, 70_001)] + [(s, 2, s) for s in range(40_000, 41_000)]
    )
    loops = Lts(1, [(0, a, 0) for a in range(1000)])
    vectors = [(1, [(0, 1)])] + [(2 + a, [(0, 2), (1, a)]) for a in range(1000)]
    alone, together = (complete([fan, loops], vectors, threads=t).take() for t in (1, 2))
    assert (alone.states, alone.transitions) == (70_001, 1_070_000)
    assert together.to_bytes() == alone.to_bytes()


def test_bounds_are_totals_and_may_be_met_exactly():
    product = Product([ring(10)], [(1, [(0, 1)])])
    assert not product.run(max_states=4)
    assert not product.run(max_states=4)
    assert product.states == 5
    assert not product.run(max_transitions=6)
    assert product.transitions == 7
    assert product.run(max_states=10, max_transitions=10)


def test_each_new_escape_stops_the_run_even_in_the_last_state():
    chain = Lts(3, [(0, 1, 1), (1, 1, 2), (0, 2, 0), (1, 2, 0), (2, 3, 0)])
    product = Product([chain], [(a, [(0, a)]) for a in (1, 2, 3)], escapes={2, 3})
    assert (product.run(), product.escaped) == (False, {2})
    assert (product.run(), product.escaped) == (False, {2, 3})
    assert product.run()
    assert list(product.take()) == [(0, 1, 1), (1, 1, 2)]


def test_drained_slices_add_up_to_the_product():
    product, data = Product(*interleaved(5, 4)), b""
    while not product.run(max_transitions=product.transitions + 700):
        data += product.drain()
    data += product.drain()
    assert len(data) == 12 * product.transitions
    assert product.drain() == b""
    whole = complete(*interleaved(5, 4)).take()
    assert Lts.from_triples(product.states, data).to_bytes() == whole.to_bytes()
    with pytest.raises(ValueError, match="drained"):
        product.take()


def test_only_a_complete_kept_product_can_be_taken_and_only_once():
    product = Product(*interleaved(2, 3))
    with pytest.raises(ValueError, match="not complete"):
        product.take()
    assert product.run()
    product.take()
    assert product.run()
    for spent in (product, complete(*interleaved(2, 3), keep=False)):
        with pytest.raises(ValueError, match="not kept"):
            spent.take()


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([], "no component"),
        ([(1, 1)], "component 1"),
        ([(0, 1)] * 2, "twice"),
        ([(0, -1)], "negative"),
    ],
)
def test_malformed_vectors_are_refused(parts, message):
    with pytest.raises(ValueError, match=message):
        Product([ring(2)], [(1, parts)])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_raising_pulse_stops_an_endless_product_that_can_then_go_on(threads):
    def pulse(states, transitions):
        raise TimeoutError(states)

    running = threading.active_count()
    product = Product(*interleaved(40, 2), keep=False, threads=threads)
    with pytest.raises(TimeoutError) as stop:
        product.run(pulse=pulse)
    assert 1 < stop.value.args[0] <= product.states
    bound = product.states + 1000
    fresh = Product(*interleaved(40, 2), keep=False)
    assert not product.run(max_states=bound)
    assert not fresh.run(max_states=bound)
    assert (product.states, product.transitions) == (fresh.states, fresh.transitions)
    assert threading.active_count() <= running


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_an_endless_product(threads):
    product = Product(*interleaved(40, 2), keep=False, threads=threads)
    interrupt = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            (interrupt.start(), product.run(pulse=max))
    finally:
        signal.signal(signal.SIGINT, previous)
