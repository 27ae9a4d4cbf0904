"""The options that several commands have, and what they mean to the jobs."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from itertools import chain
from typing import TYPE_CHECKING

import click

from mcrl2_cleave.cli.display.progress import progress_display
from mcrl2_cleave.cli.interrupts import deadline, stop_if_interrupted
from mcrl2_cleave.cli.parsing.command import Options, option
from mcrl2_cleave.cli.parsing.completion import completing
from mcrl2_cleave.cli.parsing.toolset_options import METHODS
from mcrl2_cleave.cli.parsing.values import FILE, FOLDER, duration, indices, names, natural, size

if TYPE_CHECKING:
    from mcrl2_cleave.jobs.resources import Resources
    from mcrl2_cleave.reduce.cut import Cut

INFILE = click.Argument(["infile"], required=False, type=FILE)

NO_UNFOLD = option("--no-unfold", "Never split lists, functions and records into their leaves.")

PARTITION = option(
    "--partition",
    "A heuristic: auto (default), control-flow, process, dependency, or a plugin's.",
    "NAME",
    default="auto",
    shell_complete=completing("heuristic"),
)

CUT = [
    PARTITION,
    option(
        "-p --parameters",
        "One component's parameters, as names or globs. Repeat it for further components; "
        "the rest form the last.",
        "A,B",
        type=names,
        multiple=True,
    ),
    option(
        "-s --shared",
        "Parameters that every component keeps a copy of.",
        "A,B",
        type=names,
        multiple=True,
    ),
    option("-i --invariant", "Restrict the components by a state invariant.", "FILE", type=FILE),
    option("-u --use-next-state", "Apply the invariant after each step, not before it."),
    option("-t --split-summands", "Make each disjunct of a condition a summand of its own."),
    NO_UNFOLD,
]

WHOLE = option("--whole", "Explore the whole process, and try no cut.")

LPSCLEAVE = [
    option(
        "-l --summands",
        "The summands, counted from 0, whose actions split gives to the left component if it can.",
        "I,J",
        type=indices,
    ),
    option("-f --prefix", "What split puts before the tag and sync actions.", "PREFIX", default=""),
    option("-c --split-condition", "Always on."),
    option("-a --split-action", "Always on."),
    option("-m --merge-heuristic", "Always on."),
]

HIDING = [
    option("--tau", "Hide these actions first.", "A,B", type=names, multiple=True),
    option("--keep", "Hide all actions but these first.", "A,B", type=names, multiple=True),
]

VERIFY = option("--verify", "Also explore the whole process, and check the result against it.")
REPORT = option(
    "--report reports",
    "Write a report: .json for scripts, .html for people. May be repeated.",
    "FILE",
    type=FILE,
    multiple=True,
)

ENGINE = [
    option(
        "--engine",
        "auto (default: built in, checked by mCRL2), mcrl2, builtin, or a plugin's.",
        "NAME",
        shell_complete=completing("engine"),
    ),
    option(
        "-r --rewriter",
        "The rewriter of lps2lts: jitty, jittyc or jittyp.",
        "NAME",
        type=click.Choice(["jitty", "jittyc", "jittyp"]),
    ),
    option(
        "-Q --qlimit",
        "The quantifier limit of lps2lts; 0 for none. Default: 1000.",
        "N",
        type=natural(0),
    ),
    option(
        "--lin-method",
        "How mcrl22lps linearises text: regular, regular2 or stack. Also as -l NAME.",
        "NAME",
        type=click.Choice(METHODS),
    ),
]

LIMITS = [
    option("-j --jobs --threads", "Use this many cores. Default: all.", "N", type=natural(1)),
    option("--timeout", "Fail after this long: seconds, or 15m, 2h.", "TIME", type=duration),
    option(
        "--max-memory",
        "Fail above this much, tools included: 500M, 2G. Default: most of what is available.",
        "SIZE",
        type=size,
    ),
]

LONG_RUNS = [
    option("--work-dir", "Keep finished stages here, and resume from them.", "DIR", type=FOLDER),
    option(
        "--scheduler",
        "Shard large state spaces over this Dask cluster, and run jobs on it.",
        "ADDRESS",
    ),
]


def cut_of(options: Options) -> Cut:
    from mcrl2_cleave.reduce.cut import Cut

    if options["use_next_state"] and options["invariant"] is None:
        raise click.UsageError("--use-next-state needs --invariant")
    if options["parameters"] and options["partition"] != "auto":
        raise click.UsageError("give either --parameters or --partition, not both")
    if not all(options["parameters"]):
        raise click.UsageError("--parameters needs at least one name")
    cutting = options["parameters"] or options["partition"] != "auto" or options.get("no_fallback")
    if options.get("whole") and cutting:
        raise click.UsageError("--whole excludes --parameters, --partition and --no-fallback")
    return Cut(
        partition=options["partition"],
        parameters=options["parameters"],
        shared=tuple(chain.from_iterable(options["shared"])),
        invariant=options["invariant"],
        use_next_state=options["use_next_state"],
        split_summands=options["split_summands"],
        unfold=not options["no_unfold"],
        whole=options.get("whole", False),
    )


def hiding_of(options: Options) -> tuple[tuple[str, ...], tuple[str, ...] | None]:
    """The actions to hide, and the only ones to keep if those are given."""
    tau, keep = (tuple(chain.from_iterable(options[name])) for name in ("tau", "keep"))
    return tau, keep if options["keep"] else None


@contextmanager
def running(options: Options) -> Iterator[Resources]:
    """The resources for a job. Meanwhile its progress shows, and plugins cannot print as data."""
    from dataclasses import fields

    from mcrl2_cleave.jobs.resources import Resources

    given = {f.name: options[f.name] for f in fields(Resources) if options.get(f.name) is not None}
    with (
        deadline(options.get("timeout")),
        redirect_stdout(sys.stderr),
        progress_display() as progress,
    ):
        yield Resources(**given, progress=progress)
    stop_if_interrupted()
