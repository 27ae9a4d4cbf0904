"""Having lps2lts check the steps of a spread of the states that the built-in engine reached."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, zip_longest
from typing import NamedTuple

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import UNDEFINED
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.probe import Step, Valuation, steps_at
from mcrl2_cleave.errors import (
    BudgetExceededError,
    CleaveError,
    UndefinedConditionError,
    UnsupportedError,
)
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.lps.bound_names import canonical_label
from mcrl2_cleave.lps.operators import equality
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lps.traversal import order_key
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.prepare.form import Form, Model
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.unfold.marks import MISSHAPEN

# A stride by the golden ratio covers the states evenly, wherever time cuts the list short.
_GOLDEN = 0.6180339887498949


class DisagreementError(CleaveError):
    """lps2lts and the built-in engine give a process different steps."""


class UndefinedForToolsetError(DisagreementError):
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
        judge = _Judge(self.process, pulse)
        for (valuation, ours), theirs in zip(self.states, found, strict=False):
            judge.compare(valuation, ours, theirs)
        return len(found)


def spread_of(exploration: Exploration, seconds: float) -> Spread:
    """In turn a state in which another summand fired, and one from all over the exploration."""
    wanted, labels = round(budgets.PROBED_STATES * seconds), exploration.labels
    marked = {i for i, label in enumerate(labels) if UNDEFINED in label or MISSHAPEN in label}
    witnesses = exploration.witnesses
    mixed = zip_longest(
        (witnesses[int(len(witnesses) * (i * _GOLDEN % 1))] for i in range(2 * len(witnesses))),
        (int(exploration.states * (i * _GOLDEN % 1)) for i in range(8 * wanted)),
        fillvalue=0,
    )
    states = []
    for state in dict.fromkeys(chain(chain.from_iterable(mixed), witnesses)):
        steps = exploration.steps(state)
        if steps is not None and not any(label in marked for label, _ in steps):
            own = {(labels[label], exploration.valuation(target)) for label, target in steps}
            states.append((exploration.valuation(state), own))
            if len(states) == wanted:
                break
    return Spread(exploration.process, states)


def spread_of_whole(form: Form, model: Model, seconds: float) -> Spread:
    """Of an unfolded form too, it is the original that gets checked, and so the unfolding."""
    exploration, original = form.sampler.exploration, model.folded.process
    if exploration is None or exploration.trouble is not None:
        return Spread(original, [])
    spread = spread_of(exploration, seconds)
    if form.unfolding is None:
        return spread
    from mcrl2_cleave.unfold.folding import Folder

    states: list[tuple[Valuation, set[Step]]] = []
    with suppress(UnsupportedError):
        folded = Folder(original, form.unfolding, model.run.watch.steady_pulse)
        for state, steps in spread.states:
            states.append((folded(state), {(label, folded(target)) for label, target in steps}))
    return Spread(original, states)


def confirm_undefined(form: Form, run: Run) -> None:
    """Raise if lps2lts has no trouble in the state where the built-in engine had some."""
    exploration = form.sampler.exploration
    if exploration is None or exploration.troubled_state is None or run.tools is None:
        return
    state = exploration.valuation(exploration.troubled_state)
    with suppress(UndefinedConditionError, UnsupportedError):
        if steps_at(run.tools, form.process, [state], 10 * allowance(run), run.watch.pulse):
            raise DisagreementError(f"only for the built-in engine, {exploration.trouble}")


class _Judge:
    """Compares steps. Labels must be the same, whereas a set or function has many spellings."""

    def __init__(self, process: LinearProcess, pulse: Pulse) -> None:
        self._process, self._pulse = process, pulse
        self._meter = Meter()
        self._evaluator: Evaluator | None = None

    def compare(self, state: Valuation, ours: set[Step], theirs: set[Step]) -> None:
        self._pulse(0, 0)
        if ours == theirs:
            return
        ours, theirs = [{(canonical_label(a), t) for a, t in steps} for steps in (ours, theirs)]
        for one, other, who in ((ours, theirs, "the built-in engine"), (theirs, ours, "lps2lts")):
            for label, target in sorted(one - other, key=lambda step: order_key(*step[1])):
                if not any(label == a and self._alike(target, t) for a, t in other):
                    raise DisagreementError(
                        f"only {who} finds the step {show_multi_action(label)} from "
                        f"({self._show(state)}) to ({self._show(target)})"
                    )

    def _alike(self, one: Valuation, other: Valuation) -> bool:
        return all(a is b or self._may_equal(a, b) for a, b in zip(one, other, strict=True))

    def _may_equal(self, one: Term, other: Term) -> bool:
        self._evaluator = evaluator = self._evaluator or Evaluator(self._process.data, self._meter)
        is_value = evaluator.signature.is_value
        if is_value(one) and is_value(other) and evaluator.signature.is_free(one.sort):
            return False
        self._meter.start(budgets.COMPONENT_WORK, None, self._pulse)
        try:
            return evaluator.value(one) == evaluator.value(other) or (
                evaluator.value(equality(one, other)) is not False
            )
        except (UnsupportedError, BudgetExceededError, RecursionError):
            return True

    def _show(self, valuation: Sequence[Term]) -> str:
        pairs = zip(self._process.parameters, valuation, strict=True)
        return ", ".join(f"{parameter.name} = {quote(value)}" for parameter, value in pairs)[:400]
