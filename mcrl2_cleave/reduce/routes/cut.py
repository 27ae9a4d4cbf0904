"""One cut, from its partition to a product that is known to be exact."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import NamedTuple

from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.components import Verdict, check_components
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.bound.remedies import Leeway
from mcrl2_cleave.reduce.compose.exactness import Composer, Sink
from mcrl2_cleave.reduce.compose.order import Standing
from mcrl2_cleave.reduce.compose.product import Writer
from mcrl2_cleave.reduce.compose.resuming import Composed
from mcrl2_cleave.reduce.goal import Goal
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.subject import Subject


class Composition(NamedTuple):
    subject: Subject
    learner: Learner
    composed: Composed
    labels: tuple[MultiAction, ...]
    heuristic: str | None
    reason: str
    verdict: Verdict | None
    """The authority's, if it had to be given before the product was written."""


class CutAttempt:
    def __init__(
        self, subject: Subject, goal: Goal, partition: Partition, heuristic: str | None, reason: str
    ) -> None:
        self._subject, self._goal, self._partition = subject, goal, partition
        self._heuristic, self._reason = heuristic, reason
        self._composer: Composer | None = None
        self._verdict: Verdict | None = None

    @property
    def pace(self) -> Pace | None:
        """While it composes, and weighted by how much less than the whole it has to do."""
        standing = self._composer.standing if self._composer else Standing()
        pace, gain = standing.pace, standing.gain
        advantage = budgets.PRODUCT_ADVANTAGE * min(gain, budgets.MOST_GAIN)
        return None if pace is None else Pace(pace.done, advantage * pace.rate)

    def __call__(self) -> Composition:
        subject, goal, run = self._subject, self._goal, self._subject.model.run
        by = f" by {self._heuristic}" if self._heuristic else ""
        run.watch.stage(f"cutting{by} into {len(self._partition)} components")
        if not goal.fallback or not subject.cut.automatic:
            # Nothing measures the summands as written against these, which are usually faster.
            subject.sampler.summands = subject.normalise()
        made = cleave(subject.process, self._partition, pulse=run.watch.pulse)
        learner = Learner(
            made, subject.invariant, subject.sampler, run, Leeway(Facts(made.process))
        )
        keep = goal.keep or goal.final_minimise
        sink = None if keep or goal.sink is None else partial(self._open, learner, goal.sink)
        self._composer = Composer(learner, run, goal.equivalence, subject.observer)
        composed, labels = self._composer.exact_product(keep=keep, sink=sink)
        return Composition(
            subject, learner, composed, labels, self._heuristic, self._reason, self._verdict
        )

    def _open(
        self, learner: Learner, sink: Sink, labels: Sequence[MultiAction]
    ) -> AbstractContextManager[Writer]:
        """A streamed file is complete as soon as the product is, so the check comes first."""
        run = self._subject.model.run
        with check_components(learner, self._subject) as check:
            self._verdict = check.result(run.watch.pulse)
        return sink(labels)
