"""The verdicts of a check."""

from __future__ import annotations

from collections.abc import Iterator

from mcrl2_cleave.check.report import CheckReport, Verdict
from mcrl2_cleave.cli.display.stages import size_cells
from mcrl2_cleave.cli.display.verdicts import ANSWERS, equivalence_in_words, how_it_was_decided
from mcrl2_cleave.cli.display.wording import elapsed
from mcrl2_cleave.cli.page.counterexample import counterexample_parts
from mcrl2_cleave.cli.page.drawing import state_diagram
from mcrl2_cleave.cli.page.markup import Markup, element

_HEADER = ("property", "verdict", "states", "transitions", "time", "how")


def verdict_parts(report: CheckReport) -> Iterator[Markup]:
    answers = [verdict.holds for verdict in report.verdicts]
    tally = ", ".join(f"{answers.count(a)} {word}" for a, word in ANSWERS.items() if a in answers)
    facts = f", in {elapsed(report.seconds)} on the engine {report.engine}"
    yield element("p", element("b", tally), facts, class_="lead")
    header = element("tr", *(element("th", cell) for cell in _HEADER))
    yield element("table", header, *map(_row, report.verdicts), class_="verdicts")
    for verdict in sorted(report.verdicts, key=lambda verdict: verdict.holds is True):
        if verdict.holds is not None and (parts := list(_details(verdict))):
            answer = ANSWERS[verdict.holds]
            heading = element("h2", f"{verdict.name}: ", element("b", answer))
            yield element("section", heading, *parts, class_=f"property {answer}")


def _details(verdict: Verdict) -> Iterator[Markup]:
    yield from counterexample_parts(verdict)
    if verdict.system is not None:
        note = (
            f"The reduced system, modulo {verdict.equivalence}. Hidden actions are tau, and one "
            "label stands for all that the property cannot tell apart."
        )
        yield element("p", note, class_="note")
        yield state_diagram(verdict.system)


def _row(verdict: Verdict) -> Markup:
    answer = ANSWERS[verdict.holds]
    sizes = size_cells(verdict.reduced) if verdict.reduced else ("", "")
    cells = [verdict.name, element("b", answer), *sizes, elapsed(verdict.seconds)]
    how = element("td", *(element("div", line) for line in _how(verdict)))
    return element("tr", *(element("td", cell) for cell in cells), how, class_=answer)


def _how(verdict: Verdict) -> Iterator[str]:
    if verdict.error is not None:
        yield verdict.error
    yield from how_it_was_decided(verdict)
    if verdict.reduced is None and verdict.equivalence is not None:
        yield f"it needs {equivalence_in_words(verdict)}"
    if verdict.never_happens:
        yield f"warning, never happens: {', '.join(verdict.never_happens)}"
    if verdict.evidence is not None:
        yield f"evidence: {verdict.evidence}"
