"""A report as the rows and phrases that the closing table and the page both show."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.cli.display.messages import printable
from mcrl2_cleave.cli.display.processes import processes_of
from mcrl2_cleave.cli.display.wording import counted, listed, ranges
from mcrl2_cleave.reduce.report import ComponentReport, ReductionReport, Size


class Stage(NamedTuple):
    """A state space that a run built."""

    name: str
    built: Size
    minimised: Size | None
    contents: tuple[str, ...]
    """A component's parameters, or a group's processes and the numbers of its components."""


def component_stages(report: ReductionReport) -> list[Stage]:
    return [
        Stage(f"component {k}", Size(c.states, c.transitions), c.minimised, c.parameters)
        for k, c in enumerate(report.components, start=1)
    ]


def group_stages(report: ReductionReport) -> list[Stage]:
    stages = []
    for number, group in enumerate(report.groups, start=1):
        first, *others = ranges([k + 1 for k in group.components])
        contents = (*processes_of(group, report), f"components {first}", *others)
        stages.append(Stage(f"group {number}", group.product, group.minimised, contents))
    return stages


def last_stage(report: ReductionReport, *, minimised: bool) -> Stage:
    name = "composition" if report.strategy == "cleave" else "whole process"
    return Stage(name, report.product, report.result if minimised else None, ())


def division_of_work(report: ReductionReport) -> list[str]:
    """Who explored what, and how much of it lps2lts checked."""
    lines = [f"unfolded: {listed(report.unfolded, 70)}"] if report.unfolded else []
    by_engine: dict[str, list[ComponentReport]] = {}
    for component in report.components:
        by_engine.setdefault(component.engine, []).append(component)
    for engine, components in by_engine.items():
        checked, states = (
            sum(c.checked_states for c in components),
            sum(c.states for c in components),
        )
        lines.append(
            _explored(report, counted(len(components), "component"), engine, checked, states)
        )
    if report.explorer is not None:
        states = report.product.states
        lines.append(_explored(report, "the whole", report.explorer, report.checked_states, states))
    elif report.checked_states:
        lines.append(
            f"lps2lts checked the steps of {counted(report.checked_states, 'state')} of the whole"
        )
    return [*lines, f"minimised by {printable(report.minimiser)}"] if report.minimiser else lines


def _explored(report: ReductionReport, what: str, engine: str, checked: int, states: int) -> str:
    line = f"{what} explored by {'lps2lts' if engine == 'mcrl2' else printable(engine)}"
    if engine != "builtin" or report.engine != "mcrl2":
        return line
    return f"{line}; lps2lts checked the steps of {checked:,} of {counted(states, 'state')}"


def size_cells(size: Size | None) -> list[str]:
    return ["-", "-"] if size is None else [f"{size.states:,}", f"{size.transitions:,}"]


def size_in_words(size: Size) -> str:
    return f"{counted(size.states, 'state')}, {counted(size.transitions, 'transition')}"


def verdict(verified: bool | None) -> str:
    return {True: "verified", False: "DIFFERS from the whole process", None: "not verified"}[
        verified
    ]
