"""Verdicts as people read them."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from mcrl2_cleave.check.report import CheckReport, Verdict
from mcrl2_cleave.cli.display.comparison import comparison_lines, outcome_in_words
from mcrl2_cleave.cli.display.counterexamples import evidence_lines
from mcrl2_cleave.cli.display.messages import log, printable
from mcrl2_cleave.cli.display.stages import size_in_words
from mcrl2_cleave.cli.display.wording import elapsed, listed
from mcrl2_cleave.cli.streams import print_data
from mcrl2_cleave.errors import CleaveError

ANSWERS = {True: "true", False: "false", None: "undecided"}

_LIST_WIDTH = 200
_CONFIRMATIONS = {"verifier": "its proof verified", "pbessolve": "repeated by pbessolve"}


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


class VerdictDisplay:
    """Shows each verdict at once, and its evidence when that follows."""

    def __init__(self) -> None:
        self._shown: dict[str, bool | None] = {}
        # While a job runs, whatever goes to `sys.stdout` ends up among the messages.
        self._output, self._printed = sys.stdout, False

    def show_verdicts(self, report: CheckReport) -> None:
        known = [v for v in report.verdicts if v.holds is not None or v.error is not None]
        for verdict in known:
            if verdict.name not in self._shown:
                self._show(verdict)
        # A script need not wait for the evidence. On a terminal the lines come last.
        if len(known) == len(report.verdicts) and self._output and not self._output.isatty():
            with suppress(CleaveError):
                self.print_verdicts(report)

    def print_verdicts(self, report: CheckReport) -> None:
        """On standard output, once."""
        for line in () if self._printed else _data_lines(report):
            print_data(line, self._output)
        self._printed = True

    def show_evidence(self, verdict: Verdict) -> None:
        if verdict.holds != self._shown[verdict.name]:
            self._show(verdict)
        elif lines := evidence_lines(verdict):
            word = "witness" if verdict.holds else "counterexample"
            log.info("%s", "\n  ".join([f"{verdict.name}: {word}", *lines]))

    def _show(self, verdict: Verdict) -> None:
        self._shown[verdict.name] = verdict.holds
        if verdict.holds is None:
            log.error("%s is undecided: %s", verdict.name, verdict.error)
            return
        heading = f"{verdict.name}: {ANSWERS[verdict.holds]}, in {elapsed(verdict.seconds)}"
        log.info("%s", "\n  ".join([heading, *how_it_was_decided(verdict)]))


def how_it_was_decided(verdict: Verdict) -> Iterator[str]:
    if verdict.comparison is not None:
        yield outcome_in_words(verdict.comparison)
        yield from comparison_lines(verdict.comparison)
    elif verdict.reduced is not None:
        yield f"kept: {listed(verdict.kept, _LIST_WIDTH) or 'no action'}"
        route = f"cut into {verdict.components} components" if verdict.components else "whole"
        yield f"explored {route}, and reduced to {size_in_words(verdict.reduced)}"
        yield f"modulo {equivalence_in_words(verdict)}"
    elif verdict.explored is not None:
        yield f"settled by a part of the state space, after {size_in_words(verdict.explored)}"
    elif verdict.holds is not None:
        yield "not explored: lps2pbes made the equations from the process"
    if verdict.solver is not None:
        confirmations = [_CONFIRMATIONS[name] for name in verdict.confirmed_by]
        yield ", ".join([f"solved by {verdict.solver}", *confirmations])


def equivalence_in_words(verdict: Verdict) -> str:
    strong = f" with {listed(verdict.strong, _LIST_WIDTH)} strong" if verdict.strong else ""
    return f"{verdict.equivalence}{strong}{f', as {verdict.reason}' if verdict.reason else ''}"


def _data_lines(report: CheckReport) -> list[str]:
    """What goes to standard output: the properties that were decided."""
    decided = [(printable(v.name), v.holds) for v in report.verdicts if v.holds is not None]
    width = max((len(name) for name, _ in decided), default=0)
    return [
        f"{name:<{width}} {click.style(ANSWERS[holds], fg='green' if holds else 'red')}"
        for name, holds in decided
    ]
