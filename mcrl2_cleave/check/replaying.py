"""Checking that a trace is one of the original process."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mcrl2_cleave.check.properties import Path
from mcrl2_cleave.check.searching import Pursuit, Visit
from mcrl2_cleave.check.systems import Unexplored
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.probe import Step, steps_at
from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.lps.bound_names import canonical_label, canonical_term
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction, ordered
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.pulse import Pulse


class ReplayError(CleaveError):
    """A trace that was found does not stand up."""


class Stride(NamedTuple):
    label: MultiAction
    target: tuple[Term, ...] | None
    """The values of the original parameters, where they are known."""


def strides(exploration: Exploration, path: Path, original: LinearProcess) -> list[Stride]:
    labels, alike = exploration.labels, exploration.process.parameters == original.parameters
    return [Stride(labels[n], exploration.valuation(state) if alike else None) for n, state in path]


def follow(pursuit: Pursuit, system: Unexplored, trace: Sequence[Stride], pulse: Pulse) -> Visit:
    """The end of a refuting path with these steps, from the initial state of the process."""
    stack = [Visit()]
    seen: set[tuple[int, int, int]] = set()
    while stack:
        pulse(len(seen), 0)
        visit = stack.pop()
        if pursuit.ends(visit):
            return visit
        if visit.depth == len(trace) or (visit.depth, *visit[:2]) in seen:
            continue
        seen.add((visit.depth, *visit[:2]))
        stride = trace[visit.depth]
        for label, target in system.steps(visit.state):
            if canonical_label(system.label(label)) == canonical_label(stride.label) and (
                stride.target is None or _alike(system.exploration.valuation(target), stride.target)
            ):
                positions = pursuit.positions_after(visit, label)
                stack += (Visit(target, p, label, visit, visit.depth + 1) for p in positions)
    raise ReplayError("the trace cannot be replayed on the original process")


def confirm(tools: ToolsetEngine, system: Unexplored, end: Visit, pulse: Pulse) -> None:
    """lps2lts must give each state on the path the same steps, also those that are not taken."""
    exploration = system.exploration
    states = list(dict.fromkeys(visit.state for visit in end.history()))
    valuations = [exploration.valuation(state) for state in states]
    answers = steps_at(tools, exploration.process, valuations, None, pulse)
    ours = (
        [(system.label(label), exploration.valuation(target)) for label, target in steps]
        for steps in map(system.steps, states)
    )
    if list(map(_canonical, answers)) != list(map(_canonical, ours)):
        raise ReplayError("lps2lts and the built-in engine disagree on the steps along the trace")


def _alike(values: Sequence[Term], others: Sequence[Term]) -> bool:
    return all(canonical_term(a) is canonical_term(b) for a, b in zip(values, others, strict=True))


def _canonical(steps: Iterable[Step]) -> set[Step]:
    return {(canonical_label(ordered(a)), tuple(map(canonical_term, to))) for a, to in steps}
