"""One cut, from its partition to a product that is known to be exact."""

from __future__ import annotations

import logging
from functools import partial

from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.components import ComponentCheck
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.bound.remedies import Leeway
from mcrl2_cleave.reduce.compose.exactness import Composer, Labels
from mcrl2_cleave.reduce.compose.resuming import Composed
from mcrl2_cleave.reduce.goal import Answer, Goal, Reduction
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.prepare.form import Winner
from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.routes.race import Route
from mcrl2_cleave.reduce.routes.slices import sliced

_log = logging.getLogger(__name__)


def hides_much(subject: Subject, goal: Goal) -> bool:
    """Whether the equivalence abstracts from most summands, so that groups can hide them."""
    summands = subject.form.process.summands
    hidden = sum(not subject.observer.of_summand(summand.actions) for summand in summands)
    return goal.equivalence != "bisim" and 2 * hidden > len(summands)


class Cutting:
    def __init__(
        self, subject: Subject, goal: Goal, heuristic: str | None, partition: Partition, reason: str
    ) -> None:
        self._subject, self._goal, self._run = subject, goal, subject.model.run
        self._heuristic, self._partition, self._reason = heuristic, partition, reason
        self._composer: Composer | None = None
        self._learner: Learner | None = None
        self._may_hide_much = hides_much(subject, goal)
        if self._run.builtin is None and goal.fallback:
            # What lps2lts rejects alone can be merged or explored whole, and so stay native.
            self._run = self._run.on_toolset_alone()

    def route(self, rank: int) -> Route[Answer]:
        name = self._name(self._partition)
        steps = sliced(name, partial(self._compose, favourite=not rank), self._run.watch)
        return Route(name, steps, rank, self._pace, is_promising=self._is_promising)

    def _pace(self) -> Pace | None:
        return self._composer.standing.pace() if self._composer else None

    def _is_promising(self) -> bool:
        """Until its groups can tell: if it has many components that are small, and hides much."""
        if self._composer is not None and self._composer.is_promising():
            return True
        small = self._learner is None or self._learner.is_within_first_budget
        return small and self._may_hide_much and len(self._partition) >= budgets.MANY_COMPONENTS

    def _name(self, partition: Partition) -> str:
        by = f" by {self._heuristic}" if self._heuristic else ""
        return f"cutting{by} into {len(partition)} components"

    def _compose(self, favourite: bool) -> Answer:
        """The components of the favourite are checked while they are composed, not afterwards."""
        subject, goal, run = self._subject, self._goal, self._run
        subject.explore_normalised()
        made = cleave(subject.process, self._partition, pulse=run.watch.pulse)
        # A broken invariant is reported with the values of its parameters, not their cardinality.
        leeway = Leeway(Facts(made.process), may_count=subject.invariant.condition is TRUE)
        self._learner = learner = Learner(made, subject.invariant, subject.sampler, run, leeway)
        self._composer = Composer(learner, run, goal.equivalence, subject.observer)
        keep, check = goal.keep or goal.final_minimise, ComponentCheck(learner, subject)
        sink = None if keep or goal.sink is None else partial(check.before, goal.sink)
        with check.guarded():
            closed = partial(check.anew, favourite)
            composed, labels = self._composer.exact_product(keep=keep, sink=sink, closed=closed)
            if sink is None:
                check.start()
        return partial(self._finish, learner, composed, labels, check)

    def _finish(
        self, learner: Learner, composed: Composed, labels: Labels, check: ComponentCheck
    ) -> Reduction:
        subject, heuristic, reason = self._subject, self._heuristic, self._reason
        lts, size, minimised, groups = composed
        _log.info("%s: %s", self._name(learner.cleave.partition), reason)
        with check.guarded():
            if self._goal.last:
                subject.model.forget_samples()
            result, space, sharded = self._goal.result_of(lts, labels, size, subject)
            self._run.watch.stage("checking the components")
            verdict = check.verdict()
        subject.model.winner = Winner(subject.form, heuristic, learner.cleave.partition)
        parts = verdict.reports(learner, minimised)
        return Reduction(
            space,
            subject,
            heuristic,
            reason,
            parts,
            groups,
            size,
            result,
            None,
            verdict.whole,
            sharded,
        )
