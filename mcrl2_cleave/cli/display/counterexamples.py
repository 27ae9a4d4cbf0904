"""The evidence for a verdict, in words and as lines on a terminal."""

from __future__ import annotations

import logging
from collections.abc import Mapping

from mcrl2_cleave.check.report import Failure, Verdict
from mcrl2_cleave.cli.display.messages import log
from mcrl2_cleave.cli.display.wording import counted
from mcrl2_cleave.logic.places import without_comments

_MOST_STEPS_SHOWN = 200
_WIDEST_ACTION, _LONGEST_PART, _LINE_WIDTH = 36, 90, 96


def evidence_lines(verdict: Verdict) -> list[str]:
    lines = []
    if verdict.trace is not None:
        lines += _trace_lines(verdict, verdict.trace)
    if verdict.failure is not None:
        lines.append(failure_in_words(verdict, verdict.failure))
    if verdict.evidence is not None:
        lines.append(f"evidence: {verdict.evidence}")
    elif verdict.trace is None and verdict.holds is False and (verdict.reduced or verdict.explored):
        system = "reduced system" if verdict.reduced else "state space"
        lines.append(f"no trace; --evidence writes the part of the {system} that shows it")
    return lines


def trace_in_words(verdict: Verdict, trace: tuple[str, ...]) -> str:
    if verdict.loop is not None:
        cycle = f"a cycle of {counted(len(trace) - verdict.loop, 'step')}"
        return (
            f"trace of {counted(verdict.loop, 'step')}, and then {cycle}" if verdict.loop else cycle
        )
    return f"trace of {counted(len(trace), 'step')}" if trace else "the initial state shows it"


def failure_in_words(verdict: Verdict, failure: Failure) -> str:
    text = " ".join(without_comments(failure.text).split())
    if len(text) > _LONGEST_PART:
        text = f"{text[: _LONGEST_PART - 3]}..."
    state = "the last state" if verdict.trace else "the initial state"
    outcome = "holds, and must not," if failure.negated else "fails"
    if failure.kind == "cycle":
        outcome += " on the cycle" if verdict.trace else " on a cycle"
    elif failure.kind == "impossible" and not failure.negated:
        outcome = f"is impossible from {state} on"
    elif verdict.trace is not None:
        outcome += f" at {'the end of the trace' if verdict.trace else state}"
    values = f", for {_assignments(failure.variables)}" if failure.variables else ""
    return f"line {failure.line}:{failure.column}: `{text}` {outcome.rstrip(',')}{values}"


def changes(verdict: Verdict, index: int) -> dict[str, str]:
    """The new values of the parameters that a step of the trace changes."""
    if verdict.values is None:
        return {}
    before, after = verdict.values[index : index + 2]
    return {name: value for name, value in after.items() if before[name] != value}


def _trace_lines(verdict: Verdict, trace: tuple[str, ...]) -> list[str]:
    width = min(_WIDEST_ACTION, max(map(len, trace), default=0))
    steps = []
    for index, action in enumerate(trace):
        if index == verdict.loop:
            steps.append("cycle:")
        steps.append(f"  {action:<{width}}  {_assignments(changes(verdict, index))}".rstrip())
    if len(steps) > _MOST_STEPS_SHOWN and not log.isEnabledFor(logging.DEBUG):
        half = _MOST_STEPS_SHOWN // 2
        left_out = steps[half:-half]
        steps[half:-half] = [f"  ... ({len(left_out):,} more lines; -v shows all)"]
        steps[half + 1 : half + 1] = ["cycle, from somewhere in those:"] * ("cycle:" in left_out)
    lines = [trace_in_words(verdict, trace) + ":" * bool(trace), *steps]
    if verdict.values and verdict.values[-1]:
        deadlock = verdict.name == "no-deadlock" and verdict.formula is None
        which = "deadlock" if deadlock else "last state"
        if verdict.loop is not None:
            which = "the cycle starts and ends in"
        lines += _wrapped(f"{which}:", verdict.values[-1])
    return lines


def _assignments(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _wrapped(heading: str, values: Mapping[str, str]) -> list[str]:
    lines = [heading]
    for name, value in values.items():
        item = f" {name} = {value},"
        if len(lines[-1]) + len(item) > _LINE_WIDTH and lines[-1] != heading:
            lines.append(" ")
        lines[-1] += item
    return [*lines[:-1], lines[-1].removesuffix(",")]
