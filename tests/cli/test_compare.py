"""`mcrl2-cleave compare`."""

import json
from pathlib import Path

import pytest
from command_line import BUILTIN, EXAMPLES, files, tool, write

from mcrl2_cleave import Cut, InputError, compare_processes
from mcrl2_cleave.compare import difference
from mcrl2_cleave.compare.formulas import possibly
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.jobs import comparison_evidence

BUFFER = EXAMPLES / "buffer.mcrl2"
# After a coin, the one machine lets you choose, and the other has chosen as it heats.
LATE = """act coin, tea, coffee;
proc P(paid: Bool) = !paid -> coin . P(true) + paid -> tea . P(false) + paid -> coffee . P(false);
init P(false);"""
EARLY = """act coin, tea, coffee; heat, count: Nat;
proc P(s: Nat) = (s == 0) -> coin|count(1) . P(1) + (s == 1) -> heat(80) . P(2)
  + (s == 1) -> heat(95) . P(3) + (s == 2) -> tea . P(0) + (s == 3) -> coffee . P(0);
init P(0);"""
MACHINES = ("-e", "branching-bisim", "--tau", "heat,count", "early.mcrl2", "late.mcrl2")


@pytest.fixture(autouse=True)
def machines(folder):
    write("late.mcrl2", LATE), write("early.mcrl2", EARLY)


def aut(name, *steps):
    """From steps such as `0 a(1) 1`."""
    lines = [f'({s[0]},"{s[2:-2]}",{s[-1]})\n' for s in steps]
    return write(name, f"des (0,{len(steps)},10)\n{''.join(lines)}")


def explanation(cli, *arguments):
    outcome = cli("compare", *BUILTIN, *arguments, "--evidence", "out", "--report", "r.json")
    assert (outcome.status, outcome.out) == (4, "false\n"), outcome.err
    return json.loads(Path("r.json").read_text())["explanation"]


@pytest.mark.parametrize(
    ("equivalence", "status"), [("branching-bisim-gjkw", 0), ("dpbranching-bisim", 4), ("bisim", 4)]
)
def test_our_bisimilarities_need_no_toolset(cli, no_toolset, equivalence, status):
    outcome = cli("compare", "-e", equivalence, "abp.lps", BUFFER)
    assert (outcome.status, outcome.out) == (status, "false\n" if status else "true\n")
    assert "decided by builtin" in outcome.err


def test_the_other_relations_ask_for_the_toolset_at_once(cli, no_toolset):
    complaint = cli("compare", "-p", "weak-failures", "abp.lps", "missing.lps").complaint()
    assert "takes ltscompare" in complaint
    assert "-e dpbranching-bisim" in complaint


@pytest.mark.toolset
@pytest.mark.parametrize("engine", ["auto", "mcrl2"])
def test_a_preorder_has_a_direction(cli, engine):
    options = ["--engine", engine, "-p", "weak-failures", "--keep", "coin,tea,coffee", "-c"]
    assert cli("compare", *options, "late.mcrl2", "early.mcrl2").out == "true\n"
    outcome = cli("compare", *options, "early.mcrl2", "late.mcrl2")
    assert (outcome.status, outcome.out) == (4, "false\n")
    assert "decided by ltscompare" in outcome.err
    assert "in a stable state, and the right side cannot" in outcome.err
    assert "confirmed by check on both sides" in outcome.err


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("abp.lps", "buffer.aut"),
        ("abp.lts", BUFFER),
        ("abp.aut", "buffer.lts"),
        ("-", "buffer.lts"),
    ],
)
def test_any_two_formats_compare(cli, no_toolset, left, right):
    cli("reduce", "abp.lps", "abp.aut" if left == "abp.aut" else "abp.lts")
    cli("reduce", BUFFER, "buffer.aut" if right == "buffer.aut" else "buffer.lts")
    piped = Path("abp.lps").read_bytes()
    assert cli("compare", "-ebranching-bisim", left, right, stdin=piped).out == "true\n"


def test_a_trace_is_in_the_models_own_actions_and_check_confirms_the_formula(cli):
    found = explanation(cli, *MACHINES)
    assert found["trace"] in (["coin|count(1)", f"heat({degrees})"] for degrees in (80, 95))
    assert (found["side"], found["confirmed"]) == ("left", True)
    assert [Path(file).name for file in found["evidence"]] == ["difference.mcf", "difference.trc"]
    # The file needs no --tau, though only one side declares the hidden actions.
    assert cli("check", *BUILTIN, "early.mcrl2", "out/difference.mcf").status == 0
    assert cli("check", *BUILTIN, "late.mcrl2", "out/difference.mcf").status == 4


@pytest.mark.toolset
def test_the_toolset_reads_the_evidence(cli):
    steps = explanation(cli, *MACHINES)["trace"]
    assert tool("tracepp", "out/difference.trc").decode().split() == steps
    for model, verdict in (("early.mcrl2", b"true"), ("late.mcrl2", b"false")):
        equations = tool("lps2pbes", "-fout/difference.mcf", stdin=tool("mcrl22lps", model))
        assert tool("pbessolve", stdin=equations).split() == [verdict]


