"""What a run has learned about one model, which all questions about that model share."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.lps.normalise import Normalised, normalise
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.prepare.form import Form
from mcrl2_cleave.reduce.prepare.sampler import Sampler
from mcrl2_cleave.reduce.run import Run

_log = logging.getLogger(__name__)

# A parameter holds much of the state if it has this many values, one for every so many states.
_MANY_VALUES = 64
_STATES_PER_VALUE = 32


class WholeSpace(NamedTuple):
    """The whole state space, with nothing hidden."""

    space: StateSpace
    form: Form
    explorer: str
    checked_states: int


class WinningCut(NamedTuple):
    """The cut that answered the last question, as its remedies left it."""

    form: Form
    heuristic: str | None
    partition: Partition


class Knowledge:
    """The one owner of what is learned about a model. Only its own methods change it."""

    def __init__(self, process: LinearProcess, run: Run, *, split_summands: bool) -> None:
        self._run, self._split_summands = run, split_summands
        self._folded = Form(process, Sampler(process, run))
        self._unfolded: Form | None = None
        self._may_unfold = True
        self._normalised: dict[Form, Normalised] = {}
        self._whole: WholeSpace | None = None
        self._winning_cut: WinningCut | None = None
        self._repeated: set[Hashable] = set()

    @property
    def run(self) -> Run:
        """Without the built-in engine, once the model has been handed to the toolset."""
        return self._run

    @property
    def folded(self) -> Form:
        return self._folded

    @property
    def whole(self) -> WholeSpace | None:
        return self._whole

    @property
    def winning_cut(self) -> WinningCut | None:
        return self._winning_cut

    def record_whole(self, whole: WholeSpace) -> None:
        """The toolset must have checked it, if the run asks for that."""
        self._whole = whole

    def record_winning_cut(self, cut: WinningCut) -> None:
        self._winning_cut = cut

    def record_repeated(self, components: Iterable[LinearProcess]) -> None:
        """lps2lts has explored these to the same result as the built-in engine."""
        self._repeated.update(map(_key, components))

    def was_repeated(self, component: LinearProcess) -> bool:
        return _key(component) in self._repeated

    def reject_unfolding(self) -> None:
        """For when unfolding has proved impossible, or wrong."""
        self._may_unfold = False

    def hand_to_toolset(self) -> None:
        """Drop all that rests on the built-in evaluator, which the unfolding does too."""
        self.forget_samples()
        self.reject_unfolding()
        self._run, process = self._run.on_toolset_alone(), self._folded.process
        self._folded = Form(process, Sampler(process, self._run))
        self._whole, self._winning_cut = None, None

    def forget_samples(self) -> None:
        for form in filter(None, [self._folded, self._unfolded]):
            form.sampler.forget()

    def is_structured(self) -> bool:
        from mcrl2_cleave.unfold.unfolding import may_unfold

        return self._may_unfold and may_unfold(self.folded.process)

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
                self.reject_unfolding()
            else:
                self._unfolded = Form(made.process, Sampler(made.process, self.run), made)
                names = ", ".join(parameter.name for parameter in made.shapes)
                _log.debug("unfolded %s: %d summands", names, len(made.process.summands))
        return self._unfolded if self._may_unfold else None

    def normalised(self, form: Form) -> Normalised:
        """With nothing hidden, so that all observers share it."""
        if form not in self._normalised:
            watch = self.run.watch
            watch.stage("normalising")
            made = normalise(form.process, watch.pulse, split_disjunctions=self._split_summands)
            if form.unfolding is not None:
                made = made._replace(origins=tuple(form.unfolding.origins[i] for i in made.origins))
            self._normalised[form] = made
        return self._normalised[form]

    def explore_normalised(self, form: Form) -> None:
        """Summands that read less hit their caches more, unless they only became more."""
        made = self.normalised(form)
        if not made.clustered and made.process.summands != form.process.summands:
            form.sampler.switch_to(made.process)


def _key(process: LinearProcess) -> Hashable:
    return process.parameters, process.initial, process.summands
