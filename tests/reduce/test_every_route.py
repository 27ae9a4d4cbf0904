"""Inputs on which lps2lts, left to itself, would make the routes differ."""

import pytest
from models import ENGINES, as_lps

from mcrl2_cleave import Cut, Resources, Size, reduce_process
from mcrl2_cleave.engines.toolset.runner import ToolRun
from mcrl2_cleave.reduce import budgets

ROUTES = [Cut(), Cut(whole=True), Cut(parameters=[["t"]])]


def results(text, engine, folder, monkeypatch, jobs=2):
    """The size and the labels, by each route."""
    monkeypatch.setattr(budgets, "SAMPLE_STATES", 2)
    found, out = set(), folder / "out.aut"
    for cut in ROUTES:
        resources = Resources(engine=engine, jobs=jobs)
        report = reduce_process(as_lps(text), out, cut=cut, resources=resources, verify=True)
        assert report.verified
        labels = {line.split('"')[1] for line in out.read_text().splitlines()[1:]}
        found.add((report.result, *sorted(labels)))
    return found


@pytest.mark.parametrize("engine", ENGINES)
def test_ctau_is_an_ordinary_action(engine, tmp_path, monkeypatch):
    text = """act ctau, b; proc P(x, t: Bool) = x -> ctau . P(x = false) + b . P(t = !t);
        init P(true, true);"""
    assert results(text, engine, tmp_path, monkeypatch) == {(Size(2, 3), "b", "ctau")}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_rule_that_only_another_component_mentions(engine, tmp_path, monkeypatch):
    text = """act holds: Bool; grow;
        proc P(x: Bool, t: Set(Bool)) = sum s: Set(Bool). holds(true in s) . P(x = !x)
                                      + !(true in t) -> grow . P(t = t + {true});
        init P(true, {});"""
    expected = Size(2, 5), "grow", "holds(false)", "holds(true)"
    assert results(text, engine, tmp_path, monkeypatch) == {expected}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_global_set_has_one_value(engine, tmp_path, monkeypatch):
    text = """glob g: Set(Bool); act a: Bool; b;
        proc P(x, t: Bool) = a(x in g) . P(x = !x) + b . P(t = !t); init P(true, true);"""
    ((size, *_),) = results(text, engine, tmp_path, monkeypatch)
    assert size.transitions == 2 * size.states


@pytest.mark.toolset
@pytest.mark.parametrize("engine", ["auto", "mcrl2"])
def test_threads_do_not_multiply_a_label_that_holds_a_function(engine, tmp_path, monkeypatch):
    text = """act a: Bool -> Bool; proc P(n: Nat, t: Bool) =
        sum f: Bool -> Bool. (n < 900 || f(true)) -> a(f) . P((3 * n + if(f(t), 1, 2)) mod 701, t);
        init P(0, true);"""
    assert {size for size, *_ in results(text, engine, tmp_path, monkeypatch, 4)} == {Size(1, 4)}


@pytest.mark.toolset
def test_verifying_runs_lps2lts_again_and_plainly(monkeypatch, tmp_path):
    runs, start = [], ToolRun.__init__

    def spy(self, toolset, tool, arguments, folder):
        runs.extend([arguments] * (tool == "lps2lts"))
        start(self, toolset, tool, arguments, folder)

    monkeypatch.setattr(ToolRun, "__init__", spy)
    text = "act a; proc P(b: Bool) = a . P(!b); init P(true);"
    for _ in range(2):
        runs.clear()
        resources = Resources(jobs=4, work_dir=tmp_path)
        assert reduce_process(as_lps(text), resources=resources, verify=True).verified
        assert not any(word.startswith(("--cached", "--threads")) for word in runs[-1])
        assert "--rewriter=jitty" in runs[-1]
    assert len(runs) == 1
