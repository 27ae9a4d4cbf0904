"""Finding a trace, with what is observed at its end, that one side has and the other lacks.

The search pairs a state of one side with all the states that the other can be in after the same
trace. A pair is passed over if the same state was met with fewer of them, as in the antichain
algorithms for refinement.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from mcrl2_cleave.compare.formulas import (
    ALWAYS,
    Distinction,
    Divergence,
    all_of,
    negated,
    possibly,
    weakly,
)
from mcrl2_cleave.compare.relations import Observation
from mcrl2_cleave.compare.union import TAU, DisjointUnion, States

Labels = tuple[int, ...]


class DecoratedTrace(NamedTuple):
    """A trace with a refusal, divergence or impossible future at its end, if any."""

    start: int
    """The state that has it."""
    labels: Labels
    observation: Observation | None = None
    """None if the other side lacks the trace itself."""
    impossible: tuple[Labels, ...] = ()
    """The steps that are refused at its end, or the traces that are impossible there."""

    def formula(self, *, weak: bool) -> Distinction:
        if self.observation == "divergence":
            ending: Distinction = Divergence(ALWAYS)
        else:
            at_once = self.observation in ("refusal", "stable refusal")
            refused = [labels if at_once else weakly(labels) for labels in self.impossible]
            if self.observation == "stable refusal":
                refused.insert(0, (TAU,))
            ending = all_of(negated(possibly(labels)) for labels in refused)
        return possibly(weakly(self.labels) if weak else self.labels, ending)


class _Pair(NamedTuple):
    """A state of one side, and those that the other can be in after the same trace."""

    state: int
    others: States
    label: int = TAU
    parent: _Pair | None = None


class TraceSearch:
    """If `chaotic`, anything is allowed once the other side can diverge."""

    def __init__(self, union: DisjointUnion, *, weak: bool, chaotic: bool = False) -> None:
        self._union, self._weak, self._chaotic = union, weak, chaotic
        self._weakly_enabled = cache(self._visible_after_tau)
        self._future = cache(self._trace_beyond)

    def find(
        self,
        starts: Iterable[tuple[int, int]],
        observations: Sequence[Observation] = (),
        most_pairs: float = float("inf"),
    ) -> DecoratedTrace | None:
        """One with the fewest visible steps, of the first state of any of these pairs."""
        union, weak = self._union, self._weak
        todo = deque(
            _Pair(state, union.closure([other]) if weak else frozenset([other]))
            for state, other in starts
        )
        met: dict[int, list[States]] = {}
        while todo and most_pairs > 0:
            union.tick()
            state, others, _, _ = pair = todo.popleft()
            if any(earlier <= others for earlier in met.setdefault(state, [])):
                continue
            met[state] = [*(earlier for earlier in met[state] if not others <= earlier), others]
            most_pairs -= 1
            if self._chaotic and any(map(union.diverges, others)):
                continue
            for observation in observations:
                if (impossible := self._observed(observation, state, others)) is not None:
                    return self._trace(pair)._replace(
                        observation=observation, impossible=impossible
                    )
            for label, targets in union.steps[state].items():
                if weak and label == TAU:
                    todo.extendleft(_Pair(target, others, label, pair) for target in targets)
                elif answers := union.after(others, label, weak=weak):
                    todo.extend(_Pair(target, answers, label, pair) for target in targets)
                else:
                    return self._trace(_Pair(targets[0], answers, label, pair))
        return None

    def _trace(self, pair: _Pair) -> DecoratedTrace:
        labels = []
        while pair.parent is not None:
            if pair.label != TAU or not self._weak:
                labels.append(pair.label)
            pair = pair.parent
        return DecoratedTrace(pair.state, tuple(reversed(labels)))

    def _observed(
        self, observation: Observation, state: int, others: States
    ) -> tuple[Labels, ...] | None:
        """What is impossible in the state, if it shows something that none of the others does."""
        steps, diverges = self._union.steps, self._union.diverges
        match observation:
            case "divergence":
                return () if diverges(state) and not any(map(diverges, others)) else None
            case "refusal":
                return _refusal(lambda s: steps[s].keys(), state, others)
            case "stable refusal":
                stable = [other for other in others if TAU not in steps[other]]
                unstable = TAU in steps[state]
                return None if unstable else _refusal(lambda s: steps[s].keys(), state, stable)
            case "weak refusal":
                return _refusal(self._weakly_enabled, state, others)
        futures = []
        for other in sorted(others):
            if (future := self._future(other, state)) is None:
                return None
            futures.append(future)
        return tuple(dict.fromkeys(futures))

    def _visible_after_tau(self, state: int) -> set[int]:
        union = self._union
        return {label for s in union.closure([state]) for label in union.steps[s]} - {TAU}

    def _trace_beyond(self, state: int, other: int) -> Labels | None:
        found = self.find([(state, other)])
        return None if found is None else found.labels


def _refusal(
    enabled: Callable[[int], Iterable[int]], state: int, others: Iterable[int]
) -> tuple[Labels, ...] | None:
    """A few labels that the state refuses, of which each of the others can do one."""
    own = set(enabled(state))
    refused: set[int] = set()
    for other in sorted(others):
        extra = set(enabled(other)) - own
        if not extra:
            return None
        if refused.isdisjoint(extra):
            refused.add(min(extra))
    return tuple((label,) for label in sorted(refused))
