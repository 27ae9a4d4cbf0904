"""The forms in which a model can be explored: as it was written, or unfolded."""

from __future__ import annotations

import logging
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.lps.normalise import Normalised
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.prepare.sampler import Sampler
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.unfold.marks import MISSHAPEN

if TYPE_CHECKING:
    from mcrl2_cleave.unfold.unfolding import Unfolding

_log = logging.getLogger(__name__)

# A parameter holds much of the state if it has this many values, one for every so many states.
_MANY_VALUES = 64
_STATES_PER_VALUE = 32


@dataclass(eq=False)
class Form:
    process: LinearProcess
    sampler: Sampler
    unfolding: Unfolding | None = None
    normalised: Normalised | None = None
    """With nothing hidden, once someone has needed it."""

    def is_misshapen(self) -> bool:
        """Whether a step was found that leaves the shape that was unfolded."""
        exploration = self.unfolding and self.sampler.exploration
        return exploration is not None and (MISSHAPEN,) in exploration.labels


class Known(NamedTuple):
    """The whole state space, with nothing hidden."""

    space: StateSpace
    form: Form
    explorer: str
    checked_states: int


class Winner(NamedTuple):
    """The cut that answered the last question, as its remedies left it."""

    form: Form
    heuristic: str | None
    partition: Partition


class Model:
    """What all questions about one process share."""

    def __init__(self, process: LinearProcess, run: Run) -> None:
        self.run = run
        self.folded = Form(process, Sampler(process, run))
        self.known: Known | None = None
        self.repeated: set[Hashable] = set()
        """The components that lps2lts has explored to the same result."""
        self.winner: Winner | None = None
        self.may_unfold = True
        """False once unfolding has proved impossible, or wrong."""
        self._unfolded: Form | None = None

    def hand_to_toolset(self) -> None:
        """Drop all that rests on the built-in evaluator, which the unfolding does too."""
        self.forget_samples()
        self.run = self.run.on_toolset_alone()
        self.folded = Form(self.folded.process, Sampler(self.folded.process, self.run))
        self.known, self.winner, self.may_unfold = None, None, False

    def forget_samples(self) -> None:
        for form in filter(None, [self.folded, self._unfolded]):
            form.sampler.forget()

    def is_structured(self) -> bool:
        from mcrl2_cleave.unfold.unfolding import may_unfold

        return self.may_unfold and may_unfold(self.folded.process)

    def is_lumped(self) -> bool:
        """Whether one parameter holds much of the state, so that no cache hits and no cut helps."""
        census, parameters = self.folded.sampler.first(), self.folded.process.parameters
        least = max(_MANY_VALUES, census.sample.states // _STATES_PER_VALUE)
        return len(parameters) < 2 or any(census.distinct([p]) >= least for p in parameters)

    def unfolded(self) -> Form | None:
        if self._unfolded is None and self.is_structured():
            from mcrl2_cleave.unfold.unfolding import unfold

            self.run.watch.stage("unfolding")
            if (made := unfold(self.folded.process, self.run.watch.pulse)) is None:
                self.may_unfold = False
            else:
                self._unfolded = Form(made.process, Sampler(made.process, self.run), made)
                names = ", ".join(parameter.name for parameter in made.shapes)
                _log.debug("unfolded %s: %d summands", names, len(made.process.summands))
        return self._unfolded if self.may_unfold else None
