"""Noticing that lps2lts gets nowhere with a process, as on a sum that has no end."""

from __future__ import annotations

from time import monotonic

from mcrl2_cleave.reduce.prepare.subject import Subject
from mcrl2_cleave.reduce.watch import Progress

# lps2lts reports about once a second.
_SECONDS_WITHOUT_PROGRESS = 1.5


class Stall:
    def __init__(self, subject: Subject | None) -> None:
        self.is_stalled = False
        self._subject = subject
        self._furthest, self._since = 0, monotonic()

    def changes(self, progress: Progress) -> bool:
        """Whether it has just stalled or gone on. The built-in engine refuses instead."""
        if progress.transitions > self._furthest:
            self._furthest, self._since = progress.transitions, monotonic()
        native = self._subject is not None and not self._subject.model.folded.sampler.is_builtin
        before, silence = self.is_stalled, monotonic() - self._since
        self.is_stalled = native and silence > _SECONDS_WITHOUT_PROGRESS
        return self.is_stalled != before
