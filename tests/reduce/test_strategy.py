"""What `reduce` chooses by itself, and how it composes."""

import dataclasses
import logging
import subprocess

import pytest
from models import BUILTIN, ENGINES, EXAMPLES, as_lps, load, parse, reduced

from mcrl2_cleave import Cut, InputError, Resources, Size, reduce_process
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import Sample
from mcrl2_cleave.lps import normalise
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.partition.cost import CostModel
from mcrl2_cleave.reduce import budgets


def test_a_small_process_is_explored_whole():
    report = reduce_process(EXAMPLES / "abp.lps", verify=True)
    assert (report.strategy, report.verified) == ("monolithic", True)
    assert "sample already covers" in report.reason


def test_a_process_that_no_cut_helps_is_explored_whole():
    text = """act a; proc P(m, n: Nat) = a . P(n, (m + n) mod 20023); init P(0, 1);"""
    report = reduce_process(as_lps(text), resources=BUILTIN)
    assert (report.strategy, report.result) == ("monolithic", Size(1, 1))


@pytest.mark.parametrize("engine", ENGINES)
def test_the_chat_room_composes_straight_to_its_result(engine):
    report = reduce_process(EXAMPLES / "chatroom.mcrl2", resources=Resources(engine=engine))
    assert (report.strategy, report.result) == ("cleave", Size(16, 144))
    assert report.product == report.result
    assert report.peak_states < 100
    assert {c.engine for c in report.components} == {"builtin" if engine == "builtin" else "mcrl2"}


def test_a_given_cut_is_repeatable():
    def report():
        made = reduce_process(
            EXAMPLES / "register.lps", cut=Cut(partition="process"), resources=BUILTIN
        )
        return dataclasses.replace(made, seconds=0)

    assert report() == report()


@pytest.mark.parametrize("engine", ENGINES)
def test_the_whole_on_request(engine):
    model, resources = EXAMPLES / "abp.lps", Resources(engine=engine)
    report = reduce_process(model, cut=Cut(whole=True), resources=resources, verify=True)
    assert (report.strategy, report.result, report.verified) == ("monolithic", Size(24, 28), True)
    assert report.explorer == ("builtin" if engine == "builtin" else "mcrl2")


def test_the_whole_excludes_a_cut():
    with pytest.raises(InputError, match="together with a cut"):
        reduce_process(EXAMPLES / "abp.lps", cut=Cut(whole=True, partition="process"))


def test_a_shared_parameter_must_exist_even_if_nothing_is_cut():
    with pytest.raises(InputError, match="no parameter 'nope'"):
        reduce_process(EXAMPLES / "abp.lps", cut=Cut(shared=["nope"]), resources=BUILTIN)


def test_the_sample_goes_on_to_become_the_whole(monkeypatch):
    monkeypatch.setattr(budgets, "SAMPLE_STATES", 50)
    begun, begin = [], BuiltinEngine.begin
    monkeypatch.setattr(
        BuiltinEngine, "begin", lambda *arguments: begun.append(1) or begin(*arguments)
    )
    text = "act a: Bool; proc P(n: Nat) = a(n == 0) . P((n + 1) mod 3000); init P(0);"
    assert reduce_process(as_lps(text), resources=BUILTIN).result == Size(3000, 3000)
    assert len(begun) == 1


