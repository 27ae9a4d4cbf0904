"""What the user can tell of a step: all that a result has to keep."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from mcrl2_cleave.errors import unknown
from mcrl2_cleave.lps.bound_names import one_spelling
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.space import StateSpace

T = TypeVar("T")


class Observer(Protocol):
    """Says which part of each label a result has to keep."""

    def of_summand(self, actions: MultiAction) -> MultiAction:
        """What must be kept of a summand's actions, whatever values their arguments take."""

    def of_label(self, label: MultiAction) -> MultiAction:
        """What is seen of a label. It must be the same before and after `of_summand`."""

    def is_strong(self, label: MultiAction) -> bool:
        """Whether even a branching equivalence has to match a step with this label at once."""


class Hiding(NamedTuple):
    """Sees all actions but those with these names, as `ltsconvert --tau` does."""

    names: frozenset[str] = frozenset()

    def of_summand(self, actions: MultiAction) -> MultiAction:
        return tuple([action for action in actions if action.label.name not in self.names])

    def of_label(self, label: MultiAction) -> MultiAction:
        return self.of_summand(label) if self.names else label

    def is_strong(self, label: MultiAction) -> bool:
        return False


def hiding(declared: Collection[str], tau: Collection[str], keep: Collection[str] | None) -> Hiding:
    """Hide the actions in `tau`, and all that are not in `keep` if that is given."""
    for name in (*tau, *(keep or ())):
        if name not in declared:
            raise unknown("action", name, list(dict.fromkeys(declared)))
    return Hiding(frozenset(tau).union(n for n in declared if keep is not None and n not in keep))


def seen(labels: Sequence[MultiAction], observer: Observer) -> list[MultiAction]:
    """Each label as it is seen; those that differ only in bound names become equal."""
    return one_spelling([observer.of_label(label) if label else () for label in labels])


def renumbered(labels: Iterable[T]) -> tuple[list[int], tuple[T | tuple[()], ...]]:
    """The new number of each label, with equal ones alike and tau 0; and the distinct labels."""
    numbers: dict[T | tuple[()], int] = {(): 0}
    return [numbers.setdefault(label, len(numbers)) for label in labels], tuple(numbers)


def observed(space: StateSpace, observer: Observer) -> StateSpace:
    images, labels = renumbered(seen(space.labels, observer))
    merges = len(labels) < len(space.labels)
    return StateSpace(space.lts.relabel([[n] for n in images]) if merges else space.lts, labels)


def strong_labels(
    labels: Sequence[MultiAction], observer: Observer, equivalence: Equivalence
) -> frozenset[int]:
    """Those that a branching equivalence has to treat otherwise than it would."""
    if equivalence == "bisim":
        return frozenset()
    return frozenset(i for i, label in enumerate(labels) if label and observer.is_strong(label))
