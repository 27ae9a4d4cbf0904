"""Networks of transition systems: components and the vectors by which they synchronise."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from mcrl2_cleave.lts.composition.product import Product
from mcrl2_cleave.lts.system import Lts

TAU = 0

Parts = tuple[tuple[int, int], ...]
"""(component, label) pairs, by ascending component."""

Vector = tuple[int, Parts]
"""A result label and the parts that step together for it. With no parts it loops everywhere."""


class Network(NamedTuple):
    """Each step of the product is one vector: steps interleave and never fuse."""

    components: dict[int, Lts]
    vectors: tuple[Vector, ...]

    def product(
        self, *, escapes: Collection[int] = (), keep: bool = True, threads: int = 1
    ) -> Product:
        return Product(*self.numbered(), escapes=escapes, keep=keep, threads=threads)

    def numbered(self) -> tuple[list[Lts], list[Vector]]:
        """With the components numbered from 0, and with some part in every vector."""
        position = {component: i for i, component in enumerate(self.components)}
        systems = list(self.components.values())
        everywhere = ((len(systems), TAU),)
        vectors = [
            (result, tuple([(position[k], label) for k, label in parts]) or everywhere)
            for result, parts in self.vectors
        ]
        if not systems or not all(parts for _, parts in self.vectors):
            systems.append(Lts(1, [(0, TAU, 0)]))
        return systems, vectors


class GroupView(NamedTuple):
    """A group of components with each step labelled by what the rest of the network sees of it.

    A *context* is a vector without the group's parts. Contexts that take the same steps of the
    group share a label. Only the context that is tau and has no other parts gets the label tau.
    """

    steps: dict[int, Collection[Parts]]
    contexts: dict[Vector, int]

    def vectors(self, component: int, rename: Callable[[int], int | None]) -> Iterable[Vector]:
        """The vectors once the group is one component; a label renamed to None is left out."""
        for (result, others), label in self.contexts.items():
            renamed = rename(label)
            yield (
                result,
                others if renamed is None else tuple(sorted((*others, (component, renamed)))),
            )


def view_of(group: Collection[int], vectors: Iterable[Vector]) -> GroupView:
    """The view of a group, given the vectors in which it takes part."""
    takes: dict[Vector, list[Parts]] = {}
    members = [(component,) for component in sorted(group)]
    for result, parts in vectors:
        inner: Parts = ()
        others = parts
        for member in members:
            at = bisect_left(others, member)
            if at < len(others) and others[at][0] == member[0]:
                inner, others = (*inner, others[at]), others[:at] + others[at + 1 :]
        takes.setdefault((result, others), []).append(inner)
    labels: dict[frozenset[Parts], int] = {}
    view = GroupView({}, {})
    for context, steps in takes.items():
        hidden = context == (TAU, ())
        label = TAU if hidden else labels.setdefault(frozenset(steps), len(labels) + 1)
        view.steps[label] = steps
        view.contexts[context] = label
    return view
