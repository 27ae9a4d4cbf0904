"""Comparing two accounts of the steps of one state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.values import INEXACT, UNSURE, flags_of
from mcrl2_cleave.engines.toolset.probe import Step, Valuation
from mcrl2_cleave.errors import BudgetExceededError, CleaveError, UnsupportedError
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.lps.bound_names import canonical_label, canonical_term
from mcrl2_cleave.lps.operators import equality
from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Apply, Term
from mcrl2_cleave.lps.traversal import order_key
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce import budgets


class DisagreementError(CleaveError):
    """Two engines, or two processes that should be the same, have different steps."""


class StepComparison:
    """Labels must be spelt alike unless `respelt`. In a state, equal sets and functions are one.

    Where a method answers None, the evaluator cannot tell.
    """

    def __init__(
        self, process: LinearProcess, sides: tuple[str, str], pulse: Pulse, *, respelt: bool = False
    ) -> None:
        self._process, self._sides, self._pulse, self._respelt = process, sides, pulse, respelt

    def confirms(self, state: Valuation, left: set[Step], right: set[Step]) -> bool:
        """Whether the steps are known to be the same; `DisagreementError` if they are not."""
        self._pulse(0, 0)
        if left == right:
            return True
        left, right = [{(canonical_label(a), t) for a, t in steps} for steps in (left, right)]
        sure = True
        for side, one, other in zip(self._sides, (left, right), (right, left), strict=True):
            for label, target in sorted(one - other, key=_order):
                found = self._has(other, (label, target))
                if found is False:
                    raise DisagreementError(
                        f"only {side} has the step {show_multi_action(label)} from "
                        f"({self.show(state)}) to ({self.show(target)})"
                    )
                sure = sure and found is True
        return sure

    def _has(self, steps: set[Step], wanted: Step) -> bool | None:
        verdict: bool | None = False
        for label, target in steps:
            if (arguments := self._arguments(label, wanted[0])) is not None:
                same = self.are_same([*arguments, *zip(target, wanted[1], strict=True)])
                if same:
                    return True
                verdict = None if same is None else verdict
        return verdict

    def _arguments(self, one: MultiAction, other: MultiAction) -> list[tuple[Term, Term]] | None:
        """What is left to compare of two labels, unless they differ already."""
        if one == other:
            return []
        if not self._respelt or [a.label for a in one] != [a.label for a in other]:
            return None
        actions = zip(one, other, strict=True)
        return [pair for a, b in actions for pair in zip(a.arguments, b.arguments, strict=True)]

    def are_same(self, pairs: Iterable[tuple[Term, Term]]) -> bool | None:
        """Whether the two closed terms of each pair stand for one value."""
        pending = [(one, other) for one, other in pairs if one is not other]
        verdict: bool | None = True
        while pending:
            try:
                parts = self._parts(*pending.pop())
            except (UnsupportedError, BudgetExceededError, RecursionError):
                parts = None
            if parts is False:
                return False
            if parts is None:
                verdict = None
            elif parts is not True:
                pending += [(one, other) for one, other in parts if one is not other]
        return verdict

    def _parts(self, one: Term, other: Term) -> bool | list[tuple[Term, Term]] | None:
        """The verdict on two terms, or the pairs on which it depends.

        An undefined term is a value like any other, so an `==` that is undefined proves nothing.
        """
        evaluator, signature = self._evaluator, self._evaluator.signature
        if signature.is_free(one.sort) and signature.is_value(one) and signature.is_value(other):
            return False
        evaluator.meter.start(budgets.COMPONENT_WORK, None, self._pulse)
        values = evaluator.value(one), evaluator.value(other)
        if values[0] == values[1]:
            return True
        sort = signature.normalise(one.sort)
        has_spellings = (
            isinstance(sort, FunctionSort)
            or (isinstance(sort, ContainerSort) and sort.kind != "List")
            or any(flags_of(value) & (INEXACT | UNSURE) for value in values)
        )
        one, other = [canonical_term(evaluator.speller.term(value, sort)) for value in values]
        if one is other:
            return True
        if has_spellings and isinstance(equal := evaluator.value(equality(one, other)), bool):
            return equal
        if isinstance(one, Apply) and isinstance(other, Apply) and one.head is other.head:
            return list(zip(one.arguments, other.arguments, strict=True))
        return None if has_spellings else False

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._process.data, Meter())

    def show(self, valuation: Sequence[Term]) -> str:
        pairs = zip(self._process.parameters, valuation, strict=True)
        return ", ".join(f"{parameter.name} = {quote(value)}" for parameter, value in pairs)[:400]


def _order(step: Step) -> tuple[object, ...]:
    return order_key(*step[1]), show_multi_action(step[0])