@pytest.mark.parametrize(("most_cases", "last_summands"), [(100, 2), (0, 1)])
def test_the_whole_moves_on_to_summands_without_clusters(most_cases, last_summands, monkeypatch):
    monkeypatch.setattr(budgets, "SAMPLE_STATES", 50)
    monkeypatch.setattr(budgets, "FIRST_SECONDS", 60)
    monkeypatch.setattr(budgets, "HEAD_START_SECONDS", 60)
    monkeypatch.setattr(normalise, "_MOST_CASES", most_cases)
    monkeypatch.setattr(normalise, "_CASES_PER_SUMMAND", 0)
    used, switch = [], Exploration.switch
    monkeypatch.setattr(
        Exploration, "switch", lambda self, to: used.append(len(to.summands)) or switch(self, to)
    )
    text = """act a: Bool; proc P(m, n: Nat) = sum e: Bool. a(if(e, m, n) == 0)
        . P(if(e, (m + 1) mod 30, m), if(e, n, (n + 1) mod 7)); init P(0, 0);"""
    report = reduce_process(as_lps(text), cut=Cut(whole=True), resources=BUILTIN)
    assert (report.product, used[0], used[-1]) == (Size(210, 420), 1, last_summands)


def switches(count):
    names = [f"x{i}" for i in range(count)]
    steps = " + ".join(f"{x} -> off . P({x} = false) + !{x} -> on . P({x} = true)" for x in names)
    initial = ", ".join(["false"] * count)
    return f"act on, off; proc P({', '.join(names)}: Bool) = {steps}; init P({initial});"


def test_components_that_never_synchronise_are_grouped():
    report = reduce_process(as_lps(switches(40)), resources=Resources(engine="builtin", timeout=60))
    assert report.result == Size(41, 80)
    assert report.peak_states < 2**18


def test_flags_in_one_function_are_unfolded_and_grouped():
    text = """act on, off; proc P(f: Nat -> Bool) =
          sum i: Nat. (i < 30 && f(i)) -> off . P(f[i -> false])
        + sum i: Nat. (i < 30 && !f(i)) -> on . P(f[i -> true]);
        init P(lambda i: Nat. false);"""
    report = reduce_process(as_lps(text), resources=Resources(timeout=60))
    assert (report.result, report.unfolded) == (Size(31, 60), ("f",))


def test_a_heuristic_whose_cut_of_the_leaves_is_hopeless_cuts_the_process_as_written(caplog):
    text = f"""map weight: List(Bool) -> Nat; put: List(Bool) # Nat -> List(Bool);
        var x: Bool; l: List(Bool); k: Nat;
        eqn weight([]) = 0; weight(x |> l) = if(x, 1, 0) + weight(l);
            put(x |> l, k) = if(k == 0, true |> l, x |> put(l, Int2Nat(k - 1)));
        act a, b;
        proc P(row: List(Bool), t: Bool) = b . P(t = !t)
          + sum i: Nat. (i < 24 && !(row . i) && weight(row) < 2) -> a . P(row = put(row, i));
        init P([{", ".join(["false"] * 24)}], true);"""
    resources = Resources(engine="builtin", timeout=60)
    with caplog.at_level(logging.DEBUG):
        report = reduce_process(
            as_lps(text), cut=Cut(partition="dependency"), resources=resources, fallback=False
        )
    assert "the race is over" in caplog.text
    assert (report.result, report.unfolded) == (Size(3, 5), ())


def test_keep_is_the_complement_of_tau():
    model, options = EXAMPLES / "abp.lps", {"equivalence": "branching-bisim"}
    first, *others = dict.fromkeys(label.name for label in load(model).action_labels)
    kept = reduce_process(model, keep=[first], resources=BUILTIN, **options)
    assert kept.result == reduce_process(model, tau=others, resources=BUILTIN, **options).result
    assert kept.result != reduce_process(model, resources=BUILTIN, **options).result
    assert reduce_process(model, keep=[], resources=BUILTIN, **options).result == Size(1, 0)


def test_costs_past_the_range_of_a_float_are_merely_hopeless():
    names = [f"x{i}" for i in range(150)]
    total = " + ".join(names)
    updates = ", ".join(f"({total} + {i} * {x} + 1) mod 1009" for i, x in enumerate(names))
    text = f"""act a; proc P({", ".join(names)}: Nat) = a . P({updates});
        init P({", ".join(["0"] * 150)});"""
    process = parse(text)
    values = tuple(range(1009))
    census = Census(process.parameters, Sample(1009, lambda p, stride: (values, values), None))
    singles = tuple((parameter,) for parameter in process.parameters)
    assert CostModel(process, census).estimate(singles, no_pulse) == 10**18


