import json
import re
import shlex
from pathlib import Path

import pytest
from command_line import ABP_SIZE, BUILTIN, EXAMPLES, bisimilar, files, tool, write


def test_reduce_prints_only_the_size_as_data(cli):
    outcome = cli("reduce", *BUILTIN, EXAMPLES / "chatroom.mcrl2")
    assert (outcome.status, outcome.out) == (0, "16 states, 144 transitions\n")
    assert re.search(r"^component 1 .*\ncomposition +16 +144 +16 +144$", outcome.err, re.M | re.S)
    assert "engine builtin" in outcome.err


@pytest.mark.parametrize("infile", [(), ("-",)])
@pytest.mark.parametrize(
    ("name", "size"), [("abp.lps", ABP_SIZE), ("machine.mcrl2", "6 states, 6 transitions\n")]
)
def test_standard_input_is_told_by_its_content(cli, infile, name, size):
    assert cli("reduce", *BUILTIN, *infile, stdin=Path(name).read_bytes()).out == size


def test_reduce_writes_to_a_file_or_to_standard_output(cli):
    for name in ("abp.aut", "abp.lts"):
        assert cli("reduce", *BUILTIN, "abp.lps", name)[:2] == (0, b"")
    assert re.match(r"des \(\d+, ?28, ?24\)", Path("abp.aut").read_text())
    assert cli("reduce", *BUILTIN, "abp.lps", "-").data == Path("abp.lts").read_bytes()


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ("-e branching-bisim", "3 states, 4 transitions\n"),
        ("-e branching-bisim --tau accept --tau=deliver", "1 states, 0 transitions\n"),
        ("-p *_Sender -p s2_Forward,f_Forward -s bit_Receiver", ABP_SIZE),
        ("--partition control-flow --no-fallback -j1 -Q10 -rjitty", ABP_SIZE),
        ("-camt -l0,1 -fx -ps1_Sender", ABP_SIZE),
    ],
)
def test_the_options_of_reduce(cli, options, size):
    outcome = cli("reduce", *BUILTIN, "--verify", *options.split(), "abp.lps")
    assert outcome.out == size
    assert outcome.err.rstrip().endswith(", verified")


def test_the_composition_can_be_left_unminimised(cli):
    outcome = cli("reduce", *BUILTIN, "--partition=process", "--no-final-minimise", "abp.lps")
    assert 24 < int(outcome.out.split()[0]) <= 74
    assert "not minimised" in outcome.err


def test_the_table_stays_short_for_many_components(cli):
    steps = " + ".join(f"a . P(x{i} = !x{i})" for i in range(40))
    names = ", ".join(f"x{i}" for i in range(40))
    write("many.mcrl2", f"act a; proc P({names}: Bool) = {steps}; init P({'true, ' * 39}true);")
    outcome = cli("reduce", *BUILTIN, *(f"-px{i}" for i in range(39)), "many.mcrl2")
    assert outcome.out == "1 states, 1 transitions\n"
    assert "35 more, at most" in outcome.err
    assert len(outcome.err.splitlines()) < 25


@pytest.mark.parametrize(
    ("line", "written"),
    [
        ("abp.lps l.lps r.lps", {"l.lps", "r.lps"}),
        ("l.lps r.lps", {"l.lps", "r.lps"}),
        ("abp.lps l.lps r.lps -o.", {"l.lps", "r.lps", "composition.mcrl2"}),
        ("--format mcrl2 --learning-time 5", {"left.mcrl2", "right.mcrl2", "composition.mcrl2"}),
        ("--components 3", {*(f"component{k}.lps" for k in (1, 2, 3)), "composition.mcrl2"}),
    ],
)
def test_where_split_writes(cli, line, written):
    before = files()
    outcome = cli(*BUILTIN, "--verify", *line.split(), stdin=Path("abp.lps").read_bytes())
    assert outcome[:2] == (0, b"")
    assert files() - before == written


@pytest.mark.parametrize(("suffix", "prefix"), [(".lts", ""), (".aut", "my_")])
def test_combine_undoes_split(cli, suffix, prefix):
    left, right = f"left{suffix}", f"right{suffix}"
    cli(*BUILTIN, "-pn", f"--prefix={prefix}", "machine.mcrl2")
    cli("reduce", *BUILTIN, "left.lps", left)
    cli("reduce", *BUILTIN, "right.lps", right)
    assert cli("combine", "-l", "-f", prefix, left, right, f"both{suffix}")[:2] == (0, b"")
    piped = cli("combine", "-f", prefix, left, "-", stdin=Path(right).read_bytes())
    assert piped.data == Path(f"both{suffix}").read_bytes()
    assert "6 states, 6 transitions" in piped.err


