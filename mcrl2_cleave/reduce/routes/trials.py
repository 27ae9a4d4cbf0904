"""The trials: unfolding, normalising, ranking partitions, and the candidate cuts."""

from __future__ import annotations

from functools import partial

from mcrl2_cleave.errors import NoCutError, UndefinedConditionError
from mcrl2_cleave.reduce.goal import Goal
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.routes.cut import CutAttempt
from mcrl2_cleave.reduce.routes.route import Coroutine, Ending, Route
from mcrl2_cleave.reduce.routes.whole import Answer, BuiltinWhole
from mcrl2_cleave.reduce.watch import Watch

# A trial that is less likely to pay waits as long as the candidate cut of this rank does.
_LATER = 2


def trials(subject: Subject, goal: Goal, *, cuts: bool) -> list[Route[Answer]]:
    """Unfolding comes first if one parameter holds much of the state, and cutting otherwise."""
    model, watch = subject.model, subject.model.run.watch
    if goal.fallback and subject.sampler.refusal is not None and model.run.tools is None:
        return []
    # The unfolding evaluates terms itself, which a native run must not.
    unfolds = subject.cut.unfold and subject.sampler.is_builtin
    lumped = unfolds and model.is_lumped() and model.may_unfold()
    routes: list[Route[Answer]] = []
    if cuts and model.winner is not None:
        form, partition, heuristic = model.winner
        again = CutAttempt(subject.in_form(form), goal, partition, heuristic, "it served before")
        routes.append(CutRoute(again, "the last cut", watch, 0))
    first = len(routes)
    # Where caches hit already, only a cut can gain from it.
    if lumped or (unfolds and cuts):
        work = partial(_unfold, subject, goal, cuts, first)
        routes.append(_Trial("unfolding", work, watch, first + _LATER * (not lumped)))
    return [*routes, _normalising(subject, goal, cuts, first + _LATER * lumped)]


def _unfold(subject: Subject, goal: Goal, cuts: bool, first: int) -> Ending[Answer]:
    model = subject.model
    if (form := model.unfolded()) is None:
        return Ending()
    routes: list[Route[Answer]] = []
    pays = subject.pays(form)
    if goal.fallback and form.sampler.is_builtin:
        routes.append(BuiltinWhole(model, form, goal.lookout))
    cuts = cuts and subject.may_cut_unfolded and not subject.cut.shared
    routes.append(_normalising(subject.in_form(form), goal, cuts, first + _LATER * (not pays)))
    return Ending(routes=routes)


def _normalising(subject: Subject, goal: Goal, cuts: bool, rank: int) -> Route[Answer]:
    def work() -> Ending[Answer]:
        routes = [_ranking(subject, goal, rank)] if cuts else []
        if cuts or form.sampler.is_builtin:
            process = subject.normalise()
            # The unfolding has simplified its summands already.
            differs = form.unfolding is None and process.summands != form.process.summands
            if goal.fallback and form.sampler.is_builtin and differs:
                routes.append(BuiltinWhole(subject.model, form, goal.lookout, process))
        return Ending(routes=routes)

    form = subject.form
    return _Trial("normalising", work, subject.model.run.watch, rank)


def _ranking(subject: Subject, goal: Goal, rank: int) -> Route[Answer]:
    def work() -> Ending[Answer]:
        subject.require_parameters()
        watch.stage("ranking partitions")
        if not (candidates := subject.candidates()):
            raise NoCutError("no heuristic sees a cut")
        routes = []
        for place, (heuristic, partition, _) in enumerate(candidates):
            why = f"it ranks {place + 1} of {len(candidates)} by estimated cost, and finished first"
            attempt = CutAttempt(
                subject, goal, partition, heuristic, why, favourite=not rank + place
            )
            routes.append(CutRoute(attempt, f"the cut by {heuristic}", watch, rank + place))
        return Ending(routes=routes)

    watch = subject.model.run.watch
    return _Trial("ranking partitions", work, watch, rank)


class _Trial(Coroutine[Answer]):
    def advance(self, seconds: float) -> Ending[Answer] | None:
        try:
            return super().advance(seconds)
        except UndefinedConditionError as error:
            # Whether the model is to blame is for a route on the whole to say.
            raise NoCutError(str(error)) from None


class CutRoute(_Trial):
    def __init__(self, attempt: CutAttempt, name: str, watch: Watch, rank: int) -> None:
        super().__init__(name, lambda: Ending(attempt()), watch, rank)
        self._attempt = attempt

    @property
    def pace(self) -> Pace | None:
        return self._attempt.pace
