"""Programs, plugins and command lines that were written for an earlier release keep working."""

import inspect
import io
import json
from pathlib import Path

import click
import pytest
from command_line import run_process, write
from models import as_lps

import mcrl2_cleave
from mcrl2_cleave import Cut, Resources, Size
from mcrl2_cleave.cli.parsing.group import program

INTERFACES = [
    json.loads(file.read_text()) for file in sorted(Path(__file__).parent.glob("*/interface.json"))
]
PLUGIN = """
import shutil
from mcrl2_cleave import ExternalEngine, Heuristic, hookimpl

def propose(process):
    assert [(p.name, p.sort) for p in process.parameters][-1] == ("passages", "Nat")
    assert sorted(process.sampled_values("passages")) == ["0", "1", "2"]
    assert process.sampled_states(["outer", "inner"]) == 3
    leave = next(s for s in process.summands if s.actions == ("leave",))
    assert (leave.tests, leave.flows["passages"]) == ({"inner"}, {"passages"})
    assert leave.reads == leave.writes == {"inner", "passages"}
    return [[p.name for p in process.parameters if p.constants is not None]]

def minimise(source, target, equivalence):
    assert equivalence in ("bisim", "branching-bisim", "dpbranching-bisim")
    shutil.copy(source, "minimised.aut")
    shutil.copy(source, target)

@hookimpl
def cleave_heuristics():
    return [Heuristic("doors", propose, "the doors apart from the rest")]

@hookimpl
def cleave_invariants(process):
    open("asked.txt", "w").close()
    return ["!(outer && inner)"]

@hookimpl
def cleave_engines():
    return [ExternalEngine("idle", None, minimise, "leaves a system as it is")]
"""


def offered(kind):
    return list(dict.fromkeys(item for interface in INTERFACES for item in interface[kind].items()))


@pytest.mark.parametrize(("name", "declared"), offered("names"))
def test_a_public_name_takes_what_it_took(name, declared):
    assert name in mcrl2_cleave.__all__
    public = getattr(mcrl2_cleave, name)
    if declared is None:
        return
    scope = {}
    exec(f"def before{declared}: ...", scope)
    before, now = (inspect.signature(f).parameters for f in (scope["before"], public))
    for position, old in enumerate(before.values()):
        assert (now[old.name].kind, now[old.name].default) == (old.kind, old.default)
        assert old.kind is old.KEYWORD_ONLY or list(now).index(old.name) == position
    assert all(new.default is not new.empty for new in now.values() if new.name not in before)


@pytest.mark.parametrize(("name", "options"), offered("commands"))
def test_a_command_takes_the_options_that_it_took(name, options):
    command = program.get_command(click.Context(program), name)
    now = {
        spelling + "=" * (not option.is_flag)
        for option in command.params
        if isinstance(option, click.Option)
        for spelling in option.opts
    }
    assert set(options.split()) <= now


def test_every_error_is_a_cleave_error():
    names = ("InputError", "LimitError", "PluginError", "ToolError")
    assert all(issubclass(getattr(mcrl2_cleave, n), mcrl2_cleave.CleaveError) for n in names)
    with pytest.raises(mcrl2_cleave.InputError, match="did you mean enter"):
        mcrl2_cleave.reduce_process("doors.mcrl2", tau=["entre"])


def test_a_program_that_reduces():
    seen, output = [], io.BytesIO()
    report = mcrl2_cleave.reduce_process(
        io.BytesIO(Path("doors.mcrl2").read_bytes()),
        output,
        cut=Cut(parameters=[["pass*"]], shared=["inner"], split_summands=True),
        resources=Resources(engine="builtin", jobs=1, timeout=600, progress=seen.append),
        equivalence="branching-bisim",
        tau=["enter"],
        final_minimise=True,
        fallback=False,
        verify=True,
    )
    assert (report.strategy, report.result, report.verified) == ("cleave", Size(3, 6), True)
    assert all(isinstance(progress.stage, str) for progress in seen)
    assert seen
    assert output.getvalue().startswith(b"\x00\x8b\xaf")


