"""Exploring and sampling: caches, budgets, tables and undefined conditions."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from builtin_runs import UNLIMITED, explore, labels, process, steps

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import BudgetExceededError, UndefinedConditionError
from mcrl2_cleave.lps.operators import call, list_of
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.specification import Table
from mcrl2_cleave.lps.terms import Number
from mcrl2_cleave.lts.pulse import no_pulse

GRID = """act right, up;
    proc P(x, y: Nat) = (x < 99) -> right . P(x = x + 1) + (y < 299) -> up . P(y = y + 1);
    init P(0, 0);"""
ENDLESS = "act a; proc P(n: Nat) = a . P(n + 1); init P(0);"
QUEUE = """act get: Nat; skip;
    proc P(q: List(Nat), n: Nat) = (head(q) > 0) -> get(head(q)) . P(q = tail(q))
                                 + (n == 1) -> skip . P(n = head(tail(q)));
    init P([1], 0);"""


def size(space):
    return space.lts.states, space.lts.transitions


def test_fields_widen_as_values_appear():
    names = [f"p{i}" for i in range(30)]
    updates = ", ".join(f"{name} = (p0 + 1) mod 700" for name in names)
    text = f"""act a; proc P({", ".join(names)}: Nat) = a . P({updates});
               init P({", ".join("0" * 30)});"""
    assert size(explore(text)) == (700, 700)
    assert size(explore(GRID)) == (30_000, 99 * 300 + 100 * 299)


def test_indexed_tests_select_the_right_summands():
    summands = [f"(s == {i} && b) -> a({i}) . P({i + 1}, false)" for i in range(150)]
    summands += ["(s != 150 && !b) -> tau . P(b = true)", "(s == 1 && s == 2) -> a(999) . P()"]
    space = explore(f"act a: Nat; proc P(s: Nat, b: Bool) = {'+'.join(summands)}; init P(0, true);")
    assert size(space) == (300, 299)
    assert labels(space) == {"tau", *(f"a({i})" for i in range(150))}


def test_wide_conditions_and_updates_keep_their_meaning_when_divided():
    text = """map lost: Bool; act a: Nat; proc P(p, q, r, s: Bool, n: Nat) =
          (n == 0 && (lost && p || !(q => r) || s)) -> a(n) . P(n = if(lost && q && !r && !s, 1, 1))
        + (n == 1) -> a(n) . P(n = 2, s = p || !q || r || s)
        + (n == 2 && !s) -> a(n) . P();
        init P(true, true, false, false, 0);"""
    assert steps(explore(text)) == [(0, "a(0)", 1), (1, "a(1)", 2)]


def test_equal_multi_actions_get_one_label():
    text = "act a, b: Bool; proc P = sum x: Bool. a(x) | a(!x) . P + tau . P; init P;"
    assert len(explore(text).labels) == 2


def test_global_variables_get_a_value():
    text = "glob g: Nat; act a: Nat; proc P(n: Nat) = a(n) . P(g); init P(1);"
    assert labels(explore(text)) == {"a(0)", "a(1)"}


def test_an_undefined_condition_names_itself_and_the_values():
    with pytest.raises(UndefinedConditionError, match=r"head\(q\) > 0 of summand 1 .* q = \[\]"):
        explore(QUEUE)


def test_a_tolerant_engine_marks_undefined_conditions():
    expected = [(0, "get(1)", 1), (1, "@undefined|get(head([]))", 1)]
    assert steps(explore(QUEUE, tolerant=True)) == expected


def test_an_undefined_parameter_is_not_decided_by_the_index():
    space = explore(QUEUE.replace("P([1], 0)", "P([0], 1)"), tolerant=True)
    assert steps(space) == [(0, "skip", 1), (1, "@undefined|skip", 1)]


def with_rows(linear, *values):
    first, *others = linear.summands
    table = Table(first.variables, tuple((value,) for value in values))
    return linear._replace(summands=(first._replace(variables=(), table=table), *others))


RECEIVER = "act a: Nat; proc P(n: Nat) = sum x: Nat. (x != n) -> a(x) . P(x); init P(0);"


def test_tables_may_grow_shrink_and_change_between_calls():
    engine, linear = BuiltinEngine(), process(RECEIVER)
    for values in ([0, 1], [0, 1, 2, 3], [0, 1, 2], [0, 5], [], [4], [0, 1, 2, 3, 4]):
        listed = with_rows(linear, *[Number(value, NAT) for value in values])
        space = explore(listed, engine=engine)
        assert steps(space) == steps(explore(listed))
        assert labels(space) == {f"a({value})" for value in values}


def test_a_row_may_be_undefined():
    listed = with_rows(process(RECEIVER), call("head", NAT, list_of([], NAT)))
    assert steps(explore(listed, tolerant=True)) == [(0, "@undefined|a(head([]))", 0)]


def test_a_second_run_reuses_the_first_one_s_work():
    text = """map fib: Nat -> Nat; var n: Nat;
        eqn fib(n) = if(n < 2, n, fib(Int2Nat(n - 1)) + fib(Int2Nat(n - 2)));
        act a: Nat; proc P(k: Nat) = (k < 200) -> a(fib(k)) . P(k + 1); init P(0);"""
    engine = BuiltinEngine()
    first, work = explore(text, engine=engine), engine.work
    assert steps(explore(text, engine=engine)) == steps(first)
    assert engine.work - work < work / 10


@pytest.mark.parametrize("budget", [Budget(states=500), Budget(work=5000), Budget(seconds=0.01)])
def test_budgets_stop_an_endless_process(budget):
    engine = BuiltinEngine()
    with pytest.raises(BudgetExceededError):
        explore(ENDLESS, budget, engine)
    assert size(explore(ENDLESS.replace("n + 1", "1"), engine=engine)) == (2, 2)


def test_the_budget_of_states_is_inclusive():
    assert explore(GRID, Budget(states=30_000)).lts.states == 30_000
    with pytest.raises(BudgetExceededError):
        explore(GRID, Budget(states=29_999))


@pytest.mark.parametrize(
    ("sort", "initial", "summand"),
    [
        ("Pos", "2", "a . P(v * v)"),
        ("Pos", "2", "a . P(exp(v, v))"),
        ("Real", "1", "a . P(v / 3)"),
        ("List(Bool)", "[true]", "a . P(v ++ v)"),
        ("Nat", "0", "sum n: Nat. (n < 1000000000000) -> a . P(n)"),
    ],
)
def test_work_counts_large_values_and_is_repeatable(sort, initial, summand):
    engines = BuiltinEngine(), BuiltinEngine()
    for engine in engines:
        with pytest.raises(BudgetExceededError):
            explore(
                f"act a; proc P(v: {sort}) = {summand}; init P({initial});",
                Budget(work=20_000),
                engine,
            )
    assert engines[0].work == engines[1].work


def test_the_pulse_can_stop_a_search():
    def pulse(states, transitions):
        raise KeyboardInterrupt(states)

    with pytest.raises(KeyboardInterrupt) as stop:
        BuiltinEngine().explore(process(ENDLESS), UNLIMITED, pulse)
    assert stop.value.args[0] > 0


def begun(text, budget=UNLIMITED, diversify=True):
    exploration = BuiltinEngine().begin(process(text))
    exploration.advance(budget, no_pulse, diversify=diversify)
    return exploration


def states_of(exploration):
    columns = map(exploration.sample().column, range(len(exploration.process.parameters)))
    return list(
        zip(*[[values[i].value for i in column] for values, column in columns], strict=True)
    )


@pytest.mark.parametrize("budget", [Budget(work=300), Budget(work=1), Budget(seconds=0.001)])
def test_an_exploration_resumes_in_either_order_and_expands_no_state_twice(budget):
    exploration, turn = BuiltinEngine().begin(process(GRID)), 0
    while not exploration.advance(budget, no_pulse, diversify=turn % 3 == 0):
        turn += 1
    states, space = states_of(exploration), exploration.space()
    assert sorted(states) == [(x, y) for x in range(100) for y in range(300)]
    assert {(states[t][0] - states[s][0], label) for s, label, t in steps(space)} == {
        (1, "right"),
        (0, "up"),
    }
    assert (exploration.expanded, exploration.transitions) == size(space) == size(explore(GRID))


def test_the_diverse_order_is_repeatable_and_goes_deep():
    first, second = [states_of(begun(GRID, Budget(states=2000))) for _ in range(2)]
    assert first == second
    assert 2000 < len(first) == len(set(first)) < 2020
    assert len({y for _, y in first}) > 200  # breadth alone reaches 63


def test_a_sample_has_the_initial_state_whatever_its_budget():
    assert states_of(begun(GRID, Budget(states=0, work=0))) == [(0, 0)]


def test_a_sample_skips_undefined_conditions():
    exploration = begun(QUEUE)
    assert (exploration.states, exploration.sample().whole, exploration.deadlock) == (2, None, None)
    with pytest.raises(UndefinedConditionError):
        exploration.space()


@pytest.mark.parametrize("diversify", [False, True])
def test_traces_lead_to_deadlocks_and_labels(diversify):
    exploration = begun(GRID, diversify=diversify)
    assert [value.value for value in exploration.valuation(exploration.deadlock)] == [99, 299]
    assert exploration.steps(exploration.deadlock) == []
    path = exploration.path_to(exploration.deadlock)
    names = [exploration.labels[label][0].label.name for label, _ in path]
    assert (names.count("right"), names.count("up")) == (99, 299)
    sources = [0, *(target for _, target in path)]
    assert all(step in exploration.steps(state) for state, step in zip(sources, path, strict=False))
    assert exploration.path_to_label(exploration.labels[2]) == [exploration.steps(0)[1]]
    assert exploration.path_to_label(()) is None


def test_threads_share_an_engine():
    engine = BuiltinEngine()
    processes = [process(GRID.replace("299", str(rows))) for rows in range(100, 108)]
    with ThreadPoolExecutor(4) as pool:
        spaces = list(pool.map(lambda linear: explore(linear, engine=engine), processes))
    assert [space.lts.states for space in spaces] == [100 * (n + 1) for n in range(100, 108)]


def test_pickling_keeps_the_tolerance_and_drops_the_caches():
    engine = BuiltinEngine(tolerant=True)
    expected = steps(explore(QUEUE, engine=engine))
    copy = pickle.loads(pickle.dumps(engine))
    assert copy.work == 0
    assert steps(explore(QUEUE, engine=copy)) == expected


def test_a_sample_outlives_a_label_that_is_refused():
    text = "act a: Bool; proc P(n: Nat) = a(forall k: Nat. k * k >= n * k) . P(1); init P(1);"
    sample = begun(text).sample()
    assert (sample.states, sample.whole) == (1, None)


def test_membership_of_a_long_literal_list():
    listed = ", ".join(str(3 * n) for n in range(500))
    text = f"""act a; proc P(n: Nat) = (n in [{listed}]) -> a . P(n + 3); init P(0);"""
    assert size(explore(text, Budget(work=10_000))) == (501, 500)
    undefined = text.replace("P(0)", "P(Int2Nat(-1))")
    assert labels(explore(undefined, tolerant=True)) == {"@undefined|a"}
