"""`mcrl2-cleave check`."""

from __future__ import annotations

from itertools import chain

import click

from mcrl2_cleave.cli.command import Command, Options, option
from mcrl2_cleave.cli.failures import FAILED, VIOLATED
from mcrl2_cleave.cli.options import CUT, ENGINE, LIMITS, LONG_RUNS, REPORT, WHOLE, cut_of, running
from mcrl2_cleave.cli.streams import source_of
from mcrl2_cleave.cli.values import FILE, FOLDER, names


def check(options: Options) -> int:
    """Decide properties of a linear process.

    MODEL is an .lps or .mcrl2 file, or - for standard input. Each FORMULA is an .mcf file, or a
    folder of them. Prints a line for each property: its name, and true or false. The exit status
    is 0 if all hold, 4 if one does not, and 1 if one could not be decided.
    """
    from mcrl2_cleave.cli.reports import Reports
    from mcrl2_cleave.cli.verdicts import VerdictDisplay, without_routes
    from mcrl2_cleave.jobs.checking import check_process, formula_files

    actions = tuple(chain.from_iterable(options["actions"]))
    if options["model"].lower().endswith(".mcf"):
        raise click.UsageError("the model comes first, and then the formulas")
    if options["actions"] and not actions:
        raise click.UsageError("--action needs at least one name")
    if not (options["formulas"] or options["deadlock"] or actions):
        raise click.UsageError("there is nothing to check; give a formula, --deadlock or --action")
    cut, source = cut_of(options), source_of(options["model"])
    formulas = formula_files(options["formulas"])
    reports = Reports(options, source, [], formulas)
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
        "Write a trace (.trc), or else the evidence of pbessolve (.lts), for each property here.",
        "DIR",
        type=FOLDER,
    ),
    REPORT,
]

command = Command(
    check,
    "MODEL [FORMULA]...",
    [click.Argument(["model"], type=FILE), click.Argument(["formulas"], nargs=-1, type=FILE)],
    {"Properties": _PROPERTIES, "Cut": [*CUT, WHOLE], "Resources": [*ENGINE, *LIMITS, *LONG_RUNS]},
)
