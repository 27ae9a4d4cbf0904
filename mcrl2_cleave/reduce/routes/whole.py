"""The whole process on the built-in engine."""

from __future__ import annotations

from collections.abc import Generator

from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import NoCutError, UndefinedConditionError
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.spot_check import confirm_undefined
from mcrl2_cleave.reduce.goal import Answer, Goal
from mcrl2_cleave.reduce.pace import ARRIVED, Pace
from mcrl2_cleave.reduce.prepare.knowledge import WholeSpace
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.routes.race import Route
from mcrl2_cleave.reduce.sharding import shards_for


def whole_route(prepared: PreparedModel, goal: Goal) -> Route[Answer]:
    """It advances the form's one exploration, which is the sample too."""
    knowledge, form, sampler = prepared.knowledge, prepared.form, prepared.sampler
    name = f"exploring the whole process{', unfolded' * (form is not knowledge.folded)}"

    def review() -> Pace:
        if sampler.trouble or sampler.exhausted:
            return ARRIVED
        # The unfolded form lives on its caches, so it counts as the fastest while they warm up.
        warm_up = budgets.WARM_UP_SECONDS + budgets.WARM_UP_PER_SUMMAND * len(form.process.summands)
        warm_up += budgets.SIDE_SHARE / 2 * knowledge.folded.sampler.pace.seconds
        warm = form is knowledge.folded or sampler.pace.seconds > warm_up
        return sampler.pace if warm else Pace(sampler.pace.done)

    def steps() -> Generator[None, None, Answer]:
        stays = False
        while True:
            if not sampler.trouble:
                sampler.advance(Budget(seconds=budgets.SLICE_SECONDS))
            if (trouble := sampler.trouble) and form is not knowledge.folded:
                # The folded form can say so in the user's terms.
                raise NoCutError(str(trouble))
            if isinstance(trouble, UndefinedConditionError) and knowledge.run.checks_builtin:
                confirm_undefined(form, knowledge.run)
            if trouble:
                raise trouble
            if form.is_misshapen():
                knowledge.reject_unfolding()
                raise NoCutError("a step leaves the shape that was unfolded")
            exploration = sampler.exploration
            assert exploration is not None
            knowledge.run.watch.pulse(exploration.states, exploration.transitions)
            if goal.on_growth is not None:
                goal.on_growth(exploration)
            if exploration.complete:
                return WholeSpace(exploration.space(), form, "builtin", 0)
            if not stays and (shards := shards_for(exploration, knowledge.run, exploration.values)):
                from mcrl2_cleave.reduce.routes.sharded import in_shards

                if (answer := (yield from in_shards(shards, prepared, goal))) is not None:
                    return answer
                stays = True
            yield

    rank = -2 if form is knowledge.folded else -1
    return Route(
        name, steps(), rank, review, sampler.forget, may_stop_early=goal.on_growth is not None
    )
