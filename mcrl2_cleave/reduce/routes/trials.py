"""Which routes enter a race, and in which order the trials among them get their turn."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from mcrl2_cleave.errors import NoCutError
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.goal import Answer, Goal
from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.routes.cut import Cutting, hides_much
from mcrl2_cleave.reduce.routes.race import Race, Route
from mcrl2_cleave.reduce.routes.slices import sliced
from mcrl2_cleave.reduce.routes.whole import whole_route

# A trial that is less likely to pay waits as long as the candidate cut of this rank does.
_LATER = 2


def enter_requested(race: Race[Answer], subject: Subject, goal: Goal) -> None:
    """A heuristic may cut the leaves far worse than the process as written, so those two race."""
    chosen, named = subject.for_cutting(), subject.cut.parameters or subject.cut.shared
    entrants = [(chosen, 0.0)]
    if chosen is not subject and not named and len(subject.form.process.parameters) > 1:
        entrants.append((subject, budgets.HEAD_START_SECONDS))
    for entrant, delay in entrants:
        entrant.require_parameters()
        route = Cutting(entrant, goal, *entrant.requested_partition(), "as requested").route(0)
        route.spent = delay
        race.routes.append(route)


def enter_trials(race: Race[Answer], subject: Subject, goal: Goal, cuts: bool) -> None:
    """Unfolding comes first if one parameter holds much of the state, and cutting otherwise."""
    model, first = subject.model, 0

    def enter(name: str, work: Callable[[], None], rank: int, promising: bool = False) -> None:
        steps = sliced(name, work, model.run.watch)
        race.routes.append(Route(name, steps, rank, is_promising=lambda: promising))

    def unfold() -> None:
        if (form := model.unfolded()) is not None:
            unfolded, rank = subject.in_form(form), first + _LATER * (not subject.pays(form))
            if goal.fallback and form.sampler.is_builtin:
                race.routes.append(whole_route(unfolded, goal))
            if cuts and subject.may_cut_unfolded and not subject.cut.shared:
                enter("normalising", partial(propose, unfolded, rank), rank)

    def propose(subject: Subject, rank: int) -> None:
        if subject.sampler.is_builtin:
            subject.explore_normalised()
        if not cuts:
            return
        subject.require_parameters()
        if goal.fallback and subject.sample().complete:
            return
        subject.normalise()
        model.run.watch.stage("ranking partitions")
        if not (candidates := subject.candidates()):
            raise NoCutError("no heuristic sees a cut")
        for place, (heuristic, partition, _) in enumerate(candidates):
            why = f"it ranks {place + 1} of {len(candidates)} by estimated cost, and finished first"
            cutting = Cutting(subject, goal, heuristic, partition, why)
            race.routes.append(cutting.route(rank + place))

    if cuts and model.winner is not None:
        (form, heuristic, partition), first = model.winner, 1
        again = Cutting(subject.in_form(form), goal, heuristic, partition, "it served before")
        race.routes.append(again.route(0))
    # The unfolding evaluates terms itself, which a native run must not.
    unfolds = subject.cut.unfold and subject.sampler.is_builtin
    lumped = unfolds and model.is_lumped() and model.is_structured()
    # Where caches hit already, only a cut can gain from it.
    if lumped or (unfolds and cuts):
        enter("unfolding", unfold, first + _LATER * (not lumped))
    rank = first + _LATER * lumped
    many = cuts and len(subject.form.process.parameters) >= budgets.MANY_COMPONENTS
    enter("normalising", partial(propose, subject, rank), rank, many and hides_much(subject, goal))