def test_a_value_that_one_side_does_not_know_gives_each_side_its_own_file(cli):
    wider = write("wider.mcrl2", BUFFER.read_text().replace("v1 | v2", "v1 | v2 | v3"))
    found = explanation(cli, "-e", "bisim", BUFFER, wider)
    assert (found["side"], found["trace"], found["confirmed"]) == ("right", ["accept(v3)"], True)
    assert cli("check", *BUILTIN, BUFFER, "out/difference.left.mcf").status == 4
    assert cli("check", *BUILTIN, wider, "out/difference.right.mcf").status == 0


def test_evidence_of_an_earlier_run_goes(cli):
    explanation(cli, *MACHINES)
    write("out/difference.left.mcf", "% mine")
    cli("compare", *BUILTIN, "-ebisim", "--evidence", "out", "late.mcrl2", "late.mcrl2")
    assert {name for name in files() if name.startswith("out/")} == {"out/difference.left.mcf"}


def test_an_action_of_one_side_draws_a_warning_unless_it_is_hidden(cli):
    options = [*BUILTIN, "-e", "bisim", "early.mcrl2", "late.mcrl2"]
    assert "warning: only early.mcrl2 declares heat;" in cli("compare", "--tau=count", *options).err
    assert "only early" not in cli("compare", "--tau=count,heat", *options).err
    assert "did you mean heat?" in cli("compare", "--tau=haet", *options).complaint()


def test_labels_are_compared_as_they_read(cli):
    models = [
        write(f"{s}.mcrl2", f"act a, b: {s}; proc P = b(1)|a(2) . P; init P;")
        for s in ("Pos", "Nat")
    ]
    outcome = cli("compare", *BUILTIN, "-ebisim", *models)
    assert outcome.out == "true\n"
    assert "several sorts for a, b" in outcome.err
    assert cli("compare", *BUILTIN, "-ebisim", models[0], aut("x.aut", "0 a(2)|b(1) 0")).status == 0
    spaced = aut("l.aut", "0 a(1,2) 0"), aut("r.aut", "0 a(1, 2) 0")
    outcome = cli("compare", *BUILTIN, "-ebisim", *spaced)
    assert outcome.out == "false\n"
    assert "only in their spaces" in outcome.err


def test_a_wrong_formula_is_not_confirmed(cli, monkeypatch):
    wrong = difference.Difference("left", possibly([0]), None)
    monkeypatch.setattr(
        comparison_evidence, "find_difference", lambda *_: wrong._replace(side="right")
    )
    assert explanation(cli, *MACHINES)["confirmed"] is False


def test_a_verdict_is_not_lost_to_its_explanation(cli, monkeypatch):
    monkeypatch.setattr(comparison_evidence, "_SECONDS_AT_LEAST", -1)
    monkeypatch.setattr(comparison_evidence, "_TIMES_THE_VERDICT", -1)
    assert explanation(cli, *MACHINES) is None


@pytest.mark.toolset
def test_no_verdict_is_given_if_ltscompare_and_the_minimiser_disagree(cli, monkeypatch):
    monkeypatch.setattr(ToolsetEngine, "relates", lambda *_: False)
    same = aut("same.aut", "0 a 1")
    assert "disagree" in cli("compare", "-ebisim", same, same).complaint()


def test_the_reports(cli):
    left, right = aut("l.aut", "0 <b> 1", "1 a 1"), aut("r.aut", "0 <b> 1")
    cli("compare", *BUILTIN, "-ebisim", left, right, "--report=r.json", "--report=r.html")
    report, page = json.loads(Path("r.json").read_text()), Path("r.html").read_text()
    assert (report["version"], report["command"], report["holds"]) == (1, "compare", False)
    assert (report["equivalence"], report["preorder"]) == ("bisim", None)
    assert (report["explanation"]["trace"], report["explanation"]["confirmed"]) == (
        ["<b>", "a"],
        True,
    )
    assert report["left"]["reduced"] == {"states": 2, "transitions": 2}
    assert "<li>&lt;b&gt;</li><li>a</li>" in page
    assert "l.aut and r.aut" in page


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("abp.lps abp.lps", "give either -e EQUIVALENCE or -p PREORDER"),
        ("-e bisim -p sim abp.lps abp.lps", "give either"),
        ("-p bisim abp.lps abp.lps", "'bisim' is not one of"),
        ("-e bisim - -", "only one of LEFT and RIGHT"),
        ("-e bisim --counter-example-file=x abp.lps abp.lps", "--evidence DIR"),
    ],
)
def test_wrong_usage(cli, arguments, complaint):
    assert complaint in cli("compare", *arguments.split()).complaint(2)


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({}, "either an equivalence or a preorder"),
        ({"preorder": "failure"}, "did you mean failures"),
        ({"equivalence": "bisim", "cut": Cut(parameters=[["s"]])}, "parameters of their own"),
    ],
)
def test_wrong_arguments(keywords, complaint):
    with pytest.raises(InputError, match=complaint):
        compare_processes("early.mcrl2", "late.mcrl2", **keywords)
