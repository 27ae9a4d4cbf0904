"""The page as a whole."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path

from mcrl2_cleave.check.report import CheckReport
from mcrl2_cleave.cli.display.messages import PROGRAM
from mcrl2_cleave.cli.display.stages import (
    component_stages,
    group_stages,
    last_stage,
    size_cells,
    size_in_words,
    verdict,
)
from mcrl2_cleave.cli.display.wording import counted, elapsed
from mcrl2_cleave.cli.page.chart import size_chart
from mcrl2_cleave.cli.page.comparison import comparison_parts
from mcrl2_cleave.cli.page.markup import Markup, colour, element
from mcrl2_cleave.cli.page.matrix import dependency_matrix
from mcrl2_cleave.cli.page.tree import composition_tree
from mcrl2_cleave.cli.page.verdicts import verdict_parts
from mcrl2_cleave.compare.report import ComparisonReport
from mcrl2_cleave.reduce.report import ReductionReport, SplitReport
from mcrl2_cleave.version import __version__

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)
_MATRIX = (
    "A column for each summand: solid where it writes a parameter, pale where it only reads it. "
    "A dash on top marks a summand on which components synchronise. Point at a column for details."
)


def page_of(
    report: ReductionReport | SplitReport | CheckReport | ComparisonReport,
    model: str,
    *,
    minimised: bool,
) -> str:
    style = Markup(files(__package__).joinpath("page.css").read_text(encoding="utf-8"))
    if isinstance(report, ComparisonReport):
        model, parts = f"{model} and {Path(report.right.name).name}", comparison_parts(report)
    elif isinstance(report, CheckReport):
        parts = verdict_parts(report)
    else:
        parts = _cut(report, minimised)
    head = element("head", _HEAD, element("title", f"{model} - {PROGRAM}"), element("style", style))
    footer = element("footer", f"{PROGRAM} {__version__}")
    body = element("body", element("h1", model), *parts, footer)
    return f"<!doctype html>\n{element('html', head, body, lang='en')}\n"


def _cut(report: ReductionReport | SplitReport, minimised: bool) -> Iterator[Markup]:
    yield from _split(report) if isinstance(report, SplitReport) else _reduction(report, minimised)
    if report.components:
        note = "What is composed with what, from left to right."
        yield _section("Composition", note, composition_tree(report))
    if report.parameters:
        yield _section("Dependencies", _MATRIX, dependency_matrix(report))


def _reduction(report: ReductionReport, minimised: bool) -> Iterator[Markup]:
    how = f"modulo {report.equivalence}" if minimised else "not minimised"
    yield element("p", element("b", size_in_words(report.result)), f", {how}", class_="lead")
    yield _facts(report, {"largest state space": counted(report.peak_states, "state")})
    plan = "Cut into components" if report.components else "Explored whole"
    yield element("p", f"{plan}: {report.reason}.")
    stages = [*component_stages(report), *group_stages(report)]
    stages.append(last_stage(report, minimised=minimised))
    header = ["", "states", "transitions", "minimal states", "transitions", "parameters"]
    rows = [
        [
            stage.name,
            *size_cells(stage.built),
            *size_cells(stage.minimised),
            ", ".join(stage.contents),
        ]
        for stage in stages
    ]
    note = "States as built (pale) and once minimised (solid), on a logarithmic scale."
    count = len(report.components)
    yield _section("Sizes", note, size_chart(stages, count), _table(header, rows, count))


def _split(report: SplitReport) -> Iterator[Markup]:
    count = len(report.components)
    yield element("p", "Split into ", element("b", counted(count, "component")), class_="lead")
    yield _facts(report, {"composition": report.composition or "not written"})
    yield from (element("p", f"Warning: {text}.", class_="warning") for text in report.warnings)
    rows = [[c.path, f"{c.summands:,}", ", ".join(c.parameters)] for c in report.components]
    table = _table(["file", "summands", "parameters"], rows, count)
    yield _section("Components", "Each is a linear process of its own.", table)


def _facts(report: ReductionReport | SplitReport, more: dict[str, str]) -> Markup:
    facts = {
        "partition": report.heuristic or ("as listed" if report.components else "none"),
        **more,
        "engine": report.engine,
        "time": elapsed(report.seconds),
        "check": verdict(report.verified),
    }
    items = (element("div", element("dt", k), element("dd", v)) for k, v in facts.items())
    outcome = {True: "passed", False: "failed", None: "unchecked"}[report.verified]
    return element("dl", *items, class_=outcome)


def _section(title: str, note: str, *contents: Markup) -> Markup:
    return element("section", element("h2", title), element("p", note, class_="note"), *contents)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], components: int) -> Markup:
    lines = [element("tr", *(element("th", cell) for cell in header))]
    for k, row in enumerate(rows):
        cells = (element("td", cell) for cell in row)
        lines.append(element("tr", *cells, class_=colour(k if k < components else None)))
    return element("div", element("table", *lines), class_="scroll")
