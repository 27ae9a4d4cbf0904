"""Noticing that lps2lts gets nowhere with a process, as on a sum that has no end."""

from __future__ import annotations

from time import monotonic

from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.watch import Progress

# lps2lts reports about once a second. Where it does all the work, much of that is silent.
_SECONDS_OF_SILENCE, _SECONDS_OF_SILENCE_IF_NATIVE = 1.5, 15.0


class StallDetector:
    """Follows the progress of one reduction. The built-in engine refuses rather than stalls."""

    def __init__(self, prepared: PreparedModel) -> None:
        self.is_stalled = False
        self._prepared = prepared
        self._furthest, self._since = 0, monotonic()

    def changes(self, progress: Progress) -> bool:
        """Whether it has just stalled, or just gone on."""
        if progress.transitions > self._furthest:
            self._furthest, self._since = progress.transitions, monotonic()
        sampler, before = self._prepared.knowledge.folded.sampler, self.is_stalled
        suspect = sampler.refusal is not None or not self._furthest
        time_limit = _SECONDS_OF_SILENCE if suspect else _SECONDS_OF_SILENCE_IF_NATIVE
        self.is_stalled = not sampler.is_builtin and monotonic() - self._since > time_limit
        return self.is_stalled != before
