"""Aligned columns of plain text, the same in a log as on a terminal."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import IO

import click

from mcrl2_cleave.cli.messages import printable

_WIDTH_OF_A_LOG = 100


def width_of(stream: IO[str] | None) -> int:
    try:
        return (stream and os.get_terminal_size(stream.fileno()).columns) or _WIDTH_OF_A_LOG
    except (OSError, ValueError):
        return _WIDTH_OF_A_LOG


def table(header: Sequence[str], rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    """The lines of a table. `alignment` has `<` or `>` for each column."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [
        "  ".join(
            f"{cell:{side}{width}}"
            for cell, side, width in zip(row, alignment, widths, strict=True)
        ).rstrip()
        for row in cells
    ]
    return [click.style(lines[0], bold=True), *lines[1:]]
