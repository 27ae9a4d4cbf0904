"""Who solves and who confirms, stopping early, and reading formulas as lps2pbes does."""

import io
from dataclasses import replace

import pytest

from mcrl2_cleave import Resources, check_process
from mcrl2_cleave.check import decision, pbessolve, scheduler
from mcrl2_cleave.check.evidence import finder
from mcrl2_cleave.solve import positions

LIGHT = "act on, off; proc P(b: Bool) = b -> off . P(!b) + !b -> on . P(!b); init P(false);"
TALLY = """act up, mark, halt;
proc P(n: Nat) = (n != 900) -> up . P(n + 1) + (n mod 7 == 6) -> mark . P(n)
               + (n == 900) -> halt . P(n + 1);
init P(0);"""
WITH_AND_WITHOUT = ["builtin", pytest.param("auto", marks=pytest.mark.toolset)]


@pytest.fixture
def check(tmp_path):
    def run(model, *texts, engine="builtin", timeout=30, **more):
        files = [tmp_path / f"f{number}.mcf" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text)
        resources = Resources(engine=engine, timeout=timeout)
        return check_process(
            io.BytesIO(model.encode()), files, resources=resources, **more
        ).verdicts

    return run


@pytest.fixture
def long_allowance(monkeypatch):
    """On a busy machine, pbessolve may take longer than it is normally given."""
    monkeypatch.setattr(pbessolve, "allowance", lambda run: 30.0)


@pytest.mark.toolset
@pytest.mark.usefixtures("long_allowance")
@pytest.mark.parametrize(
    ("engine", "solver", "confirmed_by"),
    [
        ("auto", "builtin", ("verifier", "pbessolve")),
        ("builtin", "builtin", ("verifier",)),
        ("mcrl2", "pbessolve", ()),
    ],
)
def test_each_verdict_says_who_solved_and_who_confirmed(check, engine, solver, confirmed_by):
    # pbessolve takes neither a modality of mere data nor two fixed points of one name as written.
    texts = "[val(true)]<off>true", "nu X. (<true>X && !mu X. (<off>false || <on>X))"
    verdicts = check(LIGHT, *texts, engine=engine)
    assert {(v.holds, v.solver, v.confirmed_by) for v in verdicts} == {(True, solver, confirmed_by)}


@pytest.fixture
def lying_solver(monkeypatch):
    solve = decision.solve

    def lying(*arguments):
        solution = solve(*arguments)
        return replace(solution, winner=1 - solution.winner)

    monkeypatch.setattr(decision, "solve", lying)


@pytest.mark.usefixtures("lying_solver")
def test_the_verifier_catches_a_broken_solver(check, monkeypatch):
    monkeypatch.setattr("mcrl2_cleave.jobs.resources.find_toolset", lambda path: None)
    (verdict,) = check(LIGHT, "[true*]<true* . on>true")
    assert (verdict.holds, "proof is wrong" in verdict.error) == (None, True)


@pytest.mark.toolset
@pytest.mark.usefixtures("lying_solver")
def test_pbessolve_takes_over_from_a_broken_solver(check):
    (verdict,) = check(LIGHT, "[true*]<true* . on>true")
    assert (verdict.holds, verdict.solver) == (True, "pbessolve")


@pytest.mark.toolset
@pytest.mark.usefixtures("long_allowance")
def test_pbessolve_catches_wrong_equations(check, monkeypatch, caplog):
    """The verifier takes the equations on trust."""
    priorities_of = positions.priorities_of
    monkeypatch.setattr(
        positions, "priorities_of", lambda s: {k: p + 1 for k, p in priorities_of(s).items()}
    )
    (verdict,) = check(LIGHT, "nu X. <true>X", engine="auto")
    assert (verdict.holds, verdict.solver) == (True, "pbessolve")
    assert "pbessolve and the built-in solver disagree" in caplog.text


@pytest.mark.toolset
def test_what_cannot_be_grounded_goes_to_pbessolve(check):
    (verdict,) = check(LIGHT, "forall r: Real. <on>val(r == r)")
    assert (verdict.holds, verdict.solver) == (True, "pbessolve")


@pytest.mark.parametrize("engine", WITH_AND_WITHOUT)
def test_a_part_of_an_endless_state_space_settles_formulas(check, engine):
    texts = "<true* . halt>true", "[true* . mark]mu X. [!up]X", "[true* . halt . up]false"
    reaches, insists, rests = check(TALLY, *texts, engine=engine)
    assert (reaches.holds, reaches.reduced, reaches.explored.states > 900) == (True, None, True)
    assert (insists.holds, insists.trace, insists.loop) == (False, (*["up"] * 6, "mark"), 6)
    assert rests.holds is False


@pytest.mark.parametrize("engine", WITH_AND_WITHOUT)
def test_a_deadlock_is_found_among_endless_states(check, engine):
    model = """act up, jam;
    proc P(n: Nat, ok: Bool) = ok -> up . P(n + 1, ok) + (ok && n == 2) -> jam . P(n, false);
    init P(0, true);"""
    (verdict,) = check(model, engine=engine, deadlock=True)
    assert (verdict.holds, verdict.trace) == (False, ("up", "up", "jam"))


