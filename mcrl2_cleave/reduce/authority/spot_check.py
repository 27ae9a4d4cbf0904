"""Having lps2lts check the steps of a spread of the states that the built-in engine reached."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, zip_longest
from typing import NamedTuple

from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import UNDEFINED
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.probe import Step, Valuation, steps_at
from mcrl2_cleave.errors import (
    CleaveError,
    UndefinedConditionError,
    UnsupportedError,
)
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.step_comparison import DisagreementError, StepComparison
from mcrl2_cleave.reduce.prepare.form import Form
from mcrl2_cleave.reduce.prepare.knowledge import Knowledge
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.unfold.marks import MISSHAPEN

_GOLDEN = 0.6180339887498949


class UndefinedForToolsetError(DisagreementError):
    """lps2lts meets an undefined condition where the built-in engine met none."""

    def __str__(self) -> str:
        return f"only for lps2lts, {self.args[0]}"


def allowance(run: Run) -> float:
    """The seconds that the toolset gets for repeating or checking an exploration."""
    return max(budgets.AUTHORITY_SECONDS, budgets.AUTHORITY_SHARE * run.watch.seconds)


class Spread(NamedTuple):
    """Some reached states of a process, with the steps that the built-in engine gave each."""

    process: LinearProcess
    states: list[tuple[Valuation, set[Step]]]

    def check(self, tools: ToolsetEngine, seconds: float, pulse: Pulse) -> int:
        """How many of the states lps2lts confirms in about half this time."""
        valuations = [valuation for valuation, _ in self.states]
        try:
            found = steps_at(tools, self.process, valuations, seconds / 2, pulse)
        except UnsupportedError:
            return 0
        except UndefinedConditionError as error:
            raise UndefinedForToolsetError(str(error)) from None
        comparison = StepComparison(self.process, ("the built-in engine", "lps2lts"), pulse)
        return sum(
            comparison.confirms(valuation, ours, theirs)
            for (valuation, ours), theirs in zip(self.states, found, strict=False)
        )


def spread_states(witnesses: Sequence[int], states: int, seconds: float) -> Iterator[int]:
    """In turn a state in which another summand fired, and one from all over the exploration."""
    mixed = zip_longest(
        (witnesses[i] for i in evenly(len(witnesses), 2 * len(witnesses))),
        evenly(states, 8 * round(budgets.PROBED_STATES * seconds)),
        fillvalue=0,
    )
    return iter(dict.fromkeys(chain(chain.from_iterable(mixed), witnesses)))


def spread_of(exploration: Exploration, seconds: float, among: Sequence[int] = ()) -> Spread:
    """Of all its states, unless it is to be `among` some."""
    wanted, labels = round(budgets.PROBED_STATES * seconds), exploration.labels
    candidates = spread_states(exploration.witnesses, exploration.states, seconds)
    if among:
        candidates = chain(map(among.__getitem__, evenly(len(among), wanted)), among)
    states = []
    for state, steps in with_steps(exploration, candidates):
        own = {(labels[label], exploration.valuation(target)) for label, target in steps}
        states.append((exploration.valuation(state), own))
        if len(states) == wanted:
            break
    return Spread(exploration.process, states)


def evenly(end: int, count: int) -> Iterator[int]:
    """Numbers below `end`, some of them repeated, of which every first part is spread evenly."""
    return (int(end * (i * _GOLDEN % 1)) for i in range(count))


def with_steps(
    exploration: Exploration, states: Iterable[int]
) -> Iterator[tuple[int, list[tuple[int, int]]]]:
    """Each of these states once, if it is expanded and all its steps are those of the model."""
    labels = enumerate(exploration.labels)
    marked = {i for i, label in labels if UNDEFINED in label or MISSHAPEN in label}
    for state in dict.fromkeys(states):
        steps = exploration.steps(state)
        if steps is not None and not any(label in marked for label, _ in steps):
            yield state, steps


def spread_of_whole(
    form: Form, knowledge: Knowledge, seconds: float, among: Sequence[int] = ()
) -> Spread:
    exploration = form.sampler.exploration
    if exploration is None or exploration.trouble is not None:
        return Spread(knowledge.folded.process, [])
    return as_written(spread_of(exploration, seconds, among), form, knowledge)


def as_written(spread: Spread, form: Form, knowledge: Knowledge) -> Spread:
    """Of an unfolded form too, it is the original that gets checked, and so the unfolding."""
    original = knowledge.folded.process
    if form.unfolding is None:
        return spread
    from mcrl2_cleave.unfold.folding import StateFolder

    states: list[tuple[Valuation, set[Step]]] = []
    with suppress(UnsupportedError):
        folded = StateFolder(original, form.unfolding, knowledge.run.watch.steady_pulse)
        for state, steps in spread.states:
            states.append((folded(state), {(label, folded(target)) for label, target in steps}))
    return Spread(original, states)


def confirm_undefined(form: Form, run: Run) -> None:
    exploration = form.sampler.exploration
    if exploration is not None and exploration.trouble and exploration.troubled_state is not None:
        state = exploration.valuation(exploration.troubled_state)
        confirm_undefined_at(state, exploration.trouble, form.process, run)


def confirm_undefined_at(
    state: Valuation, trouble: CleaveError, process: LinearProcess, run: Run
) -> None:
    """Raise if lps2lts has no trouble in the state where the built-in engine had some."""
    if run.tools is not None:
        with suppress(UndefinedConditionError, UnsupportedError):
            if steps_at(run.tools, process, [state], 10 * allowance(run), run.watch.pulse):
                raise DisagreementError(f"only for the built-in engine, {trouble}")
