"""`mcrl2-cleave check`."""

from __future__ import annotations

from itertools import chain

import click

from mcrl2_cleave.cli.failures import FAILED, VIOLATED
from mcrl2_cleave.cli.parsing.command import Command, Options, option
from mcrl2_cleave.cli.parsing.options import (
    CUT,
    ENGINE,
    LIMITS,
    LONG_RUNS,
    REPORT,
    WHOLE,
    cut_of,
    running,
)
from mcrl2_cleave.cli.parsing.values import FILE, FOLDER, names
from mcrl2_cleave.cli.streams import source_of


def check(options: Options) -> int:
    """Decide properties of a linear process or a state space.

    MODEL is an .lps, .mcrl2, .lts or .aut file, or an mcrl2ide project, which brings its own
    properties. Each FORMULA is an .mcf file, or a folder of them. One of all these may be - for
    standard input. Prints a line for each property: its name, and true or false. The exit status
    is 0 if all hold, 4 if one does not, and 1 if one could not be decided.
    """
    from mcrl2_cleave.cli.display.verdicts import VerdictDisplay, without_routes
    from mcrl2_cleave.cli.reports import Reports
    from mcrl2_cleave.jobs.checking import check_process
    from mcrl2_cleave.jobs.property_files import property_files

    actions = tuple(chain.from_iterable(options["actions"]))
    if options["model"].lower().endswith(".mcf"):
        raise click.UsageError("the model comes first, and then the formulas")
    if options["actions"] and not actions:
        raise click.UsageError("--action needs at least one name")
    if [options["model"], *options["formulas"]].count("-") > 1:
        raise click.UsageError("only one of the model and the formulas can be standard input")
    cut, source = cut_of(options), source_of(options["model"])
    formulas = property_files(source, list(map(source_of, options["formulas"])))
    if not (formulas or options["deadlock"] or actions):
        raise click.UsageError("there is nothing to check; give a formula, --deadlock or --action")
    reports = Reports(options, source, [], [*formulas, *filter(None, [options["lps"]])])
    display = VerdictDisplay()
    with running(options) as resources, without_routes():
        report = check_process(
            source,
            formulas,
            deadlock=options["deadlock"],
            actions=actions,
            evidence=options["evidence"],
            cut=cut,
            resources=resources,
            announce=display.show_evidence,
            interim=display.show_verdicts,
            lps=options["lps"],
        )
    display.print_verdicts(report)
    reports.write(report)
    answers = {verdict.holds for verdict in report.verdicts}
    return FAILED if None in answers else VIOLATED if False in answers else 0


_PROPERTIES = [
    option("--deadlock", "Check that there is no deadlock."),
    option(
        "--action actions",
        "Check that none of these actions can happen.",
        "A,B",
        type=names,
        multiple=True,
    ),
    option(
        "--evidence",
        "For each property, write here a trace (.trc), or else the part of the reduced system "
        "that proves the verdict (.lts).",
        "DIR",
        type=FOLDER,
    ),
    option("--lps", "The process with the declarations for an .aut.", "FILE", type=FILE),
    REPORT,
]

command = Command(
    check,
    "MODEL [FORMULA]...",
    [click.Argument(["model"], type=FILE), click.Argument(["formulas"], nargs=-1, type=FILE)],
    {"Properties": _PROPERTIES, "Cut": [*CUT, WHOLE], "Resources": [*ENGINE, *LIMITS, *LONG_RUNS]},
)
