"""The verdict of the built-in solver, once the verifier has checked its proof."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace

from mcrl2_cleave.check.models import ReducedModel
from mcrl2_cleave.check.plan import ReductionPlan
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.solve.solution import Solution, Unsettled, solve
from mcrl2_cleave.solve.verifier import ProofError

_log = logging.getLogger(__name__)


@dataclass
class Decision:
    """A verdict as far as it is known, and what it rests on."""

    plan: ReductionPlan
    verdict: Verdict
    reduced: ReducedModel | None = None
    solution: Solution | None = None
    """That of the built-in solver, while it is kept."""


def built_in_solution(plan: ReductionPlan, space: StateSpace, pulse: Pulse) -> Solution:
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
