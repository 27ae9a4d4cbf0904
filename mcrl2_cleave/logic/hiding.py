"""What a formula sees of the labels of a process."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable

from mcrl2_cleave.formats.text.printer import show_multi_action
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


class FormulaObserver:
    """Labels are alike if each action formula matches them under the same condition.

    Those that are like `tau` are hidden, and of each other class the first stands for all. A
    label is hidden whole or not at all, since `a|b` without its `b` would match `a`. If the
    action formulas are not known, no two labels are alike.
    """

    def __init__(
        self, matcher: Matcher, steps: Iterable[Steps] | None, strong: Iterable[Steps]
    ) -> None:
        self._matcher = matcher
        self._steps = None if steps is None else tuple(steps)
        self._strong = tuple(strong)
        self._silent = self._class_of(())
        self._representatives: dict[Hashable, MultiAction] = {self._silent: ()}
        self._images: dict[MultiAction, MultiAction] = {}
        self._hidden: set[str] = set()

    def _class_of(self, label: MultiAction) -> Hashable:
        if self._steps is None:
            return label
        return tuple([self._matcher.condition(steps, label) for steps in self._steps])

    def of_summand(self, actions: MultiAction) -> MultiAction:
        if not self.hides(actions):
            return actions
        self._hidden.add(_names(actions))
        return ()

    def of_label(self, label: MultiAction) -> MultiAction:
        if label not in self._images:
            self._images[label] = self._representatives.setdefault(self._class_of(label), label)
        return self._images[label]

    def hides(self, actions: MultiAction) -> bool:
        """Whether a summand with these actions is hidden for all values, and so shows no label."""
        return self._class_of(actions) == self._silent

    def labels_behind(self, images: Collection[MultiAction]) -> list[MultiAction]:
        """The labels met so far that are seen as one of these."""
        return [label for label, image in self._images.items() if image in images]

    def is_strong(self, label: MultiAction) -> bool:
        return any(self._matcher.condition(steps, label) is not FALSE for steps in self._strong)

    def kept(self, *, strong: bool = False) -> tuple[str, ...]:
        """The visible labels met so far, or the strong ones: by name if all its values are."""
        chosen = {
            label
            for label, image in self._images.items()
            if image and (not strong or self.is_strong(label))
        }
        partly = self._hidden.union(_names(label) for label in self._images if label not in chosen)
        return tuple(
            sorted({show_multi_action(x) if _names(x) in partly else _names(x) for x in chosen})
        )


def _names(label: MultiAction) -> str:
    return "|".join(sorted(action.label.name for action in label))
