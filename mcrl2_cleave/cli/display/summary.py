"""The table that closes a run."""

from __future__ import annotations

import logging
import sys
from collections.abc import Sequence

import click

from mcrl2_cleave.cli.display.messages import log, printable, show
from mcrl2_cleave.cli.display.stages import (
    Stage,
    component_stages,
    division_of_work,
    group_stages,
    last_stage,
    size_cells,
    size_in_words,
    verdict,
)
from mcrl2_cleave.cli.display.table import table, width_of
from mcrl2_cleave.cli.display.wording import counted, elapsed, listed
from mcrl2_cleave.reduce.report import ReductionReport, Size, SplitReport, Validation

_MOST_ROWS = 10
_LARGEST_SHOWN = 5


def show_reduction(report: ReductionReport, *, minimised: bool) -> None:
    stages = [
        *_compact(component_stages(report)),
        *_compact(group_stages(report)),
        last_stage(report, minimised=minimised),
    ]
    header = ["", "states", "transitions", "minimal", "transitions"]
    rows = [
        [stage.name, *size_cells(stage.built), *size_cells(stage.minimised)] for stage in stages
    ]
    lines = _with_contents(header, rows, "<>>>>", [stage.contents for stage in stages])
    how = f"modulo {report.equivalence}" if minimised else "not minimised"
    result = click.style(size_in_words(report.result), bold=True)
    _show([*lines, "", f"result: {result}, {how}", *division_of_work(report), _footer(report)])


def show_split(report: SplitReport) -> None:
    rows = [[component.path, f"{component.summands:,}"] for component in report.components]
    contents = [component.parameters for component in report.components]
    if len(rows) > _MOST_ROWS and not log.isEnabledFor(logging.DEBUG):
        rows[_LARGEST_SHOWN:-1] = [[f"{len(rows) - _LARGEST_SHOWN - 1} more", ""]]
        contents[_LARGEST_SHOWN:-1] = [()]
    lines = [*_with_contents(["component", "summands"], rows, "<>", contents), ""]
    if report.composition is not None and report.verified is not False:
        lines.append(f"composition: {printable(report.composition)}")
    _show([*lines, *map(_validation, report.validations), _footer(report)])


def _validation(found: Validation) -> str:
    if not found.states:
        return f"{found.part} not compared with the original; --verify takes the time for that"
    reader = "by mcrl22lps" if found.reader == "mcrl22lps" else "back"
    engine = "lps2lts" if found.engine == "mcrl2" else found.engine
    return f"{found.part} read {reader}; {engine} finds the original's steps in {_extent(found)}"


def _least_checked(validations: Sequence[Validation]) -> str | None:
    if not (made := [found for found in validations if found.states]):
        return None
    least = min(made, key=lambda found: (found.complete, found.states))
    only = "" if len(made) == len(validations) else f"only the {least.part} "
    return f"{only}checked in {_extent(least)}"


def _extent(found: Validation) -> str:
    if found.complete:
        return f"all {counted(found.states, 'state')}"
    return counted(found.states, "sampled state")


def _show(lines: list[str]) -> None:
    if log.isEnabledFor(logging.INFO):
        show("\n".join(["", *lines]))


def _compact(stages: list[Stage]) -> list[Stage]:
    """The largest few in their order, and one row that bounds the others."""
    if len(stages) <= _MOST_ROWS or log.isEnabledFor(logging.DEBUG):
        return stages
    by_size = sorted(stages, key=lambda stage: -stage.built.states)
    largest, others = by_size[:_LARGEST_SHOWN], by_size[_LARGEST_SHOWN:]
    built = _bound([stage.built for stage in others])
    minimised = _bound([stage.minimised or stage.built for stage in others])
    rest = Stage(f"{len(others)} more, at most", built, minimised, ())
    return [*(stage for stage in stages if stage in largest), rest]


def _bound(sizes: list[Size]) -> Size:
    return Size(max(size.states for size in sizes), max(size.transitions for size in sizes))


def _with_contents(
    header: list[str], rows: list[list[str]], alignment: str, contents: Sequence[Sequence[str]]
) -> list[str]:
    """A table whose last column takes the room that the others leave."""
    used = max(len(click.unstyle(line)) for line in table(header, rows, alignment))
    room = width_of(sys.stderr) - used - 3
    full = [[*row, listed(names, room)] for row, names in zip(rows, contents, strict=True)]
    return table([*header, "parameters" if any(contents) else ""], full, f"{alignment}<")


def _footer(report: ReductionReport | SplitReport) -> str:
    colour = {True: "green", False: "red", None: None}[report.verified]
    facts = [f"engine {printable(report.engine)}"]
    if isinstance(report, ReductionReport):
        facts.append(f"peak {counted(report.peak_states, 'state')}")
    outcome = click.style(verdict(report.verified), fg=colour)
    if isinstance(report, SplitReport) and report.verified is None:
        outcome = _least_checked(report.validations) or outcome
    facts += [elapsed(report.seconds), outcome]
    return ", ".join(facts)
