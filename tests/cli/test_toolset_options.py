"""The options of lps2lts, ltsconvert and mcrl22lps work, or say what to use instead."""

from pathlib import Path

import click
import pytest
from command_line import ABP_SIZE, BUILTIN, write

from mcrl2_cleave.cli.parsing.group import program
from mcrl2_cleave.cli.parsing.toolset_options import INSTEAD

NESTED = """act open, close;
    proc Nest(depth: Nat) = (depth < 2) -> open . Nest(depth + 1) . close + (depth == 2) -> tau;
    init Nest(0) . delta;"""


@pytest.mark.parametrize(
    "options",
    ["--threads=2", "--threads 1", "--cached --no-info", "-n --no-state --save-at-end", "-lstack"],
)
def test_harmless_options_are_accepted(cli, options):
    assert cli("reduce", *BUILTIN, *options.split(), "abp.lps").out == ABP_SIZE


def test_out_overrules_the_extension(cli):
    assert cli("reduce", *BUILTIN, "--out=aut", "abp.lps", "abp.txt").status == 0
    assert Path("abp.txt").read_text().startswith("des (0,28,24)")


@pytest.mark.parametrize(
    ("option", "advice"),
    [
        ("--deadlock", "check --deadlock"),
        ("-D", "check --deadlock"),
        ("--action=accept", "check --action"),
        ("--trace", "--evidence"),
        ("--max=100", "--timeout"),
        ("--confluence=tau", "-e branching-bisim"),
        ("--no-globvars", "run mcrl22lps"),
        ("-esim", "run ltsconvert"),
    ],
)
def test_the_others_say_what_to_use(cli, option, advice):
    assert advice in cli("reduce", option, "abp.lps").complaint(2)


def test_no_advice_is_about_an_option_that_reduce_has():
    command = program.get_command(click.Context(program), "reduce")
    assert INSTEAD.keys().isdisjoint(name for option in command.params for name in option.opts)


@pytest.mark.toolset
@pytest.mark.parametrize("option", ["--lin-method=stack", "-lstack", "-l stack"])
def test_the_method_reaches_mcrl22lps(cli, option):
    outcome = cli("reduce", "--timeout=60", *option.split(), write("nested.mcrl2", NESTED))
    assert outcome.out == "6 states, 5 transitions\n"
