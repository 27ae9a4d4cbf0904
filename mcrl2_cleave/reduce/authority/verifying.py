"""Checking a result against the state space of the whole process."""

from __future__ import annotations

from mcrl2_cleave.engines.interface import Budget, Engine
from mcrl2_cleave.lps.bound_names import one_spelling
from mcrl2_cleave.lps.normalise import normalise
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.goal import Reduction
from mcrl2_cleave.reduce.prepare.observer import observed, renumbered
from mcrl2_cleave.reduce.run import Run


def second_opinion(reduction: Reduction, run: Run) -> StateSpace:
    """The whole state space as the observer sees it, by other means than gave the result."""
    prepared, process = reduction.prepared, reduction.prepared.original
    run.watch.stage("exploring the whole process to verify")
    if reduction.explorer == run.verifier.name == "builtin" and prepared.form.unfolding is None:
        # The same engine would repeat itself step for step, so it gets other summands.
        process = normalise(process, run.watch.pulse).process
    return observed(run.verifier.explore(process, Budget(), run.watch.pulse), prepared.observer)


def agree(result: StateSpace, whole: StateSpace, equivalence: Equivalence, run: Run) -> bool:
    run.watch.stage("comparing with the whole process")
    return equivalent_on(run.verifier, result, whole, equivalence, run.watch.pulse)


def equivalent_on(
    engine: Engine, one: StateSpace, other: StateSpace, equivalence: Equivalence, pulse: Pulse
) -> bool:
    """Compare with the labels numbered alike, since the tools are strict about their spelling."""
    numbers, _ = renumbered(one_spelling([*other.labels, *one.labels]))
    images = [[number] for number in numbers]
    own, kept = images[len(other.labels) :], images[: len(other.labels)]
    unchanged = all(image == [label] for label, image in enumerate(kept))
    right = other.lts if unchanged else other.lts.relabel(kept)
    return engine.compare(one.lts.relabel(own), right, equivalence, pulse)
