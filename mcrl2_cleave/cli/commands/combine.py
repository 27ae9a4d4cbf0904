"""`mcrl2-cleave combine`."""

from __future__ import annotations

import click

from mcrl2_cleave.cli.display.messages import log
from mcrl2_cleave.cli.parsing.command import Command, Options, option
from mcrl2_cleave.cli.parsing.options import LIMITS, running
from mcrl2_cleave.cli.parsing.values import FILE
from mcrl2_cleave.cli.streams import source_of, standard_output


def combine(options: Options) -> int:
    """Compose the state spaces of two components.

    LEFT and RIGHT are .lts or .aut files, explored from what split or lpscleave wrote; one may be
    - for standard input. The result is not minimised. Without OUTFILE, or with -, it goes to
    standard output: as .lts if both inputs are, and as .aut otherwise.
    """
    from mcrl2_cleave.cli.display.stages import size_in_words
    from mcrl2_cleave.jobs.combination import combine_components

    left, right, output = options["left"], options["right"], options["outfile"]
    if left == right == "-":
        raise click.UsageError("only one of LEFT and RIGHT can be standard input")
    if output in (None, "-"):
        textual = any(name.lower().endswith(".aut") for name in (left, right))
        output = standard_output(binary=not textual)
    with running(options) as resources:
        size = combine_components(
            source_of(left),
            source_of(right),
            output,
            prefix=options["prefix"],
            introduce_tags=options["introduce_tags"],
            resources=resources,
        )
    log.info("composition: %s", size_in_words(size))
    return 0


_COMPOSITION = [
    option("-f --prefix", "What the tag and sync actions start with.", "PREFIX", default=""),
    option("-t --introduce-tags", "Take a label without a tag or sync action as independent."),
    option("-l --lts", "Always on; accepted for the command lines of lpscombine."),
]

command = Command(
    combine,
    "LEFT RIGHT [OUTFILE]",
    [
        click.Argument(["left"], type=FILE),
        click.Argument(["right"], type=FILE),
        click.Argument(["outfile"], required=False, type=FILE),
    ],
    {"Composition": _COMPOSITION, "Resources": LIMITS},
)
