"""lps2lts has the last word on what the built-in engine finds."""

import logging

import pytest
from models import EXAMPLES, as_lps, load, parse

from mcrl2_cleave import Cut, Resources, Size, reduce_process
from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.discovery import find_toolset
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.probe import steps_at
from mcrl2_cleave.errors import UndefinedConditionError
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority import components, whole
from mcrl2_cleave.reduce.authority.spot_check import spread_of

pytestmark = pytest.mark.toolset

WHEELS = """act turn: Bool; tick;
    proc P(n, m: Nat) = turn(n == 0) . P(n = (n + 1) mod 30) + tick . P(m = (m + 1) mod 4);
    init P(0, 0);"""
CUTS = {"whole": Cut(whole=True), "components": Cut(parameters=[["n"]])}
ONE_CORE = Resources(jobs=1)


@pytest.fixture
def too_large_to_repeat(monkeypatch):
    for module in (whole, components):
        monkeypatch.setattr(module, "seconds_for", lambda process, lts: 10**6)
    monkeypatch.setattr(budgets, "AUTHORITY_SECONDS", 20)
    monkeypatch.setattr(budgets, "PROBED_STATES", 1)


@pytest.fixture
def broken_evaluator(monkeypatch):
    """It misreads one number, so that the first wheel wraps round too early."""
    literal = Evaluator.literal

    def broken(evaluator, term):
        value = literal(evaluator, term)
        return 20 if type(value) is int and value == 30 else value

    monkeypatch.setattr(Evaluator, "literal", broken)
    assert reduce_process(as_lps(WHEELS), resources=Resources(engine="builtin")).result.states == 20


@pytest.mark.usefixtures("broken_evaluator")
@pytest.mark.parametrize("in_full", [True, False])
@pytest.mark.parametrize("route", CUTS)
def test_a_broken_evaluator_is_caught(route, in_full, request, caplog, monkeypatch):
    if not in_full:
        request.getfixturevalue("too_large_to_repeat")
        monkeypatch.setattr(budgets, "PROBED_STATES", 4)
    report = reduce_process(as_lps(WHEELS), cut=CUTS[route], resources=ONE_CORE)
    assert report.result == Size(30, 60)
    assert {report.explorer, *(c.engine for c in report.components)} - {None} == {"mcrl2"}
    (warning,) = [r.message for r in caplog.records if r.levelno == logging.WARNING]
    assert ("are not bisimilar" if in_full else "has the step") in warning


@pytest.mark.usefixtures("too_large_to_repeat")
def test_the_report_says_how_much_was_checked(caplog):
    report = reduce_process(as_lps(WHEELS), cut=CUTS["whole"], resources=ONE_CORE)
    assert (report.explorer, report.checked_states, report.product.states) == ("builtin", 20, 120)
    report = reduce_process(as_lps(WHEELS), cut=CUTS["components"], resources=ONE_CORE)
    assert [(c.engine, c.checked_states) for c in report.components] == [
        ("builtin", 30),
        ("builtin", 4),
    ]
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.mark.usefixtures("too_large_to_repeat")
def test_a_checked_whole_is_resumed_as_it_was_reported(tmp_path):
    resources = Resources(jobs=1, work_dir=tmp_path)
    first, again = [reduce_process(as_lps(WHEELS), resources=resources) for _ in range(2)]
    assert again.reason == "it was explored before" != first.reason
    assert (again.result, again.explorer, again.checked_states) == (Size(30, 60), "builtin", 20)


@pytest.mark.usefixtures("too_large_to_repeat")
def test_an_unfolding_is_checked_against_the_process_as_written(caplog):
    text = """act set: Nat; proc P(f: Nat -> Bool, s: Set(Nat)) =
        sum i: Nat. (i < 4 && !f(i)) -> set(i) . P(f[i -> true], s + {i});
        init P(lambda i: Nat. false, {});"""
    report = reduce_process(as_lps(text), cut=Cut(parameters=[["f_0"]]), fallback=False)
    assert (report.result, report.checked_states) == (Size(16, 32), 16)
    assert "disagree" not in caplog.text


def test_what_the_built_in_engine_refuses_goes_to_the_toolset():
    text = """sort D = struct d1 | d2; var l: List(D); eqn d1 |> d1 |> l = d1 |> l;
        act a: Nat; proc P(q: List(D)) = (#q < 3) -> a(#q) . P(q <| d1); init P([]);"""
    report = reduce_process(as_lps(text), resources=ONE_CORE)
    assert (report.result, report.explorer) == (Size(2, 2), "mcrl2")


def test_an_undefined_condition_deep_down_is_reported_at_once():
    text = """act a; proc P(n: Nat, q: List(Bool)) = (n < 300000 || head(q)) -> a . P(n + 1, q);
        init P(0, []);"""
    with pytest.raises(UndefinedConditionError, match="neither true nor false"):
        reduce_process(as_lps(text), cut=Cut(whole=True), resources=ONE_CORE)


@pytest.mark.parametrize("name", ["abp.lps", "register.lps"])
def test_probing_finds_the_steps_of_states_from_all_over(name):
    process = load(EXAMPLES / name)
    exploration = BuiltinEngine().begin(process)
    exploration.advance(Budget(states=5000), no_pulse, diversify=True)
    spread = spread_of(exploration, 0.5)
    valuations, steps = zip(*spread.states, strict=True)
    tools = ToolsetEngine(find_toolset())
    assert steps_at(tools, spread.process, valuations, None, no_pulse) == list(steps)


def test_a_spread_covers_a_summand_that_fires_once():
    text = (
        "act a, b; proc P(n: Nat) = (n < 9999) -> a . P(n + 1) + (n == 777) -> b . P(); init P(0);"
    )
    exploration = BuiltinEngine().begin(parse(text))
    exploration.advance(Budget(), no_pulse)
    states = [valuation[0].value for valuation, _ in spread_of(exploration, 0.1).states]
    assert 777 in states
    assert len({state // 2500 for state in states}) == 4
