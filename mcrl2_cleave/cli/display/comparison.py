"""A comparison as people read it."""

from __future__ import annotations

from collections.abc import Iterator

from mcrl2_cleave.cli.display.messages import log
from mcrl2_cleave.cli.display.stages import size_in_words
from mcrl2_cleave.cli.display.wording import counted, elapsed
from mcrl2_cleave.compare.report import ComparisonReport, Explanation, SideReport

_MOST_STEPS_SHOWN, _MOST_CHARACTERS_SHOWN = 200, 2000


def show_comparison(report: ComparisonReport) -> None:
    heading = f"{outcome_in_words(report)}, in {elapsed(report.seconds)}"
    log.info("%s", "\n  ".join([heading, *comparison_lines(report)]))


def comparison_lines(report: ComparisonReport) -> Iterator[str]:
    for place, side in (("left", report.left), ("right", report.right)):
        yield f"{place}: {side.name}, reduced to {size_in_words(side.reduced)}"
        yield f"  {route_in_words(side)}"
    yield method_in_words(report)
    if report.explanation is not None:
        yield from _explanation_lines(report.explanation)


def outcome_in_words(report: ComparisonReport) -> str:
    negation = "" if report.holds else "not "
    if report.preorder is None:
        return f"the sides are {negation}equivalent modulo {report.equivalence}"
    return f"the left side is {negation}included in the right by {report.preorder}"


def method_in_words(report: ComparisonReport) -> str:
    return f"reduced modulo {report.modulo}, and decided by {report.decided_by}"


def route_in_words(side: SideReport) -> str:
    if not side.explorers:
        return f"given with {counted(side.peak_states, 'state')}"
    what = counted(side.components, "component") if side.components else "the whole"
    engines = " and ".join("lps2lts" if name == "mcrl2" else name for name in side.explorers)
    line = f"{what} explored by {engines}, with a peak of {counted(side.peak_states, 'state')}"
    if "builtin" in side.explorers and side.checked_states:
        line += f"; lps2lts checked the steps of {side.checked_states:,}"
    return line


def confirmation_in_words(explanation: Explanation) -> str:
    return "confirmed by check on both sides" if explanation.confirmed else "not confirmed"


def _explanation_lines(explanation: Explanation) -> Iterator[str]:
    yield explanation.reason
    if explanation.trace is not None:
        steps = list(explanation.trace)
        yield f"trace of {counted(len(steps), 'step')}:" if steps else "trace: empty"
        if len(steps) > _MOST_STEPS_SHOWN:
            half = _MOST_STEPS_SHOWN // 2
            steps[half:-half] = [f"... ({len(steps) - 2 * half:,} more; --report has all)"]
        yield from (f"  {step}" for step in steps)
    formula = explanation.formula
    if len(formula) > _MOST_CHARACTERS_SHOWN:
        formula = f"{formula[:_MOST_CHARACTERS_SHOWN]}... (--evidence writes all)"
    yield f"formula, {confirmation_in_words(explanation)}:"
    yield f"  {formula}"
    if explanation.evidence:
        yield f"evidence: {', '.join(explanation.evidence)}"
