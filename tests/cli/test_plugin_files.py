import json
from pathlib import Path
from textwrap import dedent

import pytest
from command_line import ABP_SIZE, BUILTIN, write

MACHINE_SIZE = "6 states, 6 transitions\n"


def plugin(code):
    imports = "from mcrl2_cleave import ExternalEngine, Heuristic, hookimpl\n"
    return "--plugin=" + write("mine.py", imports + dedent(code))


def heuristic(answer, description=""):
    return plugin(f"""
        print("loading")

        @hookimpl
        def cleave_heuristics():
            return [Heuristic("mine", lambda process: {answer}, {description!r})]
    """)


def test_a_heuristic_from_a_file_cannot_print_as_data(cli):
    option = heuristic("print('thinking') or [['s1_Sender']]")
    outcome = cli("reduce", *BUILTIN, option, "--partition=mine", "--report=run.json", "abp.lps")
    assert (outcome.out, "thinking" in outcome.err) == (ABP_SIZE, True)
    assert json.loads(Path("run.json").read_text())["components"][0]["parameters"] == ["s1_Sender"]


def test_a_plugin_is_listed_as_plain_text(cli):
    listing = cli("plugins", heuristic("[]", "[red]a\x1b[2J")).out
    assert listing.startswith("kind")
    assert ["heuristic", "mine", "mine.py", r"[red]a\x1b[2J"] in map(str.split, listing.split("\n"))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("__import__('sys').exit(0)", "SystemExit"),
        ("['s1_Sender']", "groups of parameter names"),
        ("[['nobody']]", "no parameter 'nobody'"),
        ("[['s1_Sender'], ['s1_Sender']]", "twice"),
    ],
)
def test_a_faulty_heuristic_fails_by_name_and_is_passed_over_by_auto(cli, answer, cause):
    line = ["reduce", *BUILTIN, "--no-fallback", heuristic(answer), "abp.lps"]
    complaint = cli(*line, "--partition=mine").complaint()
    assert complaint.startswith("heuristic mine failed")
    assert cause in complaint
    automatic = cli(*line)
    assert (automatic.out, "warning: heuristic mine failed" in automatic.err) == (ABP_SIZE, True)


def test_verbose_shows_where_a_heuristic_crashed(cli):
    assert 'mine.py", line' in cli("-v", heuristic("1 / 0"), "--partition=mine", "abp.lps").err


@pytest.mark.parametrize(
    "code", ["import absent", "def broken(:", "", "@hookimpl\ndef cleave_heuristic(): pass"]
)
def test_a_plugin_that_does_not_load_is_named(cli, code):
    outcome = cli("reduce", *BUILTIN, plugin(code), "abp.lps")
    assert outcome.out == ABP_SIZE
    assert outcome.err.count("warning: plugin mine.py failed") == 1


@pytest.mark.parametrize(("invariant", "warns"), [("n <= 3", False), ("n < 2", True), ("n", True)])
def test_an_invariant_from_a_plugin_cannot_change_the_result(cli, invariant, warns):
    option = plugin(f"@hookimpl\ndef cleave_invariants(process): return [{invariant!r}]")
    outcome = cli("reduce", *BUILTIN, option, "-pn", "machine.mcrl2")
    assert (outcome.out, "warning: plugin mine.py" in outcome.err) == (MACHINE_SIZE, warns)


def test_an_engine_that_crashes_is_named(cli):
    option = plugin("""
        @hookimpl
        def cleave_engines():
            return [ExternalEngine("mine", minimise=lambda source, target, equivalence: 1 / 0)]
    """)
    assert "engine mine failed" in cli("reduce", option, "--engine=mine", "abp.lps").complaint()


def test_an_engine_explores_the_components(cli):
    option = plugin("""
        from mcrl2_cleave import Resources, reduce_process

        def explore(source, target, enough):
            reduce_process(source, target, resources=Resources(engine="builtin"))

        @hookimpl
        def cleave_engines():
            return [ExternalEngine("mine", explore)]
    """)
    outcome = cli("reduce", option, "--engine=mine", "-ps*", "--report=run.json", "abp.lps")
    assert outcome.out == ABP_SIZE
    assert {c["engine"] for c in json.loads(Path("run.json").read_text())["components"]} == {"mine"}
