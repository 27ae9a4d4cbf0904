"""Checking a result against the state space of the whole process."""

from __future__ import annotations

from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.run import Run


def agree(result: StateSpace, whole: StateSpace, equivalence: Equivalence, run: Run) -> bool:
    """Compare with the labels numbered alike, since the tools are strict about their spelling."""
    run.watch.stage("comparing with the whole process")
    numbers: dict[MultiAction, int] = {label: i for i, label in enumerate(whole.labels)}
    images = [[numbers.setdefault(label, len(numbers))] for label in result.labels]
    return run.engine.compare(result.lts.relabel(images), whole.lts, equivalence, run.watch.pulse)
