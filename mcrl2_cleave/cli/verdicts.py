"""Verdicts as people read them."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import click

from mcrl2_cleave.check.report import CheckReport, Verdict
from mcrl2_cleave.cli.messages import log, printable
from mcrl2_cleave.cli.stages import size_in_words
from mcrl2_cleave.cli.wording import counted, elapsed, listed

ANSWERS = {True: "true", False: "false", None: "undecided"}

_LIST_WIDTH = 200
_MOST_STEPS_SHOWN = 200


@contextmanager
def without_routes() -> Iterator[None]:
    """Each verdict says how its reduction went, so only -v shows that while it is under way."""
    reducing = log.getChild("reduce")
    level = reducing.level
    if log.getEffectiveLevel() == logging.INFO:
        reducing.setLevel(logging.WARNING)
    try:
        yield
    finally:
        reducing.setLevel(level)


def verdict_lines(report: CheckReport) -> list[str]:
    """What goes to standard output: the properties that were decided."""
    decided = [(printable(v.name), v.holds) for v in report.verdicts if v.holds is not None]
    width = max((len(name) for name, _ in decided), default=0)
    return [
        f"{name:<{width}} {click.style(ANSWERS[holds], fg='green' if holds else 'red')}"
        for name, holds in decided
    ]


def show_verdict(verdict: Verdict) -> None:
    if verdict.holds is None:
        needs = f" (it needs {equivalence_in_words(verdict)})" if verdict.reason else ""
        log.error("%s is undecided%s: %s", verdict.name, needs, verdict.error)
        return
    lines = [f"{verdict.name}: {ANSWERS[verdict.holds]}, in {elapsed(verdict.seconds)}"]
    if verdict.reduced is None:
        lines.append("  the search stopped at its first hit")
    else:
        lines.append(f"  kept: {listed(verdict.kept, _LIST_WIDTH) or 'no action'}")
        route = f"cut into {verdict.components} components" if verdict.components else "whole"
        lines.append(f"  explored {route}, and reduced to {size_in_words(verdict.reduced)}")
        lines.append(f"  modulo {equivalence_in_words(verdict)}")
    if verdict.trace is not None:
        lines += _trace_lines(verdict.trace)
    if verdict.evidence is not None:
        lines.append(f"  evidence: {verdict.evidence}")
    elif verdict.trace is None and not verdict.holds:
        lines.append("  no trace; --evidence writes a counterexample")
    log.info("%s", "\n".join(lines))


def equivalence_in_words(verdict: Verdict) -> str:
    strong = f" with {listed(verdict.strong, _LIST_WIDTH)} strong" if verdict.strong else ""
    return f"{verdict.equivalence}{strong}{f', as {verdict.reason}' if verdict.reason else ''}"


def _trace_lines(trace: tuple[str, ...]) -> list[str]:
    if not trace:
        return ["  trace: empty, since the initial state shows it"]
    steps = list(trace)
    if len(steps) > _MOST_STEPS_SHOWN and not log.isEnabledFor(logging.DEBUG):
        half = _MOST_STEPS_SHOWN // 2
        steps[half:-half] = [f"... ({len(trace) - 2 * half:,} more; -v shows all)"]
    return [f"  trace of {counted(len(trace), 'step')}:", *(f"    {step}" for step in steps)]
