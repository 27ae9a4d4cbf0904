"""Paths and cycles, the part of the formula that fails, and the values on the way."""

import io
import os

import pytest
from command_line import EXAMPLES
from random_systems import MATCHER, MEANING, random_cases

from mcrl2_cleave import Resources, check_process
from mcrl2_cleave.check.evidence.counterexample import counterexample_in
from mcrl2_cleave.check.evidence.values import ParameterNames
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.solve.positions import Grounding
from mcrl2_cleave.solve.solution import solve

SEEDS = int(os.environ.get("MCRL2_CLEAVE_SOLVER_SEEDS", "120"))

# Two clients ask for one printer. It may jam for good, and a client may give up and ask again.
PRINTER = """sort Client = struct one | two;
act ask, print, give_up: Client; jam, poll;
proc P(first, second, jammed: Bool) =
    !first -> ask(one) . P(first = true) + !second -> ask(two) . P(second = true)
  + (first && !jammed) -> print(one) . P(first = false)
  + (second && !first && !jammed) -> print(two) . P(second = false)
  + (first && second && !jammed) -> jam . P(jammed = true)
  + jammed -> poll . P();
init P(false, false, false);"""


@pytest.fixture
def verdict_of(tmp_path):
    def check(text, model=PRINTER):
        (file := tmp_path / "it.mcf").write_text(text)
        source = io.BytesIO(model.encode()) if isinstance(model, str) else model
        return check_process(source, file, resources=Resources(engine="builtin")).verdicts[0]

    return check


def test_every_path_is_one_of_the_system():
    cycles = paths = 0
    for text, formula, space in random_cases(range(SEEDS), systems=3):
        found = counterexample_in(solve(Grounding(formula, MATCHER), space, no_pulse), no_pulse)
        if found is not None:
            steps, loop, states = *found.path, found.path.states
            assert {(s, *step) for s, step in zip(states, steps, strict=False)} <= set(space.lts)
            assert loop is None or states[loop] == states[-1], text
            assert found.solution.holds == MEANING.holds(formula, space)
            cycles, paths = cycles + (loop is not None), paths + (loop is None and bool(steps))
    assert min(cycles, paths) > SEEDS // 10


def test_inevitability_gets_a_cycle_and_the_value_that_fails(verdict_of):
    text = "% Served?\n[true*] forall c: Client.\n  [ask(c)] mu X. [!print(c) && !jam]X"
    verdict = verdict_of(text)
    assert sorted(verdict.trace) == ["ask(one)", "ask(two)", "print(one)"]
    assert (verdict.trace[0], verdict.loop) == ("ask(two)", 1)
    assert (
        verdict.values[1]
        == verdict.values[-1]
        == {"first": "false", "second": "true", "jammed": "false"}
    )
    failure = verdict.failure
    assert (failure.kind, failure.text) == ("cycle", "mu X. [!print(c) && !jam]X")
    assert (failure.line, failure.column, failure.variables) == (3, 12, {"c": "two"})


def test_what_is_no_longer_possible(verdict_of):
    verdict = verdict_of("[true*](<true>true && forall c: Client. <true* . print(c)>true)")
    assert (len(verdict.trace), verdict.trace[-1], verdict.loop) == (3, "jam", None)
    assert (verdict.failure.kind, verdict.failure.text) == ("impossible", "<true* . print(c)>true")


@pytest.mark.parametrize(
    ("text", "part", "negated", "variables"),
    [
        ("[true*]forall c: Client. [print(c)]val(c == one)", "val(c == one)", False, {"c": "two"}),
        (
            "[true*]((<jam>true) => ([print(one)]false))",
            "(<jam>true) => ([print(one)]false)",
            0,
            {},
        ),
        ("[true*]!(<jam>true && <print(one)>true)", "!(<jam>true && <print(one)>true)", False, {}),
        ("!<true*>nu X. <poll>X", "nu X. <poll>X", True, {}),
        (
            "nu X(k: Nat = 0). val(k < 2) && [ask(one)]X(k + 1) && [!ask(one)]X(k)",
            "val(k < 2)",
            False,
            {"k": "2"},
        ),
    ],
)
def test_the_part_that_fails(verdict_of, text, part, negated, variables):
    failure = verdict_of(text).failure
    assert (failure.text, failure.negated, failure.variables) == (part, negated, variables)
    assert text[failure.column - 1 :].startswith(part)


def test_a_just_cycle_serves_every_process_that_can_move(verdict_of):
    """Three wheels turn, each at its own pace. No run is just unless all of them keep turning."""
    wheels = " + ".join(f"turn({i}) . P(w{i} = (w{i} + 1) mod {i + 2})" for i in range(3))
    model = f"act turn: Nat; proc P(w0, w1, w2: Nat) = {wheels}; init P(0, 0, 0);"
    text = "!(nu X. forall i: Nat. <turn(i)>true => <true* . turn(i)>X)"
    verdict = verdict_of(text, model)
    cycle = verdict.trace[verdict.loop :]
    assert (set(cycle), len(cycle) <= 36) == ({"turn(0)", "turn(1)", "turn(2)"}, True)


def test_a_game_has_only_a_branching_counterexample(verdict_of):
    verdict = verdict_of(
        "forall c: Client. val(c == two) => (mu X. <print(c)>true || <true>[true]X)"
    )
    assert (verdict.holds, verdict.trace, verdict.failure.variables) == (False, None, {"c": "two"})


def test_retransmissions_are_shown_although_they_were_hidden(verdict_of):
    verdict = verdict_of("[true* . accept(v1)]mu X. [!deliver(v1)]X", EXAMPLES / "abp.lps")
    assert (verdict.trace[0], verdict.reduced.states <= 3) == ("accept(v1)", True)
    assert len({tuple(state.values()) for state in verdict.values[verdict.loop :]}) > 2


@pytest.mark.parametrize(
    ("given", "processes"),
    [
        ("n busy", {"n": "n", "busy": "busy"}),
        ("cur_x cur_y", {"cur_x": "cur_x", "cur_y": "cur_y"}),
        ("top_left_P n_P", {"P": "top_left n"}),
        (
            "s1_K d_K s2_K d_K1 s3_my_L e_my_L",
            {"K 1": "s1_K d_K", "K 2": "s2_K d_K1", "my_L": "s3_my_L e"},
        ),
        ("n_A n_A1 m_B", {"A 1": "n_A", "A 2": "n_A1", "B": "m"}),
    ],
)
def test_parameters_go_by_the_names_that_were_written(given, processes):
    parameters = tuple(Variable(name, BOOL) for name in given.split())
    names = ParameterNames(LinearProcess(DataSpecification(), (), parameters, (), ()))
    assert {name: " ".join(own) for name, own in names.processes.items()} == processes