@pytest.mark.parametrize("equivalence", ["bisim", "dpbranching-bisim"])
def test_groups_shrink_the_product_and_never_outgrow_it(monkeypatch, equivalence):
    def report():
        cut = Cut(partition="dependency")
        model = EXAMPLES / "connect_four.mcrl2"
        return reduce_process(model, cut=cut, resources=BUILTIN, equivalence=equivalence)

    monkeypatch.setattr(budgets, "FIRST_PRODUCT_STATES", 10**9)
    flat = report()
    monkeypatch.setattr(budgets, "FIRST_PRODUCT_STATES", 256)
    grouped = report()
    assert (bool(flat.groups), bool(grouped.groups)) == (False, True)
    assert grouped.result == flat.result
    assert grouped.peak_states < flat.peak_states


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("equivalence", "size"),
    [("bisim", Size(2, 3)), ("branching-bisim", Size(1, 1)), ("dpbranching-bisim", Size(1, 2))],
)
def test_divergence_across_components(engine, equivalence, size):
    text = """act a, h;
        proc P(x, y: Bool) = (x && !y) -> h . P(false, true) + (y && !x) -> h . P(true, false)
                           + x -> a . P();
        init P(true, false);"""
    assert reduced(text, "x", engine=engine, equivalence=equivalence, tau=["h"]).result == size


@pytest.mark.toolset
@pytest.mark.parametrize("name", ["out.lts", "out.aut"])
@pytest.mark.parametrize("final_minimise", [True, False])
def test_the_output_is_what_the_toolset_computes(tmp_path, name, final_minimise):
    model, whole = EXAMPLES / "scheduler.lps", f"whole{name[3:]}"
    reduce_process(
        model, tmp_path / name, cut=Cut(partition="process"), final_minimise=final_minimise
    )
    subprocess.run(["lps2lts", model, whole], cwd=tmp_path, check=True)
    verdict = subprocess.run(
        ["ltscompare", "-ebisim", name, whole], cwd=tmp_path, capture_output=True
    )
    assert verdict.stdout.split()[-1] == b"true"


@pytest.mark.toolset
def test_an_empty_list_that_txt2lps_leaves_untyped(tmp_path):
    text = (
        "act a: Nat; proc P(b: Bool, n: Nat) = (n < 3) -> a(#[]) . P(!b, n + 1); init P(true, 0);"
    )
    (tmp_path / "model.txt").write_text(text)
    subprocess.run(["txt2lps", "model.txt", "model.lps"], cwd=tmp_path, check=True)
    report = reduce_process(tmp_path / "model.lps", cut=Cut(parameters=[["b"]]), verify=True)
    assert (report.result, report.verified) == (Size(4, 3), True)


def test_values_that_go_round_the_components_one_at_a_time(monkeypatch):
    monkeypatch.setattr(budgets, "ROUNDS", 1)
    text = "act a: Bool; proc P(m, n: Nat) = a(m == 0) . P(n, (m + 1) mod 20); init P(0, 0);"
    assert reduced(text, "m").result == Size(40, 40)


def test_a_condition_of_ten_thousand_conjuncts(tmp_path):
    condition = " && ".join(f"{'nm'[i % 2]} != {i + 10}" for i in range(10_000))
    text = f"""act a: Nat; proc P(n, m: Nat) = ({condition}) -> a(m) . P((n + 1) mod 3, n);
        init P(0, 0);"""
    (tmp_path / "model.mcrl2").write_text(text)
    report = reduce_process(tmp_path / "model.mcrl2", cut=Cut(parameters=[["n"]]), fallback=False)
    assert report.result == Size(4, 4)
