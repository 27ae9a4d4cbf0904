"""Composing and minimising groups of components before the rest.

A group can shrink far below the part that it plays in the flat product, or, with nothing around
it to hold it back, grow far beyond it. So groups are tried under a budget, pair by pair, and kept
only if they lead to a reduction.
"""

from __future__ import annotations

import logging
from itertools import combinations, pairwise

from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.network import TAU, Network, Vector, View, view_of
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose.context import Contexts, results_in
from mcrl2_cleave.reduce.compose.memo import Shrunk
from mcrl2_cleave.reduce.report import GroupReport, Size, size_of
from mcrl2_cleave.reduce.run import Run

_log = logging.getLogger(__name__)

Pair = tuple[int, int]

# Handling a vector in Python takes as long as this many transitions of a product.
_EFFORT_PER_VECTOR = 50
# Wider vectors tie so many components that pairs abound anyway.
_MOST_PARTS = 3


class Grouping:
    """A network with the compositions that led to it."""

    def __init__(self, contexts: Contexts, run: Run) -> None:
        self.contexts = contexts
        self.steps: list[GroupReport] = []
        self._members: dict[int, tuple[int, ...]] = {
            component: (component,) for component in contexts.components
        }
        self._run = run
        self._scores: dict[tuple[object, ...], float] = {}
        self._too_large: dict[tuple[object, ...], int] = {}
        self._effort = 0

    def improve(self, most: Size, effort: int) -> bool:
        """Compose groups of at most this size, for about `effort` transitions; say if it paid."""
        kept = self.contexts.copy(), dict(self._members), len(self.steps)
        before = len(self.steps)
        self._effort = effort
        while len(self.contexts.components) > 2 and (best := self._best_pair(most)):
            pair, view, product, lts = best
            members = tuple(sorted(m for k in pair for m in self._members.pop(k)))
            self._members[self.contexts.replace(pair, view, lts)] = members
            self.steps.append(GroupReport(members, product, size_of(lts)))
            _log.debug("group %s: %d states, %d minimised", members, product.states, lts.states)
            if lts.states <= budgets.REDUCES * product.states:
                kept = self.contexts.copy(), dict(self._members), len(self.steps)
                self._effort += effort // 2
        self.contexts, self._members, count = kept
        del self.steps[count:]
        return count > before

    def _key(self, pair: Pair) -> tuple[object, ...]:
        return tuple((self._members[k], self.contexts.components[k].states) for k in pair)

    def _best_pair(self, most: Size) -> tuple[Pair, View, Size, Lts] | None:
        """The pair whose product shrinks most; of equally good ones, the smallest."""
        systems = self.contexts.components
        pairs = [p for p in self._pairs() if self._too_large.get(self._key(p), 0) < most.states]
        pairs.sort(key=lambda pair: (systems[pair[0]].states * systems[pair[1]].states, pair))
        fresh: dict[Pair, tuple[View, Shrunk]] = {}
        untried = [pair for pair in pairs if self._key(pair) not in self._scores]
        while untried and self._effort > 0:
            width = self._run.executor.jobs if self._run.remote else 1
            fresh.update(self._try(untried[:width], most))
            del untried[:width]
        scored = [pair for pair in pairs if self._key(pair) in self._scores]
        for pair in sorted(scored, key=lambda pair: self._scores[self._key(pair)]):
            if pair not in fresh and self._effort <= 0:
                continue
            view, trial = fresh.get(pair) or self._try([pair], most)[pair]
            if trial.quotient is not None:
                return pair, view, trial.size, trial.quotient
        return None

    def _pairs(self) -> set[Pair]:
        """Those that synchronise, and those that the rest of the network cannot tell apart.

        Two lamps that never meet shrink together because both show the same `on`. Without a
        common context, an interleaving of minimal systems is minimal.
        """
        vectors = self.contexts.network().vectors
        groups = {tuple([k for k, _ in parts]) for _, parts in vectors}
        pairs = {pair for group in groups for pair in combinations(group, 2)}
        alike: dict[Vector, set[int]] = {}
        for result, parts in vectors:
            for at, (component, _) in enumerate(parts if len(parts) <= _MOST_PARTS else ()):
                alike.setdefault((result, parts[:at] + parts[at + 1 :]), set()).add(component)
        alike.pop((TAU, ()), None)
        for members in {frozenset(members) for members in alike.values() if len(members) > 1}:
            pairs.update(pairwise(sorted(members)))
        return pairs

    def _try(self, pairs: list[Pair], most: Size) -> dict[Pair, tuple[View, Shrunk]]:
        systems, quotient = self.contexts.components, self.contexts.quotient
        views = [view_of(pair, self.contexts.vectors_of(pair)) for pair in pairs]
        groups = [
            (_network(view, pair, systems), quotient.strong_among(results_in(view)))
            for pair, view in zip(pairs, views, strict=True)
        ]
        trials = self._shrunk(groups, most)
        for pair, view, trial in zip(pairs, views, trials, strict=True):
            self._effort -= trial.size.transitions + _EFFORT_PER_VECTOR * len(view.contexts)
            if trial.quotient is None:
                self._too_large[self._key(pair)] = most.states
            else:
                self._scores[self._key(pair)] = trial.quotient.states / trial.size.states
        return dict(zip(pairs, zip(views, trials, strict=True), strict=True))

    def _shrunk(self, groups: list[tuple[Network, frozenset[int]]], most: Size) -> list[Shrunk]:
        run, (engine, equivalence, _, memo) = self._run, self.contexts.quotient
        jobs = [(*group, most, engine, equivalence, run.threads) for group in groups]
        if memo is None:
            return run.executor.map(_compose, jobs, run.watch.pulse)
        keys = [memo.key(g.components.values(), g.vectors, strong) for g, strong in groups]
        trials: dict[int, Shrunk] = {}
        for i, key in enumerate(keys):
            if (known := memo.recall(key)) and (trial := known.under(most)):
                trials[i] = trial
        untried = [i for i in range(len(groups)) if i not in trials]
        made = run.executor.map(_compose, [jobs[i] for i in untried], run.watch.pulse)
        for i, trial in zip(untried, made, strict=True):
            trials[i] = memo.made[keys[i]] = trial
        return [trials[i] for i in range(len(groups))]


def _network(view: View, pair: Pair, systems: dict[int, Lts]) -> Network:
    """The members are numbered afresh, since a merge elsewhere changes their numbers."""
    vectors = [
        (label, tuple([(pair.index(k), own) for k, own in parts]))
        for label, steps in view.steps.items()
        for parts in steps
    ]
    return Network({0: systems[pair[0]], 1: systems[pair[1]]}, tuple(vectors))


def _compose(
    group: Network,
    strong: frozenset[int],
    most: Size,
    engine: Engine,
    equivalence: Equivalence,
    threads: int,
    pulse: Pulse,
) -> Shrunk:
    product = group.product(threads=threads)
    complete = product.run(most.states, most.transitions, pulse)
    size = size_of(product)
    if not complete or size.states > most.states:
        return Shrunk(size, None)
    return Shrunk(size, engine.minimise(product.take(), equivalence, pulse, strong=strong))
