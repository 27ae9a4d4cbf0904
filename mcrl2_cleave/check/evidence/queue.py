"""Verdicts wait here for their evidence, until no other property needs the time."""

from __future__ import annotations

import logging
from collections.abc import Callable

from mcrl2_cleave.check.decision import Decision
from mcrl2_cleave.check.evidence.finder import EvidenceFinder
from mcrl2_cleave.check.evidence.lifting import ContradictionError
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.reduce.watch import OutOfTimeError, Watch

_log = logging.getLogger(__name__)

# Evidence gets this long, or a multiple of what its verdict took; longer if it was asked for.
_SECONDS, _SECONDS_IF_WANTED, _TIMES_THE_VERDICT = 10.0, 120.0, 3
_SECONDS_WHILE_OTHERS_WAIT = 1.0
# A larger game is solved again for its evidence, rather than hold memory that others may need.
_MOST_VERTICES_KEPT = 1_000_000


class EvidenceQueue:
    """`announce` gets each verdict once, with all the evidence that it will have."""

    def __init__(
        self,
        finder: EvidenceFinder,
        watch: Watch,
        announce: Callable[[Verdict], None],
        *,
        writes_files: bool,
    ) -> None:
        self._finder, self._watch, self._announce = finder, watch, announce
        self._writes_files = writes_files
        self._waiting: list[Decision] = []

    def add(self, decision: Decision, *, is_last: bool) -> None:
        holds, solution = decision.verdict.holds, decision.solution
        wants_witness = self._writes_files and decision.plan.property.question.file is not None
        if holds is None or (holds and not wants_witness):
            self._announce(decision.verdict)
            return
        is_large = solution and solution.game.vertices > _MOST_VERTICES_KEPT
        if is_large and decision.reduced and not is_last:
            decision.solution = None
        self._waiting.append(decision)

    def serve(self, *, others_wait: bool) -> None:
        """While others wait for their verdict, only what is found at once is dealt with."""
        waiting, self._waiting = self._waiting, []
        for decision in waiting:
            if not others_wait:
                self._find(decision)
            elif not self._finds_at_once(decision):
                self._waiting.append(decision)
                continue
            decision.solution = None
            self._announce(decision.verdict)

    def _find(self, decision: Decision) -> None:
        wanted = self._writes_files or decision.plan.property.question.file is None
        seconds = _SECONDS_IF_WANTED if wanted else _SECONDS
        seconds = max(seconds, _TIMES_THE_VERDICT * decision.verdict.seconds)
        self._try(self._finder.add_trace, decision, "a trace", seconds)
        self._try(self._finder.add_system, decision, "writing its proof", seconds)

    def _finds_at_once(self, decision: Decision) -> bool:
        try:
            with self._watch.within(_SECONDS_WHILE_OTHERS_WAIT):
                self._finder.add_trace(decision)
                self._finder.add_system(decision)
        except (CleaveError, MemoryError, RecursionError):
            return False
        return True

    def _try(
        self, add: Callable[[Decision], None], decision: Decision, what: str, seconds: float
    ) -> None:
        name = decision.plan.name
        try:
            with self._watch.within(seconds):
                add(decision)
        except ContradictionError as error:
            decision.verdict = Verdict(
                name=name, error=str(error), formula=decision.verdict.formula
            )
            decision.reduced = decision.solution = None
        except OutOfTimeError:
            hint = "" if self._writes_files else "; with --evidence it gets longer"
            _log.warning("%s: gave up on %s after %.0f s%s", name, what, seconds, hint)
        except CleaveError as error:
            _log.warning("%s: gave up on %s: %s", name, what, str(error).partition("; ")[0])
        except (MemoryError, RecursionError):
            _log.warning("%s: gave up on %s: out of memory", name, what)