def test_a_program_that_inspects_splits_and_combines():
    builtin = Resources(engine="builtin")
    cheapest = mcrl2_cleave.inspect_process("doors.mcrl2", resources=builtin).proposals[0]
    assert {name for group in cheapest.groups for name in group} == {"outer", "inner", "passages"}
    report = mcrl2_cleave.split_process(
        "doors.mcrl2",
        outputs=["count.lps", "doors.lps"],
        cut=Cut(parameters=[["passages"]]),
        resources=builtin,
        prefix="x",
        left_summands=[0],
        learning_time=600,
    )
    assert [c.parameters for c in report.components] == [("passages",), ("outer", "inner")]
    for name in ("count", "doors"):
        mcrl2_cleave.reduce_process(f"{name}.lps", f"{name}.lts", resources=builtin)
    size = mcrl2_cleave.combine_components("count.lts", "doors.lts", "both.aut", prefix="x")
    assert size == Size(9, 18)


def test_a_plugin_with_all_three_hooks():
    options = ["--engine", "idle", "--partition", "doors", "--no-fallback"]
    Path("doors.lps").write_bytes(as_lps(Path("doors.mcrl2").read_text()).getvalue())
    outcome = run_process("reduce", "--plugin", write("old.py", PLUGIN), *options, "doors.lps")
    assert (outcome.status, outcome.out) == (0, "9 states, 18 transitions\n"), outcome.err
    assert "warning" not in outcome.err
    assert Path("asked.txt").exists()
    assert Path("minimised.aut").exists()


def test_a_heuristic_can_be_checked():
    def halves(process):
        return [[parameter.name for parameter in process.parameters[::2]]]

    mcrl2_cleave.check_heuristic(mcrl2_cleave.Heuristic("halves", halves), "doors.mcrl2")
    with pytest.raises(AssertionError):
        mcrl2_cleave.check_heuristic(mcrl2_cleave.Heuristic("ghosts", lambda _: [["ghost"]]))


@pytest.mark.parametrize("release", ["second_release"], indirect=True)
def test_a_program_that_checks():
    announced = []
    report = mcrl2_cleave.check_process(
        "doors.mcrl2",
        "formulas/misspelt.mcf",
        deadlock=True,
        actions=["leave"],
        evidence="out",
        cut=Cut(whole=True, unfold=False),
        resources=Resources(engine="builtin", lin_method="regular"),
        announce=announced.append,
    )
    free, leaves, misspelt = report.verdicts
    assert sorted(announced, key=report.verdicts.index) == [free, leaves, misspelt]
    assert all(isinstance(verdict, mcrl2_cleave.Verdict) for verdict in announced)
    assert (free.holds, leaves.holds, misspelt.holds) == (True, False, None)
    assert leaves.trace == ("enter", "tau", "leave")
    assert Path(leaves.evidence).read_bytes().startswith(b"\x00\x8b\xaf")
    assert "did you mean `enter`" in misspelt.error


def test_a_program_that_minimises_a_state_space():
    builtin, text = Resources(engine="builtin"), io.BytesIO()
    mcrl2_cleave.reduce_process("doors.mcrl2", text, format="aut", resources=builtin)
    report = mcrl2_cleave.reduce_process(
        io.BytesIO(text.getvalue()), equivalence="branching-bisim", keep=["leave", "enter"]
    )
    assert (report.product.states, report.result) == (9, Size(2, 2))


def test_a_script_that_reads_the_lines_and_status_of_check():
    options = ["--engine", "builtin", "--deadlock", "--action", "leave"]
    outcome = run_process("check", *options, "doors.mcrl2")
    assert (outcome.status, outcome.out) == (4, "no-deadlock     true\nno-action:leave false\n")
