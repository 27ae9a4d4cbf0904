"""Standard input and output, which carry data and nothing else."""

from __future__ import annotations

import sys
from typing import IO

import click

from mcrl2_cleave.cli.display.messages import wants_colour
from mcrl2_cleave.errors import CleaveError


def source_of(infile: str | None) -> str | IO[bytes]:
    if infile not in (None, "-"):
        return infile
    if sys.stdin is None or sys.stdin.isatty():
        raise click.UsageError("no input; name a file, or pipe one in")
    return sys.stdin.buffer


def standard_output(*, binary: bool) -> IO[bytes]:
    if sys.stdout is None:
        raise click.UsageError("standard output is closed; name an OUTFILE")
    if binary and sys.stdout.isatty():
        raise click.UsageError("an .lts is not for a terminal; name an OUTFILE, or redirect it")
    return sys.stdout.buffer


def print_data(text: str, stream: IO[str] | None = None) -> None:
    try:
        click.echo(text, stream, color=None if wants_colour() else False)
    except OSError as error:
        raise CleaveError(f"cannot write to standard output: {error.strerror}") from error
