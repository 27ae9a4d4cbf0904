"""Minimising the components of a network in their context."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.lts.composition.network import TAU, GroupView, Network, Vector, view_of
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.compose.memo import Memo, MinimisedPart
from mcrl2_cleave.reduce.report import size_of

# Labelling by context copies a transition once for each label that takes it. Beyond this factor,
# and this size, a component keeps its own labels instead.
_MOST_COPIES = 4
_ALWAYS_AFFORDABLE = 200_000


class QuotientSettings(NamedTuple):
    """How the parts of a network are minimised."""

    engine: Engine
    equivalence: Equivalence
    strong: frozenset[int] = frozenset()
    """The result labels that even a branching equivalence matches at once."""
    memo: Memo | None = None
    """Only a network that can escape, or did, has one."""

    def strong_among(self, results: Iterable[tuple[int, int]]) -> frozenset[int]:
        """`results` pairs labels with results that they lead to, whose strength they inherit."""
        pairs = results if self.strong else ()
        return frozenset(label for result, label in pairs if result in self.strong)

    def of(self, lts: Lts, results: Iterable[tuple[int, int]], pulse: Pulse) -> Lts:
        strong, memo = self.strong_among(results), self.memo
        minimise = partial(self.engine.minimise, lts, self.equivalence, pulse, strong=strong)
        if memo is None:
            return minimise()
        key = memo.key([lts], strong)
        if (known := memo.recall(key)) is None:
            known = memo.made[key] = MinimisedPart(size_of(lts), minimise())
        assert known.quotient is not None, "only a group has a budget"
        return known.quotient


def results_in(view: GroupView) -> Iterator[tuple[int, int]]:
    return ((result, label) for (result, _), label in view.contexts.items())


class Contexts:
    """A network being reduced. Every change keeps its product equivalent."""

    def __init__(self, network: Network, quotient: QuotientSettings, pulse: Pulse) -> None:
        self._pulse = pulse
        self.components = dict(network.components)
        self.quotient = quotient
        # Hashing a vector takes as long as it has parts, so each is filed under a number.
        self._vectors: dict[Vector, int] = {}
        self._vectors_of: dict[int, dict[int, Vector]] = {k: {} for k in self.components}
        self._numbers = count()
        self._minimal: set[int] = set()
        self._insert(network.vectors)

    def network(self) -> Network:
        return Network(dict(self.components), tuple(self._vectors))

    def copy(self) -> Contexts:
        twin = Contexts(self.network(), self.quotient, self._pulse)
        twin._minimal = set(self._minimal)
        return twin

    def vectors_of(self, group: Iterable[int]) -> list[Vector]:
        filed: dict[int, Vector] = {}
        for component in group:
            filed.update(self._vectors_of[component])
        return list(filed.values())

    def neighbours(self, group: Collection[int]) -> list[int]:
        touched: dict[int, int] = {}
        for _, parts in self.vectors_of(group):
            touched.update(parts)
        return sorted(touched.keys() - group)

    def settle(self, changed: Iterable[int]) -> None:
        """Minimise these components, and then whichever others that may help, until none does."""
        pending = set(changed)
        while pending:
            # Small ones first: what they shed makes the large ones cheaper.
            component = min(pending, key=lambda k: (self.components[k].transitions, k))
            pending.remove(component)
            self._pulse(0, 0)
            neighbours, before = self.neighbours([component]), self._measure(component)
            self._minimise_in_context(component)
            if self._measure(component) < before:
                pending.update(neighbours)
            if not self._vectors_of[component]:
                del self.components[component], self._vectors_of[component]

    def replace(self, group: Collection[int], view: GroupView, lts: Lts) -> int:
        """Put a group's minimised product, labelled by its view, in the place of the group."""
        neighbours, component = self.neighbours(group), min(group)
        self._remove(self.vectors_of(group))
        for member in group:
            del self.components[member], self._vectors_of[member]
        self._vectors_of[component] = {}
        self._install(component, view, lts)
        self.settle(neighbours)
        return component

    def _measure(self, component: int) -> tuple[int, int, int]:
        """Falls whenever a change lets the neighbours see more steps as alike."""
        vectors = self._vectors_of[component].values()
        labels = {parts[bisect_left(parts, (component,))] for _, parts in vectors}
        return self.components[component].states, len(vectors), len(labels)

    def _minimise_in_context(self, component: int) -> None:
        lts, vectors = self.components[component], self.vectors_of([component])
        view = view_of([component], vectors)
        counts = lts.label_counts()
        taken = {label: [parts[0][1] for parts in steps] for label, steps in view.steps.items()}
        copies = sum(counts.get(own, 0) for owns in taken.values() for own in owns)
        if copies > max(_MOST_COPIES * lts.transitions, _ALWAYS_AFFORDABLE):
            return self._minimise_plainly(component)
        images: list[list[int]] = [[] for _ in range(max(counts, default=0) + 1)]
        for label, owns in taken.items():
            for own in owns:
                if own in counts:
                    images[own].append(label)
        renaming = all(len(owns) == 1 for owns in taken.values()) and all(
            len(images[own]) == 1 and (own == TAU) == (images[own][0] == TAU) for own in counts
        )
        lts = lts.relabel(images)
        self._remove(vectors)
        if not renaming or component not in self._minimal:
            lts = self.quotient.of(lts, results_in(view), self._pulse)
        self._install(component, view, lts)

    def _minimise_plainly(self, component: int) -> None:
        """Minimise with every label visible, whatever its contexts."""
        if component not in self._minimal:
            lts, vectors = self.components[component], self.vectors_of([component])
            results = {
                (r, label + 1) for r, parts in vectors for k, label in parts if k == component
            }
            used = {label - 1 for _, label in results}
            images = [
                [own + 1] if own in used else [] for own in range(max(lts.label_counts()) + 1)
            ]
            self.components[component] = self.quotient.of(lts.relabel(images), results, self._pulse)
            self._remove(vectors)
            self._insert(
                (result, tuple((k, label + (k == component)) for k, label in parts))
                for result, parts in vectors
            )
            self._minimal.add(component)

    def _install(self, component: int, view: GroupView, lts: Lts) -> None:
        """Drop vectors that cannot fire and parts that constrain nothing; unite equal labels."""
        classes, idle = lts.label_classes(), lts.idle_labels()
        possible = {context: label for context, label in view.contexts.items() if label in classes}
        self._insert(
            view._replace(contexts=possible).vectors(
                component, lambda label: None if label in idle else classes[label]
            )
        )
        kept = {label for label, least in classes.items() if label == least and label not in idle}
        if len(kept) < len(classes):
            lts = lts.relabel(
                [[label] if label in kept else [] for label in range(max(classes) + 1)]
            )
        self.components[component] = lts
        self._minimal.add(component)

    def _insert(self, vectors: Iterable[Vector]) -> None:
        for vector in vectors:
            number = next(self._numbers)
            if self._vectors.setdefault(vector, number) == number:
                for component, _ in vector[1]:
                    self._vectors_of[component][number] = vector

    def _remove(self, vectors: Iterable[Vector]) -> None:
        for vector in vectors:
            number = self._vectors.pop(vector)
            for component, _ in vector[1]:
                del self._vectors_of[component][number]
