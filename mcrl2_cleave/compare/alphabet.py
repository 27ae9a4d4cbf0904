"""Labels as text, and the action formulas that match them before anything is hidden."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import count
from typing import NamedTuple

from mcrl2_cleave.formats.text.names import write_sort
from mcrl2_cleave.lps.specification import ActionLabel

Label = tuple[str, ...]
"""The actions of a multi-action as text, sorted; none for tau."""


def name_of_action(action: str) -> str:
    return action.partition("(")[0]


def label_text(label: Label) -> str:
    return "|".join(label) or "tau"


class ActionPattern(NamedTuple):
    """An action, perhaps with variables for its arguments."""

    text: str
    variables: tuple[str, ...] = ()
    """Each with its sort."""


def patterns_of(labels: Iterable[ActionLabel]) -> tuple[ActionPattern, ...]:
    """What matches a multi-action of these actions, whatever their arguments."""
    fresh, patterns = (f"x'{number}" for number in count(1)), []
    for name, sorts in labels:
        sorted_variables = {next(fresh): write_sort(sort) for sort in sorts}
        text = f"{name}({', '.join(sorted_variables)})" if sorts else name
        patterns.append(ActionPattern(text, tuple(map(": ".join, sorted_variables.items()))))
    return tuple(patterns)


class Alphabet:
    """Action formulas that find a visible label among the steps of a model as it was written.

    `steps` covers all its multi-actions. Only the labels in `occurring` are named, since the
    model need not declare the others.
    """

    def __init__(
        self,
        steps: Iterable[Sequence[ActionPattern]],
        hidden: Collection[str],
        occurring: Collection[Label],
    ) -> None:
        self._occurring, self._hides = occurring, False
        self._visible: list[Sequence[ActionPattern]] = []
        self._beside: dict[Label, list[Sequence[ActionPattern]]] = {}
        for label in occurring:
            self._beside[_names(label)] = []
        for step in steps:
            unseen = [action for action in step if name_of_action(action.text) in hidden]
            self._hides |= bool(unseen)
            names = _names(action.text for action in step if action not in unseen)
            if names and names in self._beside:
                self._visible.append(step)
                self._beside[names].append(unseen)

    def matching(self, label: Label) -> str:
        if not label:
            if not self._hides:
                return "tau"
            return f"!{_any_of(self._visible)}" if self._visible else "true"
        if label not in self._occurring:
            return "false"
        own = list(map(ActionPattern, label))
        return _any_of([*own, *unseen] for unseen in self._beside[_names(label)])


def _names(actions: Iterable[str]) -> Label:
    return tuple(sorted(map(name_of_action, actions)))


def _any_of(steps: Iterable[Sequence[ActionPattern]]) -> str:
    choices: dict[str, None] = {}
    for step in steps:
        text = "|".join(action.text for action in step)
        variables = ", ".join(variable for action in step for variable in action.variables)
        choices[f"(exists {variables}. {text})" if variables else text] = None
    return next(iter(choices)) if len(choices) == 1 else f"({' || '.join(choices)})"
