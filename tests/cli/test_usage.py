import json
from pathlib import Path

import pytest
from command_line import ABP_SIZE, BUILTIN, files, run_process

from mcrl2_cleave import __version__
from mcrl2_cleave.cli.parsing import values
from mcrl2_cleave.cli.parsing.group import COMMANDS


@pytest.mark.parametrize("command", [(), *zip(COMMANDS)])
def test_every_command_has_help_and_a_version(cli, command):
    assert cli(*command, "-h").out.startswith(" ".join(["Usage: mcrl2-cleave", *command]))
    assert cli(*command, "--version") == (0, f"mcrl2-cleave {__version__}\n".encode(), "")


@pytest.mark.parametrize(
    "words",
    [
        ["abp.lps"],
        ["split", "abp.lps"],
        ["-q", "--partition", "process", "abp.lps"],
        ["-q", "split", "-"],
        ["--timings", "abp.lps"],
        ["-cap", "s1_Sender", "--", "abp.lps"],
        [],
    ],
)
def test_split_is_the_default_command(cli, words):
    assert cli(*words, stdin=Path("abp.lps").read_bytes())[:2] == (0, b"")
    assert {"left.lps", "right.lps", "composition.mcrl2"} <= files()


def test_the_value_of_an_option_is_not_a_command(cli):
    assert cli("-qo", "reduce", "abp.lps").status == 0
    assert "reduce/left.lps" in files()


def test_options_may_precede_the_command(cli):
    assert cli("-q", *BUILTIN, "reduce", "abp.lps") == (0, ABP_SIZE.encode(), "")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("reduec abp.lps", "did you mean reduce?"),
        ("reduce --tua a abp.lps", "--tau"),
        ("reduce -e weak abp.lps", "branching-bisim"),
        ("reduce abp.lps a.lts b.lts", "b.lts"),
        ("reduce -j0 abp.lps", "from 1 up"),
        ("reduce --timeout soon abp.lps", "not a time"),
        ("reduce --max-memory 500 abp.lps", "500M"),
        ("reduce --report report.txt abp.lps", ".json or .html"),
        ("-u -pn machine.mcrl2", "needs --invariant"),
        ("-pn --partition process machine.mcrl2", "not both"),
        ("--parameters=, machine.mcrl2", "at least one name"),
        ("-l one abp.lps", "list of numbers"),
        ("--components 1 abp.lps", "from 2 up"),
        ("abp.lps out.lts", "use reduce"),
        ("abp.lps - right.lps", "standard output"),
        ("combine left.lts", "RIGHT"),
        ("combine - -", "only one"),
    ],
)
def test_wrong_usage_has_status_2(cli, line, cause):
    before = files()
    assert cause in cli(*line.split()).complaint(2)
    assert files() == before


def test_sizes_and_times_take_units():
    assert [values.size(text) for text in ("500M", "2G", "1.5 GiB", "2gb", "4194304")] == [
        500 << 20,
        2 << 30,
        3 << 29,
        2 << 30,
        4 << 20,
    ]
    assert [values.duration(text) for text in ("0.5", "90s", "15m", "2h")] == [0.5, 90, 900, 7200]


def test_the_level_of_messages(cli):
    def said(*options):
        return cli("reduce", *BUILTIN, *options, "abp.lps").err

    assert said("-q") == said("--log-level=warn") == ""
    assert "engine: builtin" in said()
    assert "reading abp.lps" not in said()
    assert all("reading abp.lps" in said(flag) for flag in ("-v", "--debug", "--log-level=trace"))


def test_timings_are_appended_to_a_file(cli):
    for _ in range(2):
        cli("plugins", "--timings=times.yaml")
    assert Path("times.yaml").read_text().count("total: ") == 2


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("red", ["reduce"]),
        ("--parti", ["--partition"]),
        ("--partition co", ["control-flow"]),
        ("reduce --engine b", ["builtin"]),
        ("reduce -e dp", ["dpbranching-bisim", "dpweak-bisim"]),
    ],
)
def test_shell_completion(line, offered):
    environment = {
        "_MCRL2_CLEAVE_COMPLETE": "bash_complete",
        "COMP_WORDS": f"mcrl2-cleave {line}",
        "COMP_CWORD": str(len(line.split())),
    }
    assert run_process(env=environment).out.split() == [f"plain,{word}" for word in offered]


def test_a_run_loads_only_what_it_needs():
    profile = {"PYTHONPROFILEIMPORTTIME": "1"}
    outcome = run_process("inspect", "--json", *BUILTIN, "abp.lps", env=profile)
    loaded = {line.rpartition("|")[2].strip() for line in outcome.err.splitlines()}
    assert json.loads(outcome.out)["engine"] == "builtin"
    assert "click" in loaded
    assert not loaded & {"rich", "lark", "psutil", "distributed", "mcrl2_cleave.jobs.reduction"}
