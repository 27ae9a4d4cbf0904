"""`mcrl2-cleave split`."""

from __future__ import annotations

from collections.abc import Sequence

import click

from mcrl2_cleave.cli.failures import status_of
from mcrl2_cleave.cli.parsing.command import Command, Options, option
from mcrl2_cleave.cli.parsing.options import (
    CUT,
    ENGINE,
    LIMITS,
    LPSCLEAVE,
    REPORT,
    VERIFY,
    cut_of,
    running,
)
from mcrl2_cleave.cli.parsing.values import FILE, FOLDER, duration, natural
from mcrl2_cleave.cli.streams import source_of


def split(options: Options) -> int:
    """Split a linear process into components.

    Reads an .lps or .mcrl2 file, or standard input if INFILE is absent or -. Writes left.lps,
    right.lps and composition.mcrl2, an mCRL2 specification that is strongly bisimilar to the
    input. With LEFT and RIGHT it writes those, and the composition only if --out-dir is given.
    As in lpscleave, two files alone are LEFT and RIGHT.
    """
    from mcrl2_cleave.cli.display.summary import show_split
    from mcrl2_cleave.cli.reports import Reports
    from mcrl2_cleave.jobs.splitting import split_process

    infile, outputs = _operands(options["files"])
    cut, source = cut_of(options), source_of(infile)
    reports = Reports(options, source, outputs)
    with running(options) as resources:
        report = split_process(
            source,
            options["out_dir"],
            outputs=outputs,
            cut=cut,
            resources=resources,
            components=options["components"],
            format=options["format"],
            prefix=options["prefix"],
            left_summands=options["summands"] or (),
            learning_time=options["learning_time"],
            verify=options["verify"],
        )
    show_split(report)
    reports.write(report)
    return status_of(report.verified)


def _operands(files: Sequence[str]) -> tuple[str | None, Sequence[str]]:
    # As in lpscleave, two files alone are LEFT and RIGHT.
    infile, outputs = (None, files) if len(files) in (0, 2) else (files[0], files[1:])
    for name in outputs:
        if name == "-":
            raise click.UsageError("split writes several files, so none can be standard output")
        if name.lower().endswith((".lts", ".aut")):
            raise click.UsageError(f"split cannot write the state space {name}; use reduce")
    return infile, outputs


_OUTPUT = [
    option("-o --out-dir", "The folder to write to. Default: the current one.", "DIR", type=FOLDER),
    option(
        "--format",
        "Write the components in binary (default) or as text.",
        "lps|mcrl2",
        type=click.Choice(["lps", "mcrl2"]),
    ),
    option(
        "--components",
        "How many to make. Default: 2. More are named component1.lps and so on.",
        "N",
        type=natural(2),
    ),
    option(
        "--learning-time",
        "How long to look for the values that cross the cut. Default: 20.",
        "SECONDS",
        type=duration,
        default="20",
    ),
    VERIFY,
    REPORT,
]

command = Command(
    split,
    "[INFILE [LEFT RIGHT]]",
    [click.Argument(["files"], nargs=-1, type=FILE)],
    {"Cut": CUT, "Output": _OUTPUT, "Resources": [*ENGINE, *LIMITS], "From lpscleave": LPSCLEAVE},
)
