"""Which reduction of the model a property is decided on."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property

from mcrl2_cleave.check.properties import Property
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.logic.adequacy import Adequacy, adequacy
from mcrl2_cleave.logic.formula import Quantifier, modalities, subformulas
from mcrl2_cleave.logic.hiding import FormulaObserver, distinctions
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.narrowing import narrowed
from mcrl2_cleave.solve.positions import Grounding


class ReductionPlan:
    """It counts on the model having no deadlock, where that helps, until it is told of one."""

    def __init__(self, asked: Property, matcher: Matcher) -> None:
        self.property, self.name, self.matcher = asked, asked.name, matcher
        self.adequacy = Adequacy("bisim", (), "only lts2pbes can read the formula")
        self._narrowed = self._steps = None
        if asked.formula is not None:
            self._narrowed = narrowed(asked.formula, Matcher(asked.data, evaluating=False))
            self.adequacy = adequacy(self._narrowed, matcher, deadlocks=False)
            self._steps = distinctions(modalities(self._narrowed))

    def allow_for_deadlocks(self) -> None:
        assert self._narrowed is not None
        self.adequacy = adequacy(self._narrowed, self.matcher, deadlocks=True)

    @property
    def key(self) -> Hashable:
        """Plans with the same key share one reduction."""
        steps = None if self._steps is None else frozenset(self._steps)
        strong = frozenset(modality.steps for modality in self.adequacy.strong)
        return self.matcher, steps, strong, self.adequacy.equivalence

    def observer(self) -> FormulaObserver:
        strong = [modality.steps for modality in self.adequacy.strong]
        return FormulaObserver(self.matcher, self._steps, strong)

    @cached_property
    def grounding(self) -> Grounding | UnsupportedError:
        """For the built-in solver, or why there is none."""
        if self.property.formula is None:
            return UnsupportedError(self.adequacy.reason)
        try:
            return Grounding(self.property.formula, self.matcher)
        except UnsupportedError as error:
            return error

    @property
    def may_flatten(self) -> bool:
        """An equation of its own under a quantifier over an infinite sort could not be solved."""
        formula, elements = self.property.formula, self.matcher.signature.elements
        quantifiers = [] if formula is None else subformulas(formula)
        variables = (v for q in quantifiers if isinstance(q, Quantifier) for v in q.variables)
        return formula is not None and all(elements(variable.sort) for variable in variables)


def plans_for(properties: Sequence[Property], *, evaluating: bool) -> list[ReductionPlan]:
    """Those that need strong bisimilarity come last, as they are the likeliest to be too large."""
    specifications = dict.fromkeys(asked.data for asked in properties)
    matchers = {data: Matcher(data, evaluating=evaluating) for data in specifications}
    plans = [ReductionPlan(asked, matchers[asked.data]) for asked in properties]
    return sorted(plans, key=lambda plan: plan.adequacy.equivalence == "bisim")
