"""Two minimal state spaces as one, in lists that a search can walk."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from graphlib import TopologicalSorter

from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts

TAU = 0

States = frozenset[int]


class DisjointUnion:
    """Both systems number their labels alike. The right one's states follow those of the left.

    Where tau is silent, the systems must be minimal, so that each tau cycle is a self-loop.
    """

    def __init__(self, left: Lts, right: Lts, pulse: Pulse) -> None:
        self.left, self.right = 0, left.states
        self.states = range(left.states + right.states)
        self.steps: list[dict[int, list[int]]] = [{} for _ in self.states]
        """For each state, the targets by label."""
        self._pulse, self._transitions = pulse, left.transitions + right.transitions
        self._ticks = 0
        for offset, lts in ((self.left, left), (self.right, right)):
            for source, label, target in lts:
                self.steps[offset + source].setdefault(label, []).append(offset + target)
                self.tick()

    def tick(self) -> None:
        """Marks a small piece of work, so that limits are heeded."""
        self._ticks += 1
        if not self._ticks % 1024:
            self._pulse(len(self.states), self._transitions)

    def targets(self, state: int, label: int) -> list[int]:
        return self.steps[state].get(label, [])

    def diverges(self, state: int) -> bool:
        return state in self.targets(state, TAU)

    def closure(self, states: Iterable[int]) -> States:
        """All that tau steps lead to, and the states themselves."""
        found = set(states)
        todo = list(found)
        while todo:
            self.tick()
            for target in self.targets(todo.pop(), TAU):
                if target not in found:
                    found.add(target)
                    todo.append(target)
        return frozenset(found)

    def after(self, states: Iterable[int], label: int, *, weak: bool) -> States:
        """Where one step leads; if `weak`, with any tau steps after it."""
        self.tick()
        targets = [target for state in states for target in self.targets(state, label)]
        return self.closure(targets) if weak else frozenset(targets)

    @cached_property
    def sources(self) -> list[dict[int, list[int]]]:
        """For each state, where its incoming steps come from, by label."""
        sources: list[dict[int, list[int]]] = [{} for _ in self.states]
        for source, steps in enumerate(self.steps):
            self.tick()
            for label, targets in steps.items():
                for target in targets:
                    sources[target].setdefault(label, []).append(source)
        return sources

    @cached_property
    def bottom_up(self) -> list[int]:
        """The states, each after those that its tau steps lead to."""
        below = {state: set(self.targets(state, TAU)) - {state} for state in self.states}
        return list(TopologicalSorter(below).static_order())
