"""Traces of processes that are far too large to explore."""

import io
import logging

import pytest

from mcrl2_cleave import Cut, Resources, check_process
from mcrl2_cleave.check import replaying, tracing
from mcrl2_cleave.check.replaying import ReplayError, Stride, follow
from mcrl2_cleave.check.searching import Pursuit
from mcrl2_cleave.check.systems import Unexplored
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.logic.formula import deadlock_freedom
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.refutation import Refuter
from mcrl2_cleave.lps.specification import Action, ActionLabel
from mcrl2_cleave.lts.pulse import no_pulse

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
    monkeypatch.setattr(tracing, "_VISITS_IN_BREADTH", 100)


@pytest.mark.parametrize("question", [{"deadlock": True}, {"actions": ["alarm"]}])
def test_hidden_steps_come_back_without_detours(question):
    (verdict,) = check_process(stream(PANEL), cut=APART, resources=BUILTIN, **question).verdicts
    assert (verdict.holds, verdict.reduced.states <= 2) == (False, True)
    assert (sorted(verdict.trace), verdict.trace[-1]) == (SHORTEST, "alarm")


@pytest.mark.toolset
def test_a_formula_steers_the_search(tmp_path):
    formula = tmp_path / "it.mcf"
    formula.write_text("[true*]forall v: Nat. [turn(5, v) . true*](<alarm>true => val(v < 9))")
    (verdict,) = check_process(stream(PANEL), formula, cut=APART).verdicts
    assert sorted(verdict.trace) == sorted([*SHORTEST, "turn(5, 9)"])


def test_the_first_hit_ends_an_endless_exploration():
    text = "act up, stop; proc P(n: Nat) = up . P(n + 1) + (n == 300) -> stop . P(n); init P(0);"
    (verdict,) = check_process(stream(text), actions=["stop"], resources=BUILTIN).verdicts
    assert (verdict.holds, verdict.reduced) == (False, None)
    assert verdict.trace == (*["up"] * 300, "stop")


def test_only_a_trace_of_the_process_is_replayed():
    text = "act a, b; proc P(n: Nat) = (n < 2) -> a . P(n + 1); init P(0);"
    process = read_specification(text, "process")
    refuter = Refuter(deadlock_freedom(), Matcher(process.data), (), dual=False)

    def replay(names):
        system = Unexplored(process)
        trace = [Stride((Action(ActionLabel(name)),), None) for name in names]
        return follow(Pursuit(system, refuter), system, trace, no_pulse)

    assert replay("aa").depth == 2
    for wrong in ("a", "ab"):
        with pytest.raises(ReplayError):
            replay(wrong)


@pytest.mark.toolset
def test_a_trace_that_lps2lts_disowns_is_not_shown(monkeypatch, caplog):
    steps_at = replaying.steps_at

    def of_another_process(tools, process, *rest):
        return steps_at(tools, process._replace(summands=process.summands[:1]), *rest)

    monkeypatch.setattr(replaying, "steps_at", of_another_process)
    text = "act a, b; proc P(n: Nat) = (n == 0) -> a . P(1) + (n == 1) -> b . P(2); init P(0);"
    with caplog.at_level(logging.WARNING):
        (verdict,) = check_process(stream(text), deadlock=True).verdicts
    assert (verdict.holds, verdict.trace) == (False, None)
    assert "disagree on the steps along the trace" in caplog.text
