"""One short line for each property that is undecided, and the advice once for all of them."""

from __future__ import annotations

import logging

from mcrl2_cleave.check.decision import Decision
from mcrl2_cleave.errors import CleaveError, LimitError, UnsupportedError
from mcrl2_cleave.reduce.watch import Watch

_log = logging.getLogger(__name__)

_LONGEST_CAUSE = 140
_NEEDS_MCRL2 = "pbessolve may be able to; install mCRL2 from https://www.mcrl2.org"


class UndecidedCauses:
    """Words why each property is undecided, and gathers the advice that follows."""

    def __init__(self, watch: Watch, timeout: float | None, *, has_toolset: bool) -> None:
        self._watch, self._timeout, self._has_toolset = watch, timeout, has_toolset
        self._advice: dict[str, None] = {}

    def before_its_turn(self) -> str | None:
        """The cause, if there is no time left to start on a property."""
        if self._timeout is None or self._watch.seconds <= self._timeout:
            return None
        self._advice.setdefault("raise --timeout")
        return f"the time limit of {self._timeout:g} s ran out before its turn"

    def of(self, error: Exception, decision: Decision) -> str:
        """Every message is a cause and then, after a semicolon, a remedy."""
        text = str(error) if isinstance(error, CleaveError) else "out of memory"
        cause, _, remedy = text.partition("; ")
        if isinstance(error, LimitError):
            cause = cause.partition(", after ")[0]
        if isinstance(error, UnsupportedError) and "--engine mcrl2" in remedy:
            remedy = remedy if self._has_toolset else _NEEDS_MCRL2
        if remedy:
            self._advice.setdefault(remedy)
        needed = decision.plan.adequacy
        too_large = isinstance(error, LimitError | MemoryError) and decision.reduced is None
        if too_large and needed.equivalence == "bisim":
            name = decision.plan.name
            self._advice.setdefault(f"{name} needs strong bisimilarity, as {needed.reason}")
        return cause if len(cause) <= _LONGEST_CAUSE else f"{cause[: _LONGEST_CAUSE - 3]}..."

    def advise(self) -> None:
        for advice in self._advice:
            if not any(other != advice and other.startswith(advice) for other in self._advice):
                _log.info("hint: %s", advice)
