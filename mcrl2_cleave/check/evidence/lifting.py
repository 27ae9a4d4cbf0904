"""From a counterexample of a reduced system to one of the original process.

The reduced one only steers the exploration. What counts is that the formula is solved again on the
part of the original that has been explored, with all that is unexplored counted against it.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from time import monotonic

from mcrl2_cleave.check.evidence.counterexample import Counterexample, counterexample_in
from mcrl2_cleave.check.evidence.guided_search import Guide, GuidedSearch
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.logic.formula import FixedPoint
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.solve.positions import Position
from mcrl2_cleave.solve.solution import Solution, Unsettled, solve

# A first sweep of about a tenth of a second gives small models a shortest counterexample.
_FIRST_SWEEP = Budget(states=30_000, work=150_000)
_FIRST_VISITS = 500
_VISITS_PER_CANDIDATE, _STEPS_PER_WALK = 200, 100

Guides = Iterator[tuple[Guide, Position | None]]
"""Better ones later, as they cost more; each with the position in which it ends, if it does."""

WinnerFrom = Callable[[tuple[Term, ...], Position], int]
"""Who wins a fixed point in the state with these values, by reducing the process from there."""


class ContradictionError(CleaveError):
    """The original process gives a formula another verdict than its reduction does."""

    def __str__(self) -> str:
        return "the original model contradicts its reduction; please report this with the model"


class Lifting:
    """A guided search and the compiled sweep, which is blind but far faster, share the time."""

    def __init__(
        self, reduced: Solution, exploration: Exploration, winner_from: WinnerFrom, pulse: Pulse
    ) -> None:
        self._grounding, self._winner = reduced.positions.grounding, reduced.winner
        self._exploration, self._winner_from, self._pulse = exploration, winner_from, pulse
        self._assumptions: dict[tuple[int, Position], int] = {}
        self._chance = random.Random(0)

    def counterexample(self, guides: Guides) -> Counterexample | None:
        """None if the original has only a branching one, as far as it was explored."""
        exploration, pulse, visits = self._exploration, self._pulse, _FIRST_VISITS
        guide, end = next(guides)
        search = GuidedSearch(exploration, guide)
        exploration.advance(_FIRST_SWEEP, pulse)
        while True:
            started = monotonic()
            if not exploration.complete:
                search.advance(visits, pulse)
            outcome = self._solve()
            if isinstance(outcome, Solution):
                return counterexample_in(outcome, pulse)
            if exploration.complete:
                raise outcome.refusal or CleaveError("the formula cannot be solved on the original")
            seconds = monotonic() - started
            if end is not None and self._finds_no_return(search.arrivals, outcome, end):
                outcome = self._solve()
                if isinstance(outcome, Solution):
                    return counterexample_in(outcome, pulse)
            if visits > _FIRST_VISITS:
                with suppress(StopIteration):
                    guide, end = next(guides)
                    search = GuidedSearch(exploration, guide)
                    continue
            exploration.advance(Budget(seconds=seconds), pulse)
            visits *= 2

    def _solve(self) -> Solution | Unsettled:
        if self._exploration.trouble is not None:
            raise self._exploration.trouble
        space = self._exploration.explored()
        outcome = solve(self._grounding, space, self._pulse, assumptions=self._assumptions)
        if isinstance(outcome, Solution) and outcome.winner != self._winner:
            raise ContradictionError
        return outcome

    def _finds_no_return(self, arrivals: list[int], outcome: Unsettled, end: Position) -> bool:
        """Whether one of these states is found to be past the point of no return.

        That something is impossible from a state takes all that it leads to, which may be too much
        to explore. So a random walk clears most candidates, and a reduction judges one that stays.
        """
        if not isinstance(end.formula, FixedPoint):
            return False
        count = max(1, len(arrivals) // _VISITS_PER_CANDIDATE)
        candidates = list(islice((s for s in arrivals if outcome.is_open(s, end)), count))
        for state in candidates:
            for _ in range(_STEPS_PER_WALK):
                if steps := self._exploration.successors(state):
                    state = self._chance.choice(steps)[1]
            self._pulse(self._exploration.states, self._exploration.transitions)
        if not candidates or isinstance(after := self._solve(), Solution):
            return bool(candidates)
        suspect = next((state for state in candidates if after.is_open(state, end)), None)
        if suspect is None:
            return False
        winner = self._winner_from(self._exploration.valuation(suspect), end)
        self._assumptions[suspect, end] = winner
        return winner == self._winner
