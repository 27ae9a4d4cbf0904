import gzip
import pickle

import pytest
from binary_samples import steps
from corpus import models

from mcrl2_cleave.engines.executor import LocalExecutor
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.errors import BudgetExceededError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.formats.aut import read_aut
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.specification import Table
from mcrl2_cleave.lps.terms import Number
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.system import Lts

pytestmark = pytest.mark.toolset


def process(summands, parameters="n: Nat", initial="0"):
    text = f"act a: Nat; b; proc P({parameters}) = {summands}; init P({initial});"
    return read_specification(text, "test")


COUNTER = process("(n < 4) -> b | a(n) . P(n + 1)")
ENDLESS = process("a(n) . P(n + 1)")
UNBOUNDED_SUM = process("sum k: Nat. a(k) . P(k)")
GRID = process(
    "(n < 40) -> a(n) . P(n + 1, m) + (m < 40) -> b . P(n, m + 1)", "n, m: Nat", initial="0, 0"
)


def shown(space):
    return steps(space.lts, [show_multi_action(label) for label in space.labels])


def test_labels_come_back_as_ordered_terms(engine):
    space = pickle.loads(pickle.dumps(engine)).explore(COUNTER, Budget(), no_pulse)
    assert shown(space) == {(n, f"a({n})|b", n + 1) for n in range(4)}


def test_a_deadlock_is_a_whole_state_space(engine):
    space = engine.explore(process("delta"), Budget(states=1), no_pulse)
    assert (space.lts.states, space.labels) == (1, ((),))


def test_tables_are_expanded(engine):
    (summand,) = UNBOUNDED_SUM.summands
    table = Table(summand.variables, ((Number(7, NAT),), (Number(10**30, NAT),)))
    listed = UNBOUNDED_SUM._replace(summands=(summand._replace(variables=(), table=table),))
    space = engine.explore(listed, Budget(), no_pulse)
    assert {label for _, label, _ in shown(space)} == {"a(7)", f"a({10**30})"}


def test_the_budget_on_states_is_exact(engine):
    assert engine.explore(COUNTER, Budget(states=5), no_pulse).lts.states == 5
    with pytest.raises(BudgetExceededError, match="more than 4 states"):
        engine.explore(COUNTER, Budget(states=4), no_pulse)


@pytest.mark.parametrize(
    ("infinite", "budget"),
    [
        (ENDLESS, Budget(states=100)),
        (ENDLESS, Budget(seconds=0.1)),
        (UNBOUNDED_SUM, Budget(states=100, seconds=0.1)),
    ],
)
def test_a_budget_ends_an_infinite_exploration(engine, infinite, budget):
    with pytest.raises(BudgetExceededError):
        engine.explore(infinite, budget, no_pulse)


def test_threads_give_the_same_state_space(toolset, engine):
    one = engine.explore(GRID, Budget(), no_pulse)
    two = ToolsetEngine(toolset, threads=2).explore(GRID, Budget(), no_pulse)
    renumbered = two.lts.relabel([[one.labels.index(label)] for label in two.labels])
    assert (two.lts.states, two.lts.transitions) == (41 * 41, one.lts.transitions)
    assert engine.compare(one.lts, renumbered, "bisim", no_pulse)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_undefined_condition_shows_its_culprit(toolset, threads):
    stuck = process("sum c: Bool. (c && head(l) > 1) -> b . P(tail(l))", "l: List(Nat)", "[2]")
    with pytest.raises(UndefinedConditionError, match=r"condition 1 < head\(\[\]\) is neither"):
        ToolsetEngine(toolset, threads=threads).explore(stuck, Budget(), no_pulse)


def test_the_quantifier_limit_is_passed_on(toolset, engine):
    deep = process("(exists k: Nat. k < 50 && k * k == 1600 + n) -> b . P(n)")
    assert engine.explore(deep, Budget(), no_pulse).lts.transitions == 1
    with pytest.raises(UndefinedConditionError, match="--qlimit"):
        ToolsetEngine(toolset, qlimit=3).explore(deep, Budget(), no_pulse)
    assert ToolsetEngine(toolset, qlimit=3).fingerprint != engine.fingerprint


def test_a_sum_that_cannot_be_enumerated_is_unsupported(engine):
    with pytest.raises(UnsupportedError, match="cannot enumerate elements of sort Real"):
        engine.explore(process("sum r: Real. (r > n) -> b . P(n)"), Budget(), no_pulse)


def values(sample):
    terms, column = sample.column(0, 1)
    return [terms[number].value for number in column]


def test_a_sample_is_whole_only_if_every_state_was_explored(engine):
    complete = engine.sample(COUNTER, Budget(states=5), no_pulse)
    assert (values(complete), complete.whole.lts.transitions) == ([0, 1, 2, 3, 4], 4)
    # All five states are found, but nothing shows that the last has no step.
    assert engine.sample(COUNTER, Budget(states=4), no_pulse).whole is None


def test_a_sample_out_of_time_keeps_what_it_found(engine):
    sample = engine.sample(ENDLESS, Budget(seconds=0), no_pulse)
    assert sample.states > 1
    assert (values(sample), sample.whole) == (list(range(sample.states)), None)


def test_a_sample_that_cannot_be_stopped_is_the_initial_state(engine):
    sample = engine.sample(UNBOUNDED_SUM, Budget(seconds=0), no_pulse)
    assert (sample.states, values(sample), sample.whole) == (1, [0], None)


@pytest.mark.parametrize(
    ("equivalence", "transitions"),
    [
        ("bisim", [(0, 0, 1), (1, 7, 2), (2, 0, 2)]),
        ("branching-bisim", [(0, 7, 1)]),
        ("dpbranching-bisim", [(0, 7, 1), (1, 0, 1)]),
    ],
)
def test_quotients_keep_their_label_numbers(engine, equivalence, transitions):
    lts = Lts(5, [(0, 0, 1), (1, 7, 2), (2, 0, 3), (3, 0, 2), (4, 3, 0)])
    quotient = engine.minimise(lts, equivalence, no_pulse)
    assert list(quotient) == transitions
    assert engine.compare(lts, quotient, equivalence, no_pulse)
    assert engine.compare(lts, quotient, "bisim", no_pulse) == (equivalence == "bisim")


def test_a_system_without_transitions(engine):
    assert engine.minimise(Lts(3, []), "bisim", no_pulse).states == 1
    assert not engine.compare(Lts(1, []), Lts(1, [(0, 1, 0)]), "bisim", no_pulse)


def test_one_engine_serves_many_threads(engine):
    jobs = [(process(f"(n < {size}) -> b . P(n + 1)"), Budget()) for size in range(8)]
    spaces = LocalExecutor(8).map(engine.explore, jobs, no_pulse)
    assert [space.lts.transitions for space in spaces] == list(range(8))


@pytest.mark.parametrize("model", models("trap"))
def test_the_traps_of_the_corpus(engine, model):
    space = engine.explore(read_lps(model["lps"].read_bytes(), model["name"]), Budget(), no_pulse)
    quotient = engine.minimise(space.lts, "bisim", no_pulse)
    with gzip.open(model["minimal"]) as stream:
        expected, _ = read_aut(stream, model["name"])
    assert space.lts.states == int(model["states"])
    assert (quotient.states, quotient.transitions) == (expected.states, expected.transitions)