def test_a_trace_that_is_at_hand_does_not_wait_for_a_formula_without_end(check, monkeypatch):
    monkeypatch.setattr(scheduler, "_SECONDS_AT_FIRST", 0.3)
    refuted, endless = check(TALLY, "[true* . mark]false", "[true*]<true>true", timeout=2)
    assert (refuted.holds, refuted.trace, endless.holds) == (False, (*["up"] * 6, "mark"), None)


def test_no_part_settles_what_is_about_all_states(check):
    texts = "[true*]<true>true", "[true*][halt . halt]false"
    verdicts = check(TALLY, *texts, timeout=1)
    assert [verdict.holds for verdict in verdicts] == [None, None]
    assert all(len(v.error) < 100 and "time limit of 1 s" in v.error for v in verdicts)
    assert verdicts[1].error.endswith("before its turn")


@pytest.mark.toolset
def test_lps2pbes_answers_where_nothing_can_be_explored(check):
    model = "act take: Nat; proc P(n: Nat) = sum k: Nat. take(k) . P(k); init P(0);"
    (verdict,) = check(model, "<take(3) . take(4)>true", engine="auto")
    assert (verdict.holds, verdict.solver, verdict.reduced) == (True, "pbessolve", None)


@pytest.mark.toolset
def test_a_formula_that_we_cannot_read_and_that_adds_data_goes_to_lps2pbes(check):
    deep = "<on>" + "!!" * 110 + "val(ready)"
    (verdict,) = check(LIGHT, f"map ready: Bool; eqn ready = true; form {deep};", engine="auto")
    assert (verdict.holds, verdict.solver, verdict.reduced) == (True, "pbessolve", None)


def test_all_verdicts_come_before_any_evidence_and_outlast_its_failure(check, monkeypatch, caplog):
    events = []

    def exhausting(*arguments):
        events.append("evidence")
        raise MemoryError

    def interim(report):
        events.append([verdict.holds for verdict in report.verdicts])

    monkeypatch.setattr(finder, "counterexample_in", exhausting)
    announced = []
    verdicts = check(
        LIGHT, "[on]false", "[true* . off]false", interim=interim, announce=announced.append
    )
    assert events == [[False, None], [False, False], "evidence", "evidence"]
    assert (tuple(announced), "gave up on a trace" in caplog.text) == (verdicts, True)


@pytest.mark.parametrize("engine", WITH_AND_WITHOUT)
@pytest.mark.parametrize(
    ("model", "text", "holds"),
    [
        (
            "sort K; cons low, top: K; var k: K; eqn k == top = true; top == low = false;"
            "act see: K; proc P = see(low) . P; init P;",
            "<see(top)>true",
            True,
        ),
        (
            "sort K; cons old: K; act see: K; proc P = sum k: K. see(k) . P; init P;",
            "cons new: K; eqn old == new = false; new == old = false; form <see(new)>true;",
            True,
        ),
        (
            "map size: Pos; act big; proc P = (size > 5) -> big . P; init P;",
            "eqn size = 4; form <big>true;",
            False,
        ),
        ("act rhead: List(Bool); go; proc P = go . P; init P;", "<rhead([false, true])>true", True),
    ],
    ids=["label == pattern", "a new constructor", "a constant of the model", "a standard mapping"],
)
def test_formulas_mean_what_they_do_to_lps2pbes(check, engine, model, text, holds):
    assert check(model, text, engine=engine)[0].holds is holds


@pytest.mark.parametrize("engine", WITH_AND_WITHOUT)
def test_what_is_no_untimed_formula_is_refused(check, engine):
    verdicts = check(
        LIGHT, "<on @ 2>true", "% @ is no matter here\ndelay", "[nil]false", engine=engine
    )
    assert [verdict.holds for verdict in verdicts] == [None] * 3
    assert ["is timed" in verdict.error for verdict in verdicts] == [True, True, False]
    assert "write `false*`" in verdicts[2].error


@pytest.mark.parametrize(
    ("text", "never"),
    [
        ("[true* . (say(1) || say(2))]<true* . hush>true", ()),
        ("[true* . say(7)]<true>true", ("say(7)",)),
        ("[(!say(3))* . shout]false", ("say(3)", "shout")),
        ("forall k: Nat. [true* . whisper(k) . hush|hush]false", ("whisper(_)", "hush|hush")),
    ],
)
def test_an_action_that_never_happens_draws_a_warning(check, caplog, text, never):
    model = """act say, whisper: Nat; hush, shout;
    proc P(n: Nat) = (n < 3) -> say(n) . P(n + 1) + (n == 3) -> hush . P(0)
                   + (n > 3) -> shout . P(n);
    init P(0);"""
    (verdict,) = check(model, text)
    assert set(verdict.never_happens) == set(never)
    assert ("never happen" in caplog.text) == bool(never)


def test_evidence_that_is_out_of_date_goes_and_other_files_stay(check, tmp_path):
    out = tmp_path / "out"

    def files_after(text):
        check(LIGHT, text, evidence=out)
        return sorted(file.name for file in out.iterdir())

    assert files_after("[true* . off]false") == ["f0.trc"]
    assert files_after("[true*]<true>true") == ["f0.lts"]
    assert files_after("<typo>true") == []
    (out / "f0.lts").write_bytes(b"the user's own")
    assert files_after("[true* . off]false") == ["f0.lts", "f0.trc"]
