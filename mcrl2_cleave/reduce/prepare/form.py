"""The forms in which a model can be explored: as it was written, or unfolded."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.reduce.prepare.sampler import Sampler
from mcrl2_cleave.unfold.marks import MISSHAPEN

if TYPE_CHECKING:
    from mcrl2_cleave.unfold.unfolding import Unfolding


@dataclass(frozen=True, eq=False)
class Form:
    """A process with the steps of the model, and its one exploration."""

    process: LinearProcess
    sampler: Sampler
    unfolding: Unfolding | None = None
    """None for the process as it was written."""

    def is_misshapen(self) -> bool:
        """Whether a step was found that leaves the shape that was unfolded."""
        exploration = self.unfolding and self.sampler.exploration
        return exploration is not None and (MISSHAPEN,) in exploration.labels
