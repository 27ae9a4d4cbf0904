"""The verdicts of a check, and their traces."""

from __future__ import annotations

from collections.abc import Iterator

from mcrl2_cleave.check.report import CheckReport, Verdict
from mcrl2_cleave.cli.page.markup import Markup, element
from mcrl2_cleave.cli.stages import size_cells
from mcrl2_cleave.cli.verdicts import ANSWERS, equivalence_in_words
from mcrl2_cleave.cli.wording import counted, elapsed

_HEADER = ("property", "verdict", "states", "transitions", "time", "how")


def verdict_parts(report: CheckReport) -> Iterator[Markup]:
    answers = [verdict.holds for verdict in report.verdicts]
    tally = ", ".join(f"{answers.count(a)} {word}" for a, word in ANSWERS.items() if a in answers)
    facts = f", in {elapsed(report.seconds)} on the engine {report.engine}"
    yield element("p", element("b", tally), facts, class_="lead")
    header = element("tr", *(element("th", cell) for cell in _HEADER))
    yield element("table", header, *map(_row, report.verdicts), class_="verdicts")
    for verdict in report.verdicts:
        if verdict.trace is not None:
            note = f"A trace of the original process, of {counted(len(verdict.trace), 'step')}."
            steps = element("ol", *(element("li", step) for step in verdict.trace), class_="trace")
            heading = element("h2", verdict.name)
            yield element("section", heading, element("p", note, class_="note"), steps)


def _row(verdict: Verdict) -> Markup:
    answer = ANSWERS[verdict.holds]
    sizes = size_cells(verdict.reduced) if verdict.reduced else ("", "")
    cells = [verdict.name, element("b", answer), *sizes, elapsed(verdict.seconds)]
    how = element("td", *(element("div", line) for line in _how(verdict)))
    return element("tr", *(element("td", cell) for cell in cells), how, class_=answer)


def _how(verdict: Verdict) -> Iterator[str]:
    if verdict.error is not None:
        yield verdict.error
    if verdict.reduced is not None:
        yield f"kept: {', '.join(verdict.kept) or 'no action'}"
    if verdict.equivalence is not None:
        yield f"modulo {equivalence_in_words(verdict)}"
    elif verdict.error is None:
        yield "the search stopped at its first hit"
    if verdict.evidence is not None:
        yield f"evidence: {verdict.evidence}"
