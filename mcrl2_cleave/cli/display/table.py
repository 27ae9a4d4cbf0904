"""Aligned columns of plain text, the same in a log as on a terminal."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import IO

import click

from mcrl2_cleave.cli.display.messages import printable

_WIDTH_OF_A_LOG = 100
_NARROWEST_COLUMN = 20


def width_of(stream: IO[str] | None) -> int:
    try:
        return (stream and os.get_terminal_size(stream.fileno()).columns) or _WIDTH_OF_A_LOG
    except (OSError, ValueError):
        return _WIDTH_OF_A_LOG


def folded(line: str, indent: int) -> str:
    """On a terminal, the line with what follows column `indent` continued below itself."""
    from textwrap import wrap

    if sys.stdout is None or not sys.stdout.isatty():
        return line
    room = max(_NARROWEST_COLUMN, width_of(sys.stdout) - indent)
    pieces = wrap(line[indent:], room, break_long_words=False, break_on_hyphens=False)
    return line[:indent] + f"\n{'':{indent}}".join(pieces)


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
