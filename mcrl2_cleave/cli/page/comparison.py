"""The verdict of a comparison, and its explanation."""

from __future__ import annotations

from collections.abc import Iterator

from mcrl2_cleave.cli.display.comparison import (
    confirmation_in_words,
    method_in_words,
    outcome_in_words,
    route_in_words,
)
from mcrl2_cleave.cli.display.stages import size_cells
from mcrl2_cleave.cli.display.wording import elapsed
from mcrl2_cleave.cli.page.markup import Markup, colour, element
from mcrl2_cleave.compare.report import ComparisonReport, Explanation

_HEADER = ("side", "model", "reduced states", "transitions", "how")


def comparison_parts(report: ComparisonReport) -> Iterator[Markup]:
    answer = element("b", "true" if report.holds else "false")
    yield element("p", answer, f": {outcome_in_words(report)}", class_="lead")
    facts = f"in {elapsed(report.seconds)} on the engine {report.engine}"
    yield element("p", f"Both sides were {method_in_words(report)}, {facts}.", class_="note")
    rows = [element("tr", *(element("th", cell) for cell in _HEADER))]
    for number, (place, side) in enumerate((("left", report.left), ("right", report.right))):
        cells = [place, side.name, *size_cells(side.reduced), route_in_words(side)]
        rows.append(element("tr", *(element("td", cell) for cell in cells), class_=colour(number)))
    yield element("table", *rows)
    if report.explanation is not None:
        yield element("section", *_explanation(report.explanation))


def _explanation(explanation: Explanation) -> Iterator[Markup]:
    yield element("h2", "The difference")
    yield element("p", f"{explanation.reason[0].upper()}{explanation.reason[1:]}.")
    if explanation.trace == ():
        yield element("p", "The trace is empty.", class_="note")
    elif explanation.trace is not None:
        yield element("ol", *(element("li", step) for step in explanation.trace), class_="trace")
    note = (
        f"This formula holds on the {explanation.side} only; {confirmation_in_words(explanation)}."
    )
    yield element("p", note, class_="note")
    yield element("p", explanation.formula, class_="trace")
    if explanation.evidence:
        yield element("p", f"Evidence: {', '.join(explanation.evidence)}", class_="note")
