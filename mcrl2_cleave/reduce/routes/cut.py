"""One cut, from its partition to a product that is known to be exact."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import partial
from math import exp, log
from typing import NamedTuple

from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.components import ComponentCheck
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.bound.remedies import Leeway
from mcrl2_cleave.reduce.compose.exactness import Composer, Sink
from mcrl2_cleave.reduce.compose.order import Standing
from mcrl2_cleave.reduce.compose.product import Writer
from mcrl2_cleave.reduce.compose.resuming import Composed
from mcrl2_cleave.reduce.goal import Goal
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.prepare.subject import Subject


class Composition(NamedTuple):
    subject: Subject
    learner: Learner
    composed: Composed
    labels: tuple[MultiAction, ...]
    heuristic: str | None
    reason: str
    check: ComponentCheck


class CutAttempt:
    def __init__(
        self,
        subject: Subject,
        goal: Goal,
        partition: Partition,
        heuristic: str | None,
        reason: str,
        *,
        favourite: bool = True,
    ) -> None:
        """The components of a `favourite` are checked while they are composed, not afterwards."""
        self._subject, self._goal, self._reason = subject, goal, reason
        self._partition, self._heuristic = partition, heuristic
        self._favourite = favourite
        self._composer: Composer | None = None

    @property
    def pace(self) -> Pace | None:
        """While it composes, and weighted by how much less than the whole it has to do."""
        standing = self._composer.standing if self._composer else Standing()
        # The gains multiply only where components are independent, so the root of them counts.
        gain, pace = exp(min(standing.gain / 2, log(budgets.MOST_GAIN))), standing.pace
        if pace is None:
            # With so much gained, it leads already while its components are being minimised.
            return Pace() if 2 * gain > budgets.MOST_GAIN else None
        return Pace(pace.done, budgets.PRODUCT_ADVANTAGE * gain * pace.rate)

    def __call__(self) -> Composition:
        subject, goal, run = self._subject, self._goal, self._subject.model.run
        if run.builtin is None and goal.fallback:
            # What lps2lts rejects alone can be merged or explored whole, and so stay native.
            run = run.on_toolset_alone()
        by = f" by {self._heuristic}" if self._heuristic else ""
        run.watch.stage(f"cutting{by} into {len(self._partition)} components")
        if not goal.fallback or not subject.cut.automatic:
            # Nothing measures the summands as written against these, which are usually faster.
            subject.sampler.summands = subject.normalise()
        made = cleave(subject.process, self._partition, pulse=run.watch.pulse)
        learner = Learner(
            made, subject.invariant, subject.sampler, run, Leeway(Facts(made.process))
        )
        keep, check = goal.keep or goal.final_minimise, ComponentCheck(learner, subject)
        sink = None if keep or goal.sink is None else partial(_after_verdict, check, goal.sink)

        def closed() -> None:
            check.cancel()
            if self._favourite and not learner.interfaces.ranges.groups:
                check.start()

        self._composer = Composer(learner, run, goal.equivalence, subject.observer)
        try:
            composed, labels = self._composer.exact_product(keep=keep, sink=sink, closed=closed)
            if sink is None:
                check.start()
        except BaseException:
            check.cancel()
            raise
        return Composition(subject, learner, composed, labels, self._heuristic, self._reason, check)


def _after_verdict(
    check: ComponentCheck, sink: Sink, labels: Sequence[MultiAction]
) -> AbstractContextManager[Writer]:
    """A streamed file is complete as soon as the product is, so the check comes first."""
    check.start()
    check.verdict()
    return sink(labels)
