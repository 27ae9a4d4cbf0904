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
from mcrl2_cleave.reduce.bound.remedies import RemedyState
from mcrl2_cleave.reduce.compose.exactness import Composer, Labels
from mcrl2_cleave.reduce.compose.stored_product import ComposedProduct
from mcrl2_cleave.reduce.goal import Answer, Goal, Reduction
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.prepare.knowledge import WinningCut
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.routes.race import Route
from mcrl2_cleave.reduce.routes.slices import sliced

_log = logging.getLogger(__name__)


def hides_much(prepared: PreparedModel, goal: Goal) -> bool:
    """Whether the equivalence abstracts from most summands, so that groups can hide them."""
    summands = prepared.form.process.summands
    hidden = sum(not prepared.observer.of_summand(summand.actions) for summand in summands)
    return goal.equivalence != "bisim" and 2 * hidden > len(summands)


class CutRoute:
    """The route of one partition: separate, close and bound, compose, check."""

    def __init__(
        self,
        prepared: PreparedModel,
        goal: Goal,
        heuristic: str | None,
        partition: Partition,
        reason: str,
    ) -> None:
        self._prepared, self._goal, self._run = prepared, goal, prepared.run
        self._heuristic, self._partition, self._reason = heuristic, partition, reason
        self._composer: Composer | None = None
        self._learner: Learner | None = None
        self._may_hide_much = hides_much(prepared, goal)
        if self._run.builtin is None and goal.fallback:
            # What lps2lts rejects alone can be merged or explored whole, and so stay native.
            self._run = self._run.on_toolset_alone()

    def route(self, rank: int) -> Route[Answer]:
        name = self._name(self._partition)
        steps = sliced(name, partial(self._compose, favourite=not rank), self._run.watch)
        return Route(name, steps, rank, self._pace, is_promising=self._is_promising)

    def _pace(self) -> Pace | None:
        return self._composer.progress.pace() if self._composer else None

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
        prepared, goal, run = self._prepared, self._goal, self._run
        prepared.knowledge.explore_normalised(prepared.form)
        made = cleave(prepared.process, self._partition, pulse=run.watch.pulse)
        # A broken invariant is reported with the values of its parameters, not their cardinality.
        remedy_state = RemedyState(
            Facts(made.process), may_count=prepared.invariant.condition is TRUE
        )
        self._learner = learner = Learner(
            made, prepared.invariant, prepared.sampler, run, remedy_state
        )
        self._composer = Composer(learner, run, goal.equivalence, prepared.observer)
        keep, check = goal.keep or goal.final_minimise, ComponentCheck(learner, prepared)
        sink = None if keep or goal.sink is None else partial(check.before, goal.sink)
        with check.guarded():
            closed = partial(check.anew, favourite)
            composed, labels = self._composer.exact_product(keep=keep, sink=sink, closed=closed)
            if sink is None:
                check.start()
        return partial(self._finish, learner, composed, labels, check)

    def _finish(
        self, learner: Learner, composed: ComposedProduct, labels: Labels, check: ComponentCheck
    ) -> Reduction:
        prepared, heuristic, reason = self._prepared, self._heuristic, self._reason
        lts, size, minimised, groups = composed
        _log.info("%s: %s", self._name(learner.cleave.partition), reason)
        with check.guarded():
            if self._goal.last:
                prepared.knowledge.forget_samples()
            result, space, sharded = self._goal.result_of(lts, labels, size, prepared)
            self._run.watch.stage("checking the components")
            checked = check.result()
        winner = WinningCut(prepared.form, heuristic, learner.cleave.partition)
        prepared.knowledge.record_winning_cut(winner)
        parts = checked.reports(learner, minimised)
        return Reduction(
            space,
            prepared,
            heuristic,
            reason,
            parts,
            groups,
            size,
            result,
            None,
            checked.whole,
            sharded,
        )
