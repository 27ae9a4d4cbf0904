"""What properties are decided on: a process, reduced by the usual routes, or a state space."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

from mcrl2_cleave.check.plan import ReductionPlan
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.formats.lts import LtsFile
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.logic.hiding import FormulaObserver
from mcrl2_cleave.lps.operators import head_of
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import FunctionSort
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess
from mcrl2_cleave.lps.terms import Symbol
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.partition.registry import Registry
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.prepare.model import PreparedModel, prepare
from mcrl2_cleave.reduce.prepare.observer import observed, strong_labels
from mcrl2_cleave.reduce.report import size_of
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.solve.game import has_deadlock

_MOST_STATES_DRAWN, _MOST_TRANSITIONS_DRAWN = 30, 80

Reducer = Callable[[PreparedModel, Goal], Reduction]
GrowthListener = Callable[[Exploration], None]


class ReducedModel(NamedTuple):
    space: StateSpace
    observer: FormulaObserver
    facts: Verdict
    """All of a verdict that the reduction fixes."""


class CheckedModel:
    """The model as it was given, and its reductions so far."""

    def __init__(
        self,
        given: LinearProcess | LtsFile,
        cut: Cut,
        run: Run,
        registry: Registry,
        reducer: Reducer,
    ) -> None:
        self.given = given
        self._cut, self._run, self._registry, self._reducer = cut, run, registry, reducer
        self._prepared: dict[DataSpecification, PreparedModel] = {}
        self._reduced: dict[Hashable, ReducedModel] = {}

    def prepared_for(self, plan: ReductionPlan) -> PreparedModel | None:
        """The process as a property has it: the data of a formula file may change its steps."""
        if not isinstance(self.given, LinearProcess):
            return None
        data = plan.property.data if _redefines(plan.property.data, self.given.data) else None
        process = self.given._replace(data=data or self.given.data)
        if process.data not in self._prepared:
            self._prepared[process.data] = self.prepare(process)
        return self._prepared[process.data]

    def prepare(self, process: LinearProcess) -> PreparedModel:
        return prepare(process, self._cut, self._run, self._registry)

    def reduced(self, plan: ReductionPlan, on_growth: GrowthListener | None) -> ReducedModel:
        """Modulo an equivalence that preserves the plan's property."""
        if plan.key not in self._reduced:
            self._reduced[plan.key] = self._reduce(plan, on_growth)
        space, observer, facts = self._reduced[plan.key]
        if plan.adequacy.assumes_progress and has_deadlock(space.lts):
            plan.allow_for_deadlocks()
            return self.reduced(plan, on_growth)
        facts = replace(facts, name=plan.name, reason=plan.adequacy.reason)
        return ReducedModel(space, observer, facts)

    def reduce_process(
        self, prepared: PreparedModel, observer: FormulaObserver, goal: Goal
    ) -> tuple[StateSpace, int]:
        """With the number of components that it was cut into."""
        reduction = self._reducer(prepared.observed_by(observer), goal)
        assert reduction.space is not None
        return reduction.space, len(reduction.components)

    def _reduce(self, plan: ReductionPlan, on_growth: GrowthListener | None) -> ReducedModel:
        observer, equivalence = plan.observer(), plan.adequacy.equivalence
        if (prepared := self.prepared_for(plan)) is None:
            space, components = self._minimised(observer, equivalence), 0
        else:
            goal = Goal(equivalence, on_growth=on_growth)
            space, components = self.reduce_process(prepared, observer, goal)
        strong = observer.kept(strong=True)
        if strong and self._run.minimiser.name != "builtin":
            # Other minimisers know nothing between the two.
            equivalence, strong = "bisim", ()
        facts = Verdict(
            name=plan.name,
            kept=observer.kept(),
            equivalence=equivalence,
            strong=strong,
            components=components,
            reduced=size_of(space.lts),
            system=_transitions_to_draw(space),
        )
        return ReducedModel(space, observer, facts)

    def _minimised(self, observer: FormulaObserver, equivalence: Equivalence) -> StateSpace:
        assert isinstance(self.given, LtsFile)
        self._run.watch.stage("minimising")
        lts, labels = observed(self.given.space, observer)
        strong, pulse = strong_labels(labels, observer, equivalence), self._run.watch.pulse
        return StateSpace(
            self._run.minimiser.minimise(lts, equivalence, pulse, strong=strong), labels
        )


def _redefines(data: DataSpecification, original: DataSpecification) -> bool:
    """Whether the additions may bear on anything but the sorts and mappings that they declare."""
    if data == original:
        return False
    signature, sorts = signature_of(data), set(data.sorts).difference(original.sorts)
    for constructor in set(data.constructors).difference(original.constructors):
        sort = signature.normalise(constructor.sort)
        if (sort.codomain if isinstance(sort, FunctionSort) else sort) not in sorts:
            return True
    own = {signature.normal(mapping) for mapping in data.mappings}
    own -= {signature.normal(mapping) for mapping in original.mappings}
    heads = (head_of(equation.left) for equation in set(data.equations) - set(original.equations))
    return not all(isinstance(head, Symbol) and signature.normal(head) in own for head in heads)


def _transitions_to_draw(space: StateSpace) -> tuple[tuple[int, str, int], ...] | None:
    if space.lts.states > _MOST_STATES_DRAWN or space.lts.transitions > _MOST_TRANSITIONS_DRAWN:
        return None
    return tuple((s, show_multi_action(space.labels[label]), t) for s, label, t in space.lts)
