"""`mcrl2-cleave compare`."""

from __future__ import annotations

import click

from mcrl2_cleave.cli.failures import VIOLATED
from mcrl2_cleave.cli.parsing.command import Command, Options, option
from mcrl2_cleave.cli.parsing.options import (
    ENGINE,
    HIDING,
    LIMITS,
    LONG_RUNS,
    NO_UNFOLD,
    PARTITION,
    REPORT,
    WHOLE,
    hiding_of,
    running,
)
from mcrl2_cleave.cli.parsing.toolset_options import AlgorithmName
from mcrl2_cleave.cli.parsing.values import FILE, FOLDER
from mcrl2_cleave.cli.streams import print_data, source_of
from mcrl2_cleave.compare.relations import EQUIVALENCE_TABLE, PREORDER_TABLE


def compare(options: Options) -> int:
    """Decide whether two models are equivalent, or LEFT refines RIGHT.

    Each is an .lps, .mcrl2, .lts or .aut file or an mcrl2ide project, and one may be - for
    standard input. Prints true or false, and explains a difference. The exit status is 0 for true,
    4 for false, and 1 if it could not be decided.
    """
    from mcrl2_cleave.cli.display.comparison import show_comparison
    from mcrl2_cleave.cli.display.verdicts import without_routes
    from mcrl2_cleave.cli.reports import Reports
    from mcrl2_cleave.jobs.comparison import compare_processes
    from mcrl2_cleave.reduce.cut import Cut

    if (options["equivalence"] is None) == (options["preorder"] is None):
        raise click.UsageError("give either -e EQUIVALENCE or -p PREORDER")
    if options["left"] == options["right"] == "-":
        raise click.UsageError("only one of LEFT and RIGHT can be standard input")
    if options["whole"] and options["partition"] != "auto":
        raise click.UsageError("--whole excludes --partition")
    cut = Cut(
        partition=options["partition"], unfold=not options["no_unfold"], whole=options["whole"]
    )
    left, right = source_of(options["left"]), source_of(options["right"])
    reports = Reports(options, left, [], [right])
    tau, keep = hiding_of(options)
    with running(options) as resources, without_routes():
        report = compare_processes(
            left,
            right,
            equivalence=options["equivalence"],
            preorder=options["preorder"],
            tau=tau,
            keep=keep,
            evidence=options["evidence"],
            cut=cut,
            resources=resources,
        )
    show_comparison(report)
    print_data("true" if report.holds else "false")
    reports.write(report)
    return 0 if report.holds else VIOLATED


def _one_of(choices: list[str]) -> str:
    return f"{', '.join(choices[:-1])} or {choices[-1]}"


_RELATION = [
    option(
        "-e --equivalence",
        f"Compare by {_one_of(list(EQUIVALENCE_TABLE))}.",
        "NAME",
        type=AlgorithmName(list(EQUIVALENCE_TABLE)),
    ),
    option(
        "-p --preorder",
        f"Check that LEFT is included in RIGHT by {_one_of(list(PREORDER_TABLE))}.",
        "NAME",
        type=click.Choice(list(PREORDER_TABLE)),
    ),
    *HIDING,
    option(
        "--evidence",
        "Write the formula (.mcf) and any trace (.trc) that show a difference here.",
        "DIR",
        type=FOLDER,
    ),
    REPORT,
]

_TOOLSET = [
    option("-c --counter-example", "Always on."),
    option(
        "-s --strategy",
        "No effect: the search is breadth first.",
        "NAME",
        type=click.Choice(["b", "breadth", "d", "depth"]),
    ),
    option(
        "-i --in1 --in2",
        "No effect: the contents tell lts from aut.",
        "FORMAT",
        type=click.Choice(["lts", "aut"]),
    ),
    option("--no-preprocessing", "No effect."),
]

command = Command(
    compare,
    "LEFT RIGHT",
    [click.Argument(["left"], type=FILE), click.Argument(["right"], type=FILE)],
    {
        "Relation": _RELATION,
        "Cut": [PARTITION, NO_UNFOLD, WHOLE],
        "Resources": [*ENGINE, *LIMITS, *LONG_RUNS],
        "From ltscompare": _TOOLSET,
    },
)
