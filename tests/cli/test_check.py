"""`mcrl2-cleave check`, as a user sees it."""

import json
import re
from pathlib import Path

import pytest
from command_line import BUILTIN, run_process, tool, write

from mcrl2_cleave.check import scheduler
from mcrl2_cleave.formats.lts import read_lts

# It counts to three, with a hidden step after each tick, and may ring instead of the last.
CLOCK = """act tick: Nat; ring, bell, never;
proc P(n: Nat, busy: Bool) =
     (n < 3 && !busy) -> tick(n) . P(n + 1, true)
   + busy -> tau . P(n, false)
   + (n == 2 && !busy) -> bell|ring . P(n, false);
init P(0, false);"""
TO_THE_END = ["tick(0)", "tau", "tick(1)", "tau", "tick(2)", "tau"]


@pytest.fixture(autouse=True)
def clock(folder):
    write("clock.mcrl2", CLOCK)


def answers(outcome):
    return [tuple(line.split()) for line in outcome.out.splitlines()]


def verdicts():
    return {v["name"]: v for v in json.loads(Path("report.json").read_text())["verdicts"]}


@pytest.mark.usefixtures("no_toolset")
def test_no_property_needs_the_toolset(cli):
    write("some.mcf", "exists k: Nat. <true* . tick(k) . tau . bell|ring>val(k > 0)")
    options = ["--deadlock", "--action=never,ring", "--report=report.json"]
    outcome = cli("check", "clock.mcrl2", "some.mcf", *options)
    assert [answer for _, answer in answers(outcome)] == ["false", "false", "true"]
    assert outcome.status == 4
    assert "solved by builtin, its proof verified\n" in outcome.err
    assert verdicts()["no-deadlock"]["trace"] == TO_THE_END
    assert verdicts()["no-action:never,ring"]["trace"] == [*TO_THE_END[:4], "bell|ring"]
    assert "    tick(2)  n = 3, busy = true\n    tau      busy = false\n" in outcome.err
    assert "  deadlock: n = 3, busy = false\n" in outcome.err


def test_the_status_says_whether_all_hold(cli):
    assert cli("check", *BUILTIN, "clock.mcrl2", "--action=never").status == 0
    assert cli("check", *BUILTIN, "clock.mcrl2", "--action=never", "--deadlock").status == 4
    assert cli("check", *BUILTIN, "abp.lps", "--deadlock").out == "no-deadlock true\n"


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        ("clock.mcrl2", 2, "there is nothing to check"),
        ("some.mcf clock.mcrl2", 2, "the model comes first"),
        ("clock.mcrl2 --action=,", 2, "--action needs at least one name"),
        ("clock.mcrl2 --action=rign", 1, "did you mean ring?"),
        ("clock.mcrl2 --action=tau", 1, "use the formula [true* . tau]false"),
        ("clock.mcrl2 .", 1, "has no .mcf files"),
        ("clock.mcrl2 absent.mcf", 1, "cannot read absent.mcf"),
        ("clock.mcrl2 --deadlock --evidence=abp.lps", 1, "cannot make the folder"),
    ],
)
def test_wrong_questions(cli, arguments, status, complaint):
    assert complaint in cli("check", *BUILTIN, *arguments.split()).complaint(status)


def test_a_mistake_is_reported_first_and_the_rest_is_answered(cli):
    Path("more").mkdir()
    write("more/a.1.mcf", "[true* . tick(3)]false")
    write("more/b.mcf", "% fine so far\n<true* . tock>true")
    Path("more/c.mcf").write_bytes("% é\r\n<tick(1)>true\r\n".encode("utf-16"))
    write("c.mcf", "map K: Nat; eqn K = 2; form <true* . tick(K)>true;")
    outcome = cli("check", *BUILTIN, "clock.mcrl2", "more", "c.mcf", "--report=report.html")
    assert answers(outcome) == [
        ("a.1", "true"),
        (str(Path("more/c.mcf")), "false"),
        ("c.mcf", "true"),
    ]
    assert outcome.status == 1
    assert outcome.err.index("b.mcf:2:10: the action `tock`") < outcome.err.index("a.1: true")
    assert "2 true, 1 false, 1 undecided" in Path("report.html").read_text()


