"""Comparing what `split` is about to write with the process that it was given.

Nothing that made the components is trusted: they are read back from their bytes and put together,
and the other side is the process as it was before unfolding and normalising.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import tee
from math import inf
from time import monotonic

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.toolset.linearisation import linearise
from mcrl2_cleave.engines.toolset.probe import Step, Valuation
from mcrl2_cleave.errors import (
    BudgetExceededError,
    CleaveError,
    InputError,
    ToolError,
    UndefinedConditionError,
    UnsupportedError,
)
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.authority.step_comparison import DisagreementError, StepComparison
from mcrl2_cleave.reduce.authority.verifying import equivalent_on
from mcrl2_cleave.reduce.report import Validation
from mcrl2_cleave.split.files import COMPOSITION, ReadBack, SplitFiles
from mcrl2_cleave.split.planning import SplitPlan
from mcrl2_cleave.split.sampled_states import sampled_states
from mcrl2_cleave.split.steppers import BuiltinStepper, Stepper, ToolsetStepper

_log = logging.getLogger(__name__)

# With the sample, these make about a second. The built-in engine's are counted in its work.
_SECONDS_TO_EXPLORE = 0.15
_SECONDS_FOR_A_SPREAD = 0.1
_SECONDS_FOR_LPS2LTS = 0.5
_LEAST_STATES = 40
"""Those of a spread that are compared whatever the time, if there are fewer witnesses."""
_MOST_SECONDS = 5.0
"""The seconds for what must not depend on a busy machine: the witnesses, and small inputs."""

_LONGEST_TEXT = 200_000
"""The characters of a composition that either reader gets through in about a second."""

_ANOTHER_WAY = (
    "try --no-unfold, another cut, LEFT and RIGHT without a composition, or reduce, and please "
    "report this with the model"
)
_NAMES = {"components": "the product of the components", "composition": COMPOSITION}


class DifferenceError(CleaveError):
    """What would be written does not behave as the original."""


def validate(plan: SplitPlan, contents: SplitFiles, *, any_length: bool) -> list[Validation]:
    """Raises `DifferenceError` if the components or the composition differ from the original."""
    run, text = plan.prepared.run, contents.composition
    longest = inf if any_length else _LONGEST_TEXT
    with ExitStack() as cleanup:
        job = None
        if text is not None and len(text) <= longest and run.tools is not None:
            job = Background(partial(linearise, run.tools.toolset, text, COMPOSITION))
            cleanup.enter_context(job)
        run.watch.stage("checking the components")
        validator = _Validator(plan)
        components = validator.compare(_readable(contents.read_components))
        if text is None:
            return [components]
        if len(text) > longest:
            return [components, Validation("composition", "builtin", "builtin", 0, False)]
        run.watch.stage("checking the composition")
        linear = None if job is None else _linearised(job, contents, run.watch.pulse)
    if linear is not None and (composition := validator.compare(linear)).states:
        return [components, composition]
    return [components, validator.compare(_readable(contents.read_composition))]


def _linearised(job: Background[bytes], contents: SplitFiles, pulse: Pulse) -> ReadBack | None:
    """None if mcrl22lps takes long or crashes, which shows no fault in the text."""
    if not job.wait(job.started + _MOST_SECONDS - monotonic(), pulse):
        return None
    try:
        return _readable(lambda: contents.read_linearised(job.result(pulse)))
    except ToolError as error:
        _log.warning("on the composition, %s", error)
        return None


def _readable(read: Callable[[], ReadBack]) -> ReadBack:
    try:
        return read()
    except InputError as error:
        raise _difference(f"it cannot be read back ({str(error).splitlines()[0]})") from None


def _difference(cause: str, remedy: str = _ANOTHER_WAY) -> DifferenceError:
    return DifferenceError(
        f"what split made differs from the original, so nothing was written: {cause}; {remedy}"
    )


class _Validator:
    """Works out the original's side once, for all that is compared with it."""

    def __init__(self, plan: SplitPlan) -> None:
        self._prepared, self._run = plan.prepared, plan.prepared.run
        self._original, self._cut = plan.prepared.knowledge.folded.process, plan.prepared.process
        self._pulse = self._run.watch.pulse
        self._may_be_undefined = any(risk.of_the_cut for risk in plan.risks)
        self._sample = sampled_states(plan.prepared)
        self._wholes: dict[str, StateSpace | None] = {}
        self._steps: dict[str, Iterator[set[Step] | None]] = {}
        self._steppers: list[Stepper] = [BuiltinStepper()]
        if (tools := self._run.tools) is not None:
            # Compiling would outlast all else.
            toolset = ToolsetStepper(replace(tools, rewriter=None))
            self._steppers.insert(0 if self._run.builtin is None else 1, toolset)

    def compare(self, written: ReadBack) -> Validation:
        for stepper in self._steppers:
            try:
                states = self._in_full(written, stepper)
                complete = bool(states)
                states = states or self._on_spread(written, stepper)
            except DisagreementError as error:
                if self._prepared.cut.invariant is not None:
                    raise _difference(str(error), "check the invariant") from None
                raise _difference(str(error)) from None
            except (UnsupportedError, ToolError) as error:
                _log.debug("%s cannot check the %s: %s", stepper.name, written.part, error)
                continue
            if states:
                complete = complete or states == self._sample.total
                return Validation(written.part, written.reader, stepper.name, states, complete)
        return Validation(written.part, written.reader, stepper.name, 0, False)

    def _in_full(self, written: ReadBack, stepper: Stepper) -> int:
        """The number of states if the two state spaces are bisimilar, or 0 if one is too large."""
        seconds = _SECONDS_TO_EXPLORE if stepper.name == "builtin" else _MOST_SECONDS
        if written.respelt or (whole := self._whole(stepper, seconds)) is None:
            return 0
        try:
            space = stepper.explore(written.process, 2 * seconds, self._pulse)
        except BudgetExceededError:
            return 0
        except UndefinedConditionError:
            if self._may_be_undefined:
                return 0
            raise DisagreementError(f"a condition of {_NAMES[written.part]} is undefined") from None
        if not equivalent_on(BuiltinEngine(), space, whole, "bisim", self._pulse):
            self._on_spread(written, stepper)  # it may find a step to show
            raise DisagreementError(f"the state space of {_NAMES[written.part]} is not bisimilar")
        return whole.lts.states

    def _whole(self, stepper: Stepper, seconds: float) -> StateSpace | None:
        if stepper.name not in self._wholes:
            self._wholes[stepper.name], sample = None, self._sample
            quick = stepper.name == "builtin" or sample.toolset_seconds < _SECONDS_FOR_LPS2LTS
            if sample.total is not None and quick:
                with suppress(BudgetExceededError, UndefinedConditionError):
                    self._wholes[stepper.name] = stepper.explore(
                        self._original, seconds, self._pulse
                    )
        return self._wholes[stepper.name]

    def _on_spread(self, written: ReadBack, stepper: Stepper) -> int:
        """The number of states whose steps are the same on both sides."""
        states, origins = self._states(stepper), written.origins
        if origins is None or not states:
            return 0
        position = {parameter: i for i, parameter in enumerate(self._cut.parameters)}
        places = [position[origin] for origin in origins]
        sides = "the original", _NAMES[written.part]
        comparison = StepComparison(self._original, sides, self._pulse, respelt=written.respelt)
        self._compare_starts(written, places, comparison)
        given = [tuple([state[place] for place in places]) for state in states]
        found = stepper.steps(written.process, given, _MOST_SECONDS, self._pulse)
        confirmed, deadline = 0, inf
        for done, (state, expected, steps) in enumerate(
            zip(states, self._original_steps(stepper), found, strict=False), start=1
        ):
            if expected is not None and steps is not None:
                own = {
                    (label, self._folded(valuation))
                    for label, target in steps
                    for valuation in _placed(target, places, state)
                }
                confirmed += comparison.confirms(self._folded(state), expected, own)
            elif expected is not None and not self._may_be_undefined:
                where = comparison.show(self._folded(state))
                raise DisagreementError(f"only {sides[1]} has an undefined condition in ({where})")
            if done >= self._sample.witnesses:
                deadline = min(deadline, monotonic() + _SECONDS_FOR_A_SPREAD)
            if done >= _LEAST_STATES and monotonic() > deadline:
                break
        return confirmed

    def _compare_starts(
        self, written: ReadBack, places: Sequence[int], comparison: StepComparison
    ) -> None:
        for start in _placed(written.process.initial, places, self._cut.initial):
            pairs = zip(self._folded(start), self._original.initial, strict=True)
            if comparison.are_same(pairs) is False:
                raise DisagreementError(f"the initial state of {_NAMES[written.part]} is another")

    def _original_steps(self, stepper: Stepper) -> Iterator[set[Step] | None]:
        if stepper.name not in self._steps:
            states = list(map(self._folded, self._states(stepper)))
            self._steps[stepper.name] = stepper.steps(
                self._original, states, _MOST_SECONDS, self._pulse
            )
        self._steps[stepper.name], steps = tee(self._steps[stepper.name])
        return steps

    def _states(self, stepper: Stepper) -> list[Valuation]:
        """lps2lts takes them all at once, so it gets only those that cannot be left out."""
        states, witnesses = self._sample.states, self._sample.witnesses
        return states if stepper.name == "builtin" else states[: max(witnesses, _LEAST_STATES)]

    @cached_property
    def _folded(self) -> Callable[[Valuation], Valuation]:
        if (unfolding := self._prepared.form.unfolding) is None:
            return lambda valuation: valuation
        from mcrl2_cleave.unfold.folding import StateFolder

        return cache(StateFolder(self._original, unfolding, self._pulse))


def _placed(values: Valuation, places: Sequence[int], base: Valuation) -> set[Valuation]:
    """`base` with these values in their places: once for each copy of a parameter that differs."""
    placed = list(base)
    for place, value in zip(places, values, strict=True):
        placed[place] = value
    found = {tuple(placed)}
    for place, value in zip(places, values, strict=True):
        if placed[place] is not value:
            found.add((*placed[:place], value, *placed[place + 1 :]))
    return found
