"""`mcrl2-cleave reduce`."""

from __future__ import annotations

from itertools import chain

import click

from mcrl2_cleave.cli.command import Command, Options, option
from mcrl2_cleave.cli.failures import status_of
from mcrl2_cleave.cli.options import (
    CUT,
    ENGINE,
    INFILE,
    LIMITS,
    LONG_RUNS,
    LPSCLEAVE,
    REPORT,
    VERIFY,
    WHOLE,
    cut_of,
    running,
)
from mcrl2_cleave.cli.streams import print_data, source_of, standard_output
from mcrl2_cleave.cli.values import FILE, names
from mcrl2_cleave.lts.equivalence import EQUIVALENCES


def reduce(options: Options) -> int:
    """Compute the minimal state space of a linear process.

    Reads an .lps or .mcrl2 file, or standard input if INFILE is absent or -. OUTFILE ends in .lts
    or .aut, or is - for an .lts on standard output. Without OUTFILE, only the size is printed.
    """
    from mcrl2_cleave.cli.reports import Reports
    from mcrl2_cleave.cli.summary import show_reduction
    from mcrl2_cleave.jobs.reduction import reduce_process

    cut, source, outfile = cut_of(options), source_of(options["infile"]), options["outfile"]
    output = standard_output(binary=True) if outfile == "-" else outfile
    reports = Reports(options, source, [] if outfile in (None, "-") else [outfile])
    minimised = not options["no_final_minimise"]
    with running(options) as resources:
        report = reduce_process(
            source,
            output,
            cut=cut,
            resources=resources,
            equivalence=options["equivalence"],
            tau=tuple(chain.from_iterable(options["tau"])),
            keep=tuple(chain.from_iterable(options["keep"])) if options["keep"] else None,
            final_minimise=minimised,
            fallback=not options["no_fallback"],
            verify=options["verify"],
        )
    show_reduction(report, minimised=minimised)
    reports.write(report, minimised=minimised)
    if outfile is None and report.verified is not False:
        print_data(f"{report.result.states} states, {report.result.transitions} transitions")
    return status_of(report.verified)


_RESULT = [
    option(
        "-e --equivalence",
        "What to minimise modulo: bisim (default), branching-bisim or dpbranching-bisim.",
        "NAME",
        type=click.Choice(EQUIVALENCES),
        default="bisim",
    ),
    option("--tau", "Hide these actions first.", "A,B", type=names, multiple=True),
    option("--keep", "Hide all actions but these first.", "A,B", type=names, multiple=True),
    option("--no-final-minimise", "Stop at the composition of the minimised components."),
    option("--no-fallback", "Compose components or fail; never explore the whole process."),
    VERIFY,
    REPORT,
]

command = Command(
    reduce,
    "[INFILE [OUTFILE]]",
    [INFILE, click.Argument(["outfile"], required=False, type=FILE)],
    {
        "Result": _RESULT,
        "Cut": [*CUT, WHOLE],
        "Resources": [*ENGINE, *LIMITS, *LONG_RUNS],
        "From lpscleave, without effect on the result": LPSCLEAVE,
    },
)
