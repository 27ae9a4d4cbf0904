"""The whole process on the built-in engine."""

from __future__ import annotations

from collections.abc import Generator

from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import NoCutError, UndefinedConditionError
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.spread import confirm_undefined
from mcrl2_cleave.reduce.goal import Answer, Goal
from mcrl2_cleave.reduce.pace import ARRIVED, Pace
from mcrl2_cleave.reduce.prepare.form import Known
from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.routes.race import Route
from mcrl2_cleave.reduce.sharding import shards_for


def whole_route(subject: Subject, goal: Goal) -> Route[Answer]:
    """It advances the form's one exploration, which is the sample too."""
    model, form, sampler = subject.model, subject.form, subject.sampler
    name = f"exploring the whole process{', unfolded' * (form is not model.folded)}"

    def review() -> Pace:
        if sampler.trouble or sampler.exhausted:
            return ARRIVED
        # The unfolded form lives on its caches, so it counts as the fastest while they warm up.
        warm_up = budgets.WARM_UP_SECONDS + budgets.WARM_UP_PER_SUMMAND * len(form.process.summands)
        warm_up += budgets.SIDE_SHARE / 2 * model.folded.sampler.pace.seconds
        warm = form is model.folded or sampler.pace.seconds > warm_up
        return sampler.pace if warm else Pace(sampler.pace.done)

    def steps() -> Generator[None, None, Answer]:
        stays = False
        while True:
            if not sampler.trouble:
                sampler.advance(Budget(seconds=budgets.SLICE_SECONDS))
            if (trouble := sampler.trouble) and form is not model.folded:
                # The folded form can say so in the user's terms.
                raise NoCutError(str(trouble))
            if isinstance(trouble, UndefinedConditionError) and model.run.checks_builtin:
                confirm_undefined(form, model.run)
            if trouble:
                raise trouble
            if form.is_misshapen():
                model.may_unfold = False
                raise NoCutError("a step leaves the shape that was unfolded")
            exploration = sampler.exploration
            assert exploration is not None
            model.run.watch.pulse(exploration.states, exploration.transitions)
            if goal.lookout is not None:
                goal.lookout(exploration)
            if exploration.complete:
                return Known(exploration.space(), form, "builtin", 0)
            if not stays and (shards := shards_for(exploration, model.run, exploration.values)):
                from mcrl2_cleave.reduce.routes.sharded import in_shards

                if (answer := (yield from in_shards(shards, subject, goal))) is not None:
                    return answer
                stays = True
            yield

    rank = -2 if form is model.folded else -1
    return Route(name, steps(), rank, review, sampler.forget, looks_out=goal.lookout is not None)
