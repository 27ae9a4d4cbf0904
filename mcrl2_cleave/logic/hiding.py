"""What a formula sees of the labels of a process."""

from __future__ import annotations

from collections.abc import Iterable

from mcrl2_cleave.logic.formula import Complement, Modality, Steps
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.lps.operators import FALSE
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lps.terms import Term


def distinctions(modalities: Iterable[Modality]) -> tuple[Steps, ...]:
    """The action formulas that tell labels apart. One does so exactly as its complement does."""
    steps = (modality.steps for modality in modalities)
    bare = (s.operand if isinstance(s, Complement) else s for s in steps)
    return tuple(dict.fromkeys(s for s in bare if not isinstance(s, Term)))


class Spectacles:
    """Labels are alike if each action formula matches them under the same condition.

    Those that are like `tau` are hidden, and of each other class the first stands for all. A
    label is hidden whole or not at all, since `a|b` without its `b` would match `a`.
    """

    def __init__(self, matcher: Matcher, steps: Iterable[Steps], strong: Iterable[Steps]) -> None:
        self._matcher = matcher
        self._steps, self._strong = tuple(steps), tuple(strong)
        self._silent = self._class_of(())
        self._representatives: dict[tuple[Term, ...], MultiAction] = {self._silent: ()}
        self._images: dict[MultiAction, MultiAction] = {}

    def _class_of(self, label: MultiAction) -> tuple[Term, ...]:
        return tuple([self._matcher.condition(steps, label) for steps in self._steps])

    def of_summand(self, actions: MultiAction) -> MultiAction:
        return () if self._class_of(actions) == self._silent else actions

    def of_label(self, label: MultiAction) -> MultiAction:
        if label not in self._images:
            self._images[label] = self._representatives.setdefault(self._class_of(label), label)
        return self._images[label]

    def is_strong(self, label: MultiAction) -> bool:
        return any(self._matcher.condition(steps, label) is not FALSE for steps in self._strong)
