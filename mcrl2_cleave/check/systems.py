"""Transition systems that a search can walk in any order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Protocol

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace


class System(Protocol):
    """State 0 is initial."""

    def steps(self, state: int) -> Sequence[tuple[int, int]]:
        """The label number and the target of each."""

    def label(self, number: int) -> MultiAction: ...

    def row(self, state: int) -> Sequence[Hashable]:
        """What stands for each parameter's value, if the system knows its parameters."""


class Explored:
    """A state space that is known in full."""

    def __init__(self, space: StateSpace, pulse: Pulse) -> None:
        self._labels = space.labels
        self._steps: list[list[tuple[int, int]]] = [[] for _ in range(space.lts.states)]
        for count, (source, label, target) in enumerate(space.lts):
            self._steps[source].append((label, target))
            if not count & 0xFFFF:
                pulse(source, count)

    def steps(self, state: int) -> Sequence[tuple[int, int]]:
        return self._steps[state]

    def label(self, number: int) -> MultiAction:
        return self._labels[number]

    def row(self, state: int) -> Sequence[Hashable]:
        return ()


class Unexplored:
    """A process, of which the built-in engine works out the steps that are asked for."""

    def __init__(self, process: LinearProcess) -> None:
        self.exploration = BuiltinEngine().begin(process)
        self._labels = self.exploration.labels

    def steps(self, state: int) -> Sequence[tuple[int, int]]:
        steps = self.exploration.successors(state)
        if self.exploration.trouble is not None:
            raise self.exploration.trouble
        return steps

    def label(self, number: int) -> MultiAction:
        if number >= len(self._labels):
            self._labels = self.exploration.labels
        return self._labels[number]

    def row(self, state: int) -> Sequence[Hashable]:
        return self.exploration.row(state)
