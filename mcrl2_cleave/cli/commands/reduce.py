"""`mcrl2-cleave reduce`."""

from __future__ import annotations

import click

from mcrl2_cleave.cli.failures import status_of
from mcrl2_cleave.cli.parsing.command import Command, Options, option
from mcrl2_cleave.cli.parsing.options import (
    CUT,
    ENGINE,
    HIDING,
    INFILE,
    LIMITS,
    LONG_RUNS,
    LPSCLEAVE,
    REPORT,
    VERIFY,
    WHOLE,
    cut_of,
    hiding_of,
    running,
)
from mcrl2_cleave.cli.parsing.toolset_options import EquivalenceName
from mcrl2_cleave.cli.parsing.values import FILE
from mcrl2_cleave.cli.streams import print_data, source_of, standard_output
from mcrl2_cleave.engines.toolset.equivalences import FINER


def reduce(options: Options) -> int:
    """Compute the minimal state space of a linear process, or minimise a state space.

    Reads an .lps, .mcrl2, .lts or .aut file, or standard input if INFILE is absent or -. OUTFILE
    ends in .lts, .aut, .fsm or .dot, or is - for standard output, which gets an .aut if the input
    is one and an .lts otherwise. Without OUTFILE, only the size is printed, unless --out is given.
    """
    from mcrl2_cleave.cli.display.summary import show_reduction
    from mcrl2_cleave.cli.reports import Reports
    from mcrl2_cleave.jobs.reduction import reduce_process

    cut, source, outfile = cut_of(options), source_of(options["infile"]), options["outfile"]
    if outfile is None and options["out"]:
        outfile = "-"
    textual = isinstance(source, str) and source.lower().endswith(".aut")
    binary = options["out"] == "lts" if options["out"] else not textual
    output = standard_output(binary=binary) if outfile == "-" else outfile
    reports = Reports(options, source, [] if outfile in (None, "-") else [outfile])
    minimised = not options["no_final_minimise"]
    tau, keep = hiding_of(options)
    with running(options) as resources:
        report = reduce_process(
            source,
            output,
            cut=cut,
            resources=resources,
            equivalence=options["equivalence"],
            tau=tau,
            keep=keep,
            final_minimise=minimised,
            fallback=not options["no_fallback"],
            verify=options["verify"],
            format=options["out"],
            lps=options["lps"],
        )
    show_reduction(report, minimised=minimised)
    reports.write(report, minimised=minimised)
    if outfile is None and report.verified is not False:
        print_data(f"{report.result.states} states, {report.result.transitions} transitions")
    return status_of(report.verified)


_RESULT = [
    option(
        "-e --equivalence",
        "What to minimise modulo: bisim (default), branching-bisim or dpbranching-bisim; or, "
        "finished by ltsconvert, weak-bisim, dpweak-bisim, trace or weak-trace.",
        "NAME",
        type=EquivalenceName(list(FINER)),
        default="bisim",
    ),
    *HIDING,
    option("--no-final-minimise", "Stop at the composition of the minimised components."),
    option("--no-fallback", "Compose components or fail; never explore the whole process."),
    VERIFY,
    REPORT,
]

_TOOLSET = [
    option(
        "-o --out",
        "The output's format, whatever its name: lts, aut, or by ltsconvert fsm or dot.",
        "FORMAT",
        type=click.Choice(["lts", "aut", "fsm", "dot"]),
    ),
    option("--lps", "The process with the declarations for an .lts of an .aut.", "FILE", type=FILE),
    option(
        "--in",
        "No effect: the contents tell lts from aut.",
        "FORMAT",
        type=click.Choice(["lts", "aut"]),
    ),
    option("-n --no-state --no-info", "Always on: a result has no state labels."),
    option("--cached --save-at-end --suppress --no-cluster", "No effect."),
]

command = Command(
    reduce,
    "[INFILE [OUTFILE]]",
    [INFILE, click.Argument(["outfile"], required=False, type=FILE)],
    {
        "Result": _RESULT,
        "Cut": [*CUT, WHOLE],
        "Resources": [*ENGINE, *LIMITS, *LONG_RUNS],
        "From lps2lts, ltsconvert and mcrl22lps": _TOOLSET,
        "From lpscleave, without effect on the result": LPSCLEAVE,
    },
)
