"""`mcrl2-cleave inspect`."""

from __future__ import annotations

import json
import shlex
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from mcrl2_cleave.cli.display.messages import printable
from mcrl2_cleave.cli.display.table import table, width_of
from mcrl2_cleave.cli.display.wording import counted
from mcrl2_cleave.cli.parsing.command import Command, Options, option
from mcrl2_cleave.cli.parsing.options import ENGINE, INFILE, LIMITS, NO_UNFOLD, running
from mcrl2_cleave.cli.streams import print_data, source_of

if TYPE_CHECKING:
    from mcrl2_cleave.jobs.inspection import Inspection


def inspect(options: Options) -> int:
    """Show parameters, dependencies and candidate partitions.

    Reads an .lps or .mcrl2 file, or standard input if INFILE is absent or -. Each heuristic's
    proposal comes with its estimated cost and the options that select it in split and reduce.
    """
    from mcrl2_cleave.jobs.inspection import inspect_process

    source = source_of(options["infile"])
    with running(options) as resources:
        inspection = inspect_process(source, resources=resources, unfold=not options["no_unfold"])
    if options["json"]:
        print_data(json.dumps(inspection.to_json(), indent=2))
    else:
        parts = (_overview, _parameters, _matrix, _proposals)
        print_data("\n\n".join(filter(None, ("\n".join(part(inspection)) for part in parts))))
    return 0


def _overview(inspection: Inspection) -> Iterator[str]:
    extent = "the whole state space" if inspection.sample_complete else "a part of the state space"
    yield (
        f"{counted(len(inspection.parameters), 'parameter')}, "
        f"{counted(len(inspection.summands), 'summand')}, engine {printable(inspection.engine)}"
    )
    yield f"sampled {counted(inspection.sampled_states, 'state')}, {extent}"


def _parameters(inspection: Inspection) -> Iterator[str]:
    rows = [
        [p.name, "control" if p.control_flow else "data", f"{p.sampled_values:,}", p.sort]
        for p in inspection.parameters
    ]
    if rows:
        yield from table(["parameter", "role", "values seen", "sort"], rows, "<<><")


def _matrix(inspection: Inspection) -> Iterator[str]:
    """A column for each summand, in as many bands as the width asks for."""
    names = [parameter.name for parameter in inspection.parameters]
    if not names or not inspection.summands:
        return
    yield click.style("dependencies", bold=True) + " (r reads, w writes, + both)"
    margin = max(map(len, [*names, "summand"])) + 2
    band = max(10, (width_of(sys.stdout) - margin) // 10 * 10)
    for first in range(0, len(inspection.summands), band):
        summands = inspection.summands[first : first + band]
        ruler = "".join(f"{first + offset:<10}" for offset in range(0, len(summands), 10))
        yield click.style(f"{'summand':<{margin}}{ruler}".rstrip(), dim=True)
        for name in names:
            marks = "".join(".rw+"[(name in s.reads) + 2 * (name in s.writes)] for s in summands)
            if marks.strip(".") or len(inspection.summands) <= band:
                yield f"{printable(name):<{margin}}{marks}"


def _proposals(inspection: Inspection) -> Iterator[str]:
    yield click.style("proposals", bold=True) + " (cheapest first)"
    for proposal in inspection.proposals:
        name = click.style(printable(proposal.heuristic), fg="cyan")
        if proposal.cost is None:
            yield f"{name}: sees no cut"
        else:
            yield f"{name}: {len(proposal.groups)} components, estimated cost {proposal.cost:,}"
            yield f"  {printable(shlex.join(proposal.options))}"


command = Command(
    inspect,
    "[INFILE]",
    [INFILE],
    {
        "Cut": [NO_UNFOLD],
        "Output": [option("--json", "Print the same as JSON.")],
        "Resources": [*ENGINE, *LIMITS],
    },
)
