"""Which reduction of the process a property is decided on."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from mcrl2_cleave.check.properties import Property
from mcrl2_cleave.logic.adequacy import Adequacy, adequacy
from mcrl2_cleave.logic.formula import modalities
from mcrl2_cleave.logic.hiding import Spectacles, distinctions
from mcrl2_cleave.logic.matching import Matcher


class Plan:
    """It counts on the process having no deadlock, where that helps, unless it `deadlocks`."""

    def __init__(self, subject: Property, matcher: Matcher, *, deadlocks: bool = False) -> None:
        self.property, self.matcher = subject, matcher
        self.adequacy = Adequacy("bisim", (), "only lts2pbes can read the formula")
        self._steps = None
        if subject.formula is not None:
            self.adequacy = adequacy(subject.formula, matcher, deadlocks=deadlocks)
            self._steps = distinctions(modalities(subject.formula))
        self._strong = [modality.steps for modality in self.adequacy.strong]

    @property
    def key(self) -> Hashable:
        """Plans with the same key share one reduction."""
        steps = None if self._steps is None else frozenset(self._steps)
        return self.matcher, steps, frozenset(self._strong), self.adequacy.equivalence

    def spectacles(self) -> Spectacles:
        return Spectacles(self.matcher, self._steps, self._strong)


def plans_for(properties: Sequence[Property], *, evaluating: bool) -> list[Plan]:
    """Those that need strong bisimilarity come last, as they are the likeliest to be too large."""
    specifications = dict.fromkeys(subject.data for subject in properties)
    matchers = {data: Matcher(data, evaluating=evaluating) for data in specifications}
    plans = [Plan(subject, matchers[subject.data]) for subject in properties]
    return sorted(plans, key=lambda plan: plan.adequacy.equivalence == "bisim")