def test_combine_can_introduce_tags(cli):
    write("a.aut", 'des (0,1,2)\n(0,"a",1)\n')
    assert "--introduce-tags" in cli("combine", "a.aut", "a.aut").complaint()
    assert "4 states, 4 transitions" in cli("combine", "-t", "a.aut", "a.aut").err


def test_inspect_shows_options_that_reproduce_a_proposal(cli):
    write("primed.mcrl2", re.sub(r"\bn\b", "n'", Path("machine.mcrl2").read_text()))
    shown = cli("inspect", *BUILTIN, "primed.mcrl2").out
    assert re.search(r"^n' +\+\+\ns +\.\+$", shown, re.M)
    cheapest = json.loads(cli("inspect", *BUILTIN, "--json", "primed.mcrl2").out)["proposals"][0]
    assert f"  {shlex.join(cheapest['options'])}\n" in shown
    cli("reduce", *BUILTIN, *cheapest["options"], "--report=run.json", "primed.mcrl2")
    components = json.loads(Path("run.json").read_text())["components"]
    assert [component["parameters"] for component in components] == cheapest["groups"]


def test_inspect_takes_a_process_without_parameters(cli):
    outcome = cli("inspect", *BUILTIN, stdin=b"act a; proc P = a . P; init P;")
    assert outcome.out.startswith("0 parameters, 1 summand")


def test_plugins_lists_heuristics_and_engines(cli):
    rows = {tuple(line.split()[:2]) for line in cli("plugins").out.splitlines()}
    assert {("heuristic", n) for n in ("auto", "control-flow", "process", "dependency")} <= rows
    assert {("engine", name) for name in ("auto", "mcrl2", "builtin")} <= rows


@pytest.mark.usefixtures("no_toolset")
def test_having_no_toolset_is_fine(cli):
    doctor = cli("doctor")
    assert doctor.status == 0
    assert "https://www.mcrl2.org" in doctor.out
    assert "builtin" in doctor.out
    assert "engine: builtin" in cli("reduce", "abp.lps").err


@pytest.mark.toolset
def test_doctor_tries_the_toolset(cli):
    outcome = cli("doctor")
    assert outcome.status == 0
    assert re.search(r"small model +works", outcome.out)


@pytest.mark.toolset
def test_the_composition_that_split_writes_is_the_original(cli):
    linear = tool("mcrl22lps", EXAMPLES / "abp.mcrl2")
    assert cli("--partition", "control-flow", "-o", "out", stdin=linear).status == 0
    tool("lps2lts", "-oaut", "abp.lps", "whole.aut")
    tool("mcrl22lps", "out/composition.mcrl2", "composed.lps")
    for name in ("composed", "out/left", "out/right"):
        tool("lps2lts", f"{name}.lps", f"{name}.aut")
    assert cli("combine", "out/left.aut", "out/right.aut", "combined.aut").status == 0
    assert bisimilar("whole.aut", "composed.aut")
    assert bisimilar("whole.aut", "combined.aut")


@pytest.mark.toolset
def test_a_command_line_of_lpscleave_runs_unchanged(cli):
    tool("txt2lps", "machine.mcrl2", "machine.lps")
    write("bound.txt", "n <= 3")
    line = (
        "--parameters=n --split-condition --split-action --split-summands --merge-heuristic "
        "--summands=0 -ibound.txt --use-next-state --prefix=x_ --log-level=warn --timings "
        "machine.lps l.lps r.lps"
    )
    assert cli(*line.split()).status == 0
    for name in ("machine", "l", "r"):
        tool("lps2lts", f"{name}.lps", f"{name}.lts")
    assert cli("combine", "--lts", "-fx_", "l.lts", "r.lts", "both.lts").status == 0
    assert bisimilar("machine.lts", "both.lts")


@pytest.mark.toolset
def test_reduce_on_the_toolset_logs_each_tool(cli):
    outcome = cli("reduce", "-v", "--engine=mcrl2", "-Q77", "--verify", EXAMPLES / "abp.mcrl2")
    assert outcome.out == ABP_SIZE
    assert all(word in outcome.err for word in ("mcrl22lps", "--qlimit=77", "ltscompare"))


def test_inspect_shows_leaves_unless_unfolding_is_off(cli):
    text = """act flip: Bool;
        proc P(f: Bool -> Bool) = sum b: Bool. flip(f(b)) . P(f[b -> !f(b)]);
        init P(lambda b: Bool. b);"""
    line = ["inspect", *BUILTIN, write("flags.mcrl2", text)]
    assert cli(*line).out.startswith("2 parameters")
    assert cli(*line, "--no-unfold").out.startswith("1 parameter,")
    assert "only one parameter" in cli("split", *line[1:], "--no-unfold").complaint()
