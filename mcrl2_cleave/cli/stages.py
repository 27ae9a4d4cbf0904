"""A report as the rows and phrases that the closing table and the page both show."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.cli.wording import counted, ranges
from mcrl2_cleave.reduce.report import ReductionReport, Size


class Stage(NamedTuple):
    """A state space that a run built."""

    name: str
    built: Size
    minimised: Size | None
    contents: tuple[str, ...]
    """A component's parameters, or the numbers of a group's components."""


def component_stages(report: ReductionReport) -> list[Stage]:
    return [
        Stage(f"component {k}", Size(c.states, c.transitions), c.minimised, c.parameters)
        for k, c in enumerate(report.components, start=1)
    ]


def group_stages(report: ReductionReport) -> list[Stage]:
    stages = []
    for number, group in enumerate(report.groups, start=1):
        first, *others = ranges([k + 1 for k in group.components])
        contents = (f"components {first}", *others)
        stages.append(Stage(f"group {number}", group.product, group.minimised, contents))
    return stages


def last_stage(report: ReductionReport, *, minimised: bool) -> Stage:
    name = "composition" if report.strategy == "cleave" else "whole process"
    return Stage(name, report.product, report.result if minimised else None, ())


def size_cells(size: Size | None) -> list[str]:
    return ["-", "-"] if size is None else [f"{size.states:,}", f"{size.transitions:,}"]


def size_in_words(size: Size) -> str:
    return f"{counted(size.states, 'state')}, {counted(size.transitions, 'transition')}"


def verdict(verified: bool | None) -> str:
    return {True: "verified", False: "DIFFERS from the whole process", None: "not verified"}[
        verified
    ]
