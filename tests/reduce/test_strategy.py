"""What `reduce` chooses by itself, and how it composes."""

import dataclasses
import subprocess

import pytest
from models import BUILTIN, ENGINES, EXAMPLES, as_lps, reduced

from mcrl2_cleave import Cut, Resources, Size, reduce_process
from mcrl2_cleave.reduce.bound import learning
from mcrl2_cleave.reduce.compose import order as composing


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


def test_the_choice_is_repeatable():
    def report():
        return dataclasses.replace(
            reduce_process(EXAMPLES / "register.lps", resources=BUILTIN), seconds=0
        )

    assert report() == report()


@pytest.mark.parametrize("equivalence", ["bisim", "dpbranching-bisim"])
def test_groups_shrink_the_product_and_never_outgrow_it(monkeypatch, equivalence):
    def report():
        cut = Cut(partition="dependency")
        model = EXAMPLES / "connect_four.mcrl2"
        return reduce_process(model, cut=cut, resources=BUILTIN, equivalence=equivalence)

    monkeypatch.setattr(composing, "_FIRST_STATES", 10**9)
    flat = report()
    monkeypatch.setattr(composing, "_FIRST_STATES", 256)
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
    monkeypatch.setattr(learning, "_ROUNDS", 1)
    text = "act a: Bool; proc P(m, n: Nat) = a(m == 0) . P(n, (m + 1) mod 20); init P(0, 0);"
    assert reduced(text, "m").result == Size(40, 40)


def test_a_condition_of_ten_thousand_conjuncts(tmp_path):
    condition = " && ".join(f"{'nm'[i % 2]} != {i + 10}" for i in range(10_000))
    text = f"""act a: Nat; proc P(n, m: Nat) = ({condition}) -> a(m) . P((n + 1) mod 3, n);
        init P(0, 0);"""
    (tmp_path / "model.mcrl2").write_text(text)
    report = reduce_process(tmp_path / "model.mcrl2", cut=Cut(parameters=[["n"]]), fallback=False)
    assert report.result == Size(4, 4)
