"""`mcrl2-cleave plugins`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mcrl2_cleave.cli.display.table import folded, table
from mcrl2_cleave.cli.parsing.command import Command, Options
from mcrl2_cleave.cli.streams import print_data

if TYPE_CHECKING:
    from mcrl2_cleave.partition.registry import Provided

_KINDS = ("heuristic", "engine", "invariants")


def plugins(options: Options) -> int:
    """List the heuristics and engines, and who provides them."""
    rows = [list(map(str, item)) for item in everything_provided(options["plugins"])]
    header, *lines = table(["kind", "name", "provider", "description"], rows, "<<<<")
    indent = click.unstyle(header).index("description")
    print_data("\n".join([header, *(folded(line, indent) for line in lines)]))
    return 0


def everything_provided(files: Sequence[str]) -> list[Provided]:
    from mcrl2_cleave.partition.registry import BUILT_IN, Provided, Registry

    fixed = [
        Provided("heuristic", "auto", BUILT_IN, "the best of all the heuristics"),
        Provided("engine", "auto", BUILT_IN, "mcrl2 if it is found, else builtin"),
        Provided("engine", "mcrl2", BUILT_IN, "lps2lts, ltsconvert and ltscompare"),
        Provided("engine", "builtin", BUILT_IN, "needs no mCRL2"),
    ]
    with redirect_stdout(sys.stderr):
        found = list(Registry([Path(file) for file in files]).provided())
    return sorted([*fixed, *found], key=lambda item: _KINDS.index(item.kind))


command = Command(plugins, "", [], {})
