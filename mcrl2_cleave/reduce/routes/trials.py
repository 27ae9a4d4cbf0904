"""Which routes enter a race, and in which order the trials among them get their turn."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from mcrl2_cleave.errors import NoCutError
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.goal import Answer, Goal
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.routes.cut import CutRoute, hides_much
from mcrl2_cleave.reduce.routes.race import Race, Route
from mcrl2_cleave.reduce.routes.slices import sliced
from mcrl2_cleave.reduce.routes.whole import whole_route

# A trial that is less likely to pay waits as long as the candidate cut of this rank does.
_LATER = 2


def enter_requested(race: Race[Answer], prepared: PreparedModel, goal: Goal) -> None:
    """A heuristic may cut the leaves far worse than the process as written, so those two race."""
    chosen, named = prepared.for_cutting(), prepared.cut.parameters or prepared.cut.shared
    delayed = [(chosen, 0.0)]
    if chosen is not prepared and not named and len(prepared.form.process.parameters) > 1:
        delayed.append((prepared, budgets.HEAD_START_SECONDS))
    for model, delay in delayed:
        model.require_parameters()
        route = CutRoute(model, goal, *model.requested_partition(), "as requested").route(0)
        route.spent = delay
        race.routes.append(route)


def enter_trials(race: Race[Answer], prepared: PreparedModel, goal: Goal, cuts: bool) -> None:
    """Unfolding comes first if one parameter holds much of the state, and cutting otherwise."""
    knowledge, first = prepared.knowledge, 0

    def enter(name: str, work: Callable[[], None], rank: int, promising: bool = False) -> None:
        steps = sliced(name, work, knowledge.run.watch)
        race.routes.append(Route(name, steps, rank, is_promising=lambda: promising))

    def unfold() -> None:
        if (form := knowledge.unfolded()) is not None:
            unfolded, rank = prepared.in_form(form), first + _LATER * (not prepared.pays(form))
            if goal.fallback and form.sampler.is_builtin:
                race.routes.append(whole_route(unfolded, goal))
            if cuts and prepared.may_cut_unfolded and not prepared.cut.shared:
                enter("normalising", partial(propose, unfolded, rank), rank)

    def propose(prepared: PreparedModel, rank: int) -> None:
        if prepared.sampler.is_builtin:
            knowledge.explore_normalised(prepared.form)
        if not cuts:
            return
        prepared.require_parameters()
        if goal.fallback and prepared.sample().complete:
            return
        knowledge.normalised(prepared.form)
        knowledge.run.watch.stage("ranking partitions")
        if not (candidates := prepared.candidates()):
            raise NoCutError("no heuristic sees a cut")
        for place, (heuristic, partition, _) in enumerate(candidates):
            why = f"it ranks {place + 1} of {len(candidates)} by estimated cost, and finished first"
            cut = CutRoute(prepared, goal, heuristic, partition, why)
            race.routes.append(cut.route(rank + place))

    if cuts and knowledge.winning_cut is not None:
        (form, heuristic, partition), first = knowledge.winning_cut, 1
        again = CutRoute(prepared.in_form(form), goal, heuristic, partition, "it served before")
        race.routes.append(again.route(0))
    # The unfolding evaluates terms itself, which a native run must not.
    unfolds = prepared.cut.unfold and prepared.sampler.is_builtin
    lumped = unfolds and knowledge.is_lumped() and knowledge.is_structured()
    # Where caches hit already, only a cut can gain from it.
    if lumped or (unfolds and cuts):
        enter("unfolding", unfold, first + _LATER * (not lumped))
    rank = first + _LATER * lumped
    many = cuts and len(prepared.form.process.parameters) >= budgets.MANY_COMPONENTS
    enter(
        "normalising", partial(propose, prepared, rank), rank, many and hides_much(prepared, goal)
    )
