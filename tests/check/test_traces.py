"""Traces of processes that are far too large to explore."""

import io
import logging

import pytest

from mcrl2_cleave import Cut, Resources, check_process
from mcrl2_cleave.check.evidence import lifting
from mcrl2_cleave.check.evidence.replay import ReplayError, Trace, replay
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.specification import Action, ActionLabel
from mcrl2_cleave.lps.terms import Number
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.reduce.authority import spot_check

BUILTIN = Resources(engine="builtin")
DIALS, STEPS = 12, 25
TURN = "(sum v: Nat. (v < 10 && n <= {most}) -> turn({i}, v) . P(d{i} = v))"
# Twelve dials of ten positions have nothing to do with a counter, until it stops them all.
PANEL = f"""act turn: Nat # Nat; step, alarm;
proc P({", ".join(f"d{i}: Nat" for i in range(DIALS))}, n: Nat) =
  {" + ".join(TURN.format(i=i, most=STEPS) for i in range(DIALS))}
  + (n < {STEPS}) -> step . P(n = n + 1)
  + (n == {STEPS} && d3 == 7) -> alarm . P(n = n + 1);
init P({"0, " * DIALS}0);"""
SHORTEST = sorted(["turn(3, 7)", *["step"] * STEPS, "alarm"])
APART = Cut(parameters=[[f"d{i}"] for i in range(DIALS)])


def stream(text):
    return io.BytesIO(text.encode())


@pytest.fixture(autouse=True)
def little_breadth(monkeypatch):
    monkeypatch.setattr(lifting, "_FIRST_SWEEP", Budget(states=100))


@pytest.mark.parametrize("question", [{"deadlock": True}, {"actions": ["alarm"]}])
def test_hidden_steps_come_back_without_detours(question):
    (verdict,) = check_process(stream(PANEL), cut=APART, resources=BUILTIN, **question).verdicts
    assert (verdict.holds, verdict.reduced.states <= 2) == (False, True)
    assert (sorted(verdict.trace), verdict.trace[-1]) == (SHORTEST, "alarm")


def test_a_formula_steers_the_search(tmp_path):
    formula = tmp_path / "it.mcf"
    formula.write_text("[true*]forall v: Nat. [turn(5, v) . true*](<alarm>true => val(v < 9))")
    (verdict,) = check_process(stream(PANEL), formula, cut=APART, resources=BUILTIN).verdicts
    assert sorted(verdict.trace) == sorted([*SHORTEST, "turn(5, 9)"])
    assert verdict.failure.variables == {"v": "9"}


def test_a_cycle_is_found_among_all_that_has_nothing_to_do_with_it(tmp_path):
    formula = tmp_path / "it.mcf"
    formula.write_text(f"[true* . {' . true* . '.join(['step'] * 20)}]mu X. [!alarm]X")
    (verdict,) = check_process(stream(PANEL), formula, cut=APART, resources=BUILTIN).verdicts
    assert (verdict.trace[:20], len(verdict.trace), verdict.loop) == (("step",) * 20, 21, 20)
    assert verdict.values[20] == verdict.values[21]


def test_the_point_of_no_return_is_found_where_all_goes_on_after_it(tmp_path):
    """The fuse blows by a hidden step, and the dials keep far too many states to explore."""
    text = PANEL.replace("alarm;", "alarm, blow;").replace("n: Nat)", "n: Nat, blown: Bool)")
    text = text.replace("-> alarm . P(n = n + 1);", "-> blow . P(blown = true) + ALARM;")
    text = text.replace("ALARM", "!blown -> alarm . P()").replace("0);", "0, false);")
    formula = tmp_path / "it.mcf"
    formula.write_text("[true*]<true* . alarm>true")
    (verdict,) = check_process(stream(text), formula, cut=APART, resources=BUILTIN).verdicts
    assert (verdict.trace[-1], len(verdict.trace) < 2 * len(SHORTEST)) == ("blow", True)
    assert (verdict.failure.kind, verdict.failure.text) == ("impossible", "<true* . alarm>true")


def test_the_first_hit_ends_an_endless_exploration():
    text = "act up, stop; proc P(n: Nat) = up . P(n + 1) + (n == 300) -> stop . P(n); init P(0);"
    (verdict,) = check_process(stream(text), actions=["stop"], resources=BUILTIN).verdicts
    assert (verdict.holds, verdict.reduced) == (False, None)
    assert verdict.trace == (*["up"] * 300, "stop")


def test_only_a_trace_of_the_process_is_replayed():
    text = "act a, b; proc P(n: Nat) = (n < 2) -> a . P(n + 1); init P(0);"
    process = read_specification(text, "process")

    def trace(names, values, loop=None):
        labels = tuple((Action(ActionLabel(name)),) for name in names)
        return Trace(labels, loop, tuple((Number(value, NAT),) for value in values))

    replay(trace("aa", [0, 1, 2]), process, None, no_pulse)
    for wrong in (
        trace("ab", [0, 1, 2]),
        trace("a", [1, 2]),
        trace("a", [0, 2]),
        trace("a", [0, 1], 0),
    ):
        with pytest.raises(ReplayError):
            replay(wrong, process, None, no_pulse)


@pytest.mark.toolset
def test_a_trace_that_lps2lts_disowns_is_not_shown(monkeypatch, caplog):
    steps_at = spot_check.steps_at

    def of_another_process(tools, process, *rest):
        return steps_at(tools, process._replace(summands=process.summands[:1]), *rest)

    monkeypatch.setattr(spot_check, "steps_at", of_another_process)
    text = "act a, b; proc P(n: Nat) = (n == 0) -> a . P(1) + (n == 1) -> b . P(2); init P(0);"
    with caplog.at_level(logging.WARNING):
        (verdict,) = check_process(stream(text), deadlock=True).verdicts
    assert (verdict.holds, verdict.trace) == (False, None)
    assert "disagree on the steps along the trace" in caplog.text