@pytest.mark.toolset
@pytest.mark.parametrize("engine", ["auto", "mcrl2"])
def test_evidence_is_a_trace_where_it_can_be(cli, engine):
    write("late.mcf", "[true*]forall k: Nat. [tick(k)]val(k < 2)")
    write("rings.mcf", "<true* . ring|bell>true")
    write("ends.mcf", "mu X. [true]X")
    write("forever.mcf", "<true* . tick(2) . true* . tick(0)>true")
    write("start.mcf", "<never>true")
    options = [f"--engine={engine}", "--evidence=out", "--report=report.json"]
    assert cli("check", "clock.mcrl2", ".", *options).status == 4
    assert tool("tracepp", "out/late.trc").decode().split() == TO_THE_END[:5]
    assert tool("tracepp", "out/rings.trc").decode().split() == [*TO_THE_END[:4], "bell|ring"]
    assert tool("tracepp", "out/start.trc").split() == []
    assert tool("tracepp", "out/ends.trc").decode().split() == [*TO_THE_END[:4], "bell|ring"]
    states = tool("tracepp", "-fstates", "out/late.trc").decode()
    assert re.findall(r"\((\d),(true|false)\)", states)[-2:] == [("2", "false"), ("3", "true")]
    with open("out/forever.lts", "rb") as stream:
        assert read_lts(stream, "evidence").space.lts.transitions > 0


def test_it_says_what_forced_the_equivalence(cli):
    write("next.mcf", "[true*]\n[tick(0) . tick(1)]false")
    write("alive.mcf", "[true* . tick(2)]<true>true")
    outcome = cli("check", *BUILTIN, "clock.mcrl2", ".", "--report=report.json")
    assert answers(outcome) == [("alive", "true"), ("next", "true")]
    assert "with tick(1) strong, as `[tick(0) . tick(1)]` on line 2" in outcome.err
    assert verdicts()["next"]["kept"] == ["tick(0)", "tick(1)"]
    assert verdicts()["alive"]["equivalence"] == "bisim"


@pytest.mark.toolset
def test_the_toolset_may_read_what_we_cannot(cli):
    write("deep.mcf", "!" * 210 + "<tick(0) . tau . tick(1)>true")
    outcome = cli("check", *BUILTIN, "clock.mcrl2", "deep.mcf")
    assert (outcome.out, "nothing is hidden" in outcome.err) == ("deep true\n", True)


@pytest.mark.toolset
def test_a_formula_without_end_does_not_hold_up_the_others(cli, monkeypatch):
    monkeypatch.setattr(scheduler, "_SECONDS_AT_FIRST", 1.0)
    write("a.mcf", "nu X(k: Nat = 0). X(k + 1)")
    write("b.mcf", "val(head([]) == 1)")
    write("c.mcf", "true")
    outcome = cli("check", *BUILTIN, "-j1", "--timeout=3", "clock.mcrl2", ".")
    assert (outcome.status, outcome.out) == (1, "c true\n")
    assert "a is undecided: the time limit" in outcome.err
    assert "b is undecided: pbessolve fails" in outcome.err


@pytest.mark.toolset
def test_formulas_are_jobs_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    write("a.mcf", "<true* . tick(2)>true")
    write("b.mcf", "<true* . tick(3)>true")
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        options = ["--scheduler", cluster.scheduler_address, "--evidence=out", "--timeout=100"]
        outcome = run_process("check", *options, "clock.mcrl2", ".")
        assert outcome.out == "a true\nb false\n", outcome.err
        assert tool("tracepp", "out/a.trc").decode().split() == TO_THE_END[:5]
        assert cluster.scheduler.n_tasks >= 2


@pytest.mark.toolset
def test_doctor_tries_the_solvers(cli):
    rows = [line.split() for line in cli("doctor").out.splitlines()]
    assert ["formulas", "works"] in rows
