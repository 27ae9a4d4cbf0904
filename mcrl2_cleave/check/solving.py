"""Who solves a property and who confirms it: the built-in solver, the verifier and pbessolve."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import monotonic
from typing import Literal

from mcrl2_cleave.check.models import ReducedModel
from mcrl2_cleave.check.plan import Plan
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.errors import CleaveError, UnsupportedError
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.watch import OutOfTimeError
from mcrl2_cleave.solve.solution import Solution, Unsettled, solve
from mcrl2_cleave.solve.verifier import ProofError

_log = logging.getLogger(__name__)

# lts2pbes and pbessolve get through fewer transitions than this in a second, and fewer vertices.
_PBESSOLVE_RATE = 150_000


@dataclass
class Decision:
    """A verdict as far as it is known, and what it rests on."""

    plan: Plan
    verdict: Verdict
    reduced: ReducedModel | None = None
    solution: Solution | None = None
    """That of the built-in solver, while it is kept."""


class PbessolveJob:
    """pbessolve at work beside everything else, for at most so many seconds.

    It `repeats` what the built-in solver does, `solves` what that does not, or works `directly` on
    the process while the exploration gets nowhere.
    """

    def __init__(
        self,
        decision: Decision,
        role: Literal["repeats", "solves", "directly"],
        work: Callable[[Pulse], bool],
        seconds: float,
    ) -> None:
        self.decision, self.role = decision, role
        self._work, self._due = work, monotonic() + seconds
        self.background = Background(self._run)

    @property
    def is_overdue(self) -> bool:
        return monotonic() > self._due

    @property
    def outcome(self) -> bool | CleaveError | None:
        """None until it has ended."""
        return self.background.result(no_pulse)[0] if self.background.ended else None

    def with_verdict(self, holds: bool) -> Verdict:
        verdict, seconds = self.decision.verdict, self.background.result(no_pulse)[1]
        return replace(verdict, holds=holds, solver="pbessolve", seconds=verdict.seconds + seconds)

    def _run(self, pulse: Pulse) -> tuple[bool | CleaveError, float]:
        started = monotonic()

        def timed(states: int, transitions: int) -> None:
            pulse(states, transitions)
            if self.is_overdue:
                raise OutOfTimeError("time ran out while solving")

        try:
            return self._work(timed), monotonic() - started
        except CleaveError as error:
            return error, monotonic() - started


def may_be_repeated(size: int, seconds: float) -> bool:
    """Whether pbessolve has a chance with this many transitions, or vertices of a game."""
    return size <= _PBESSOLVE_RATE * seconds


def built_in_solution(plan: Plan, space: StateSpace, pulse: Pulse) -> Solution:
    """Raises `UnsupportedError` if the verdict depends on data that it cannot evaluate exactly."""
    if isinstance(plan.grounding, UnsupportedError):
        raise plan.grounding
    outcome = solve(plan.grounding, space, pulse)
    if isinstance(outcome, Unsettled):
        raise outcome.refusal or UnsupportedError("the built-in solver cannot settle the formula")
    return outcome


def verified(verdict: Verdict, solution: Solution, pulse: Pulse) -> Verdict:
    """Raises `UnsupportedError` if the proof is wrong, so that pbessolve takes over."""
    try:
        solution.verified(pulse)
    except (ProofError, ValueError) as error:
        cause = f"the built-in solver's proof is wrong ({error}); please report this with the model"
        _log.warning("%s: %s", verdict.name, cause)
        raise UnsupportedError(cause) from None
    return replace(verdict, holds=solution.holds, solver="builtin", confirmed_by=("verifier",))
