"""A distinguishing formula in the syntax of mCRL2."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

from mcrl2_cleave.compare.formulas import (
    ALWAYS,
    SILENCE,
    Conjunction,
    Diamond,
    Distinction,
    Negation,
    Until,
    possibly,
)
from mcrl2_cleave.compare.union import TAU
from mcrl2_cleave.errors import LimitError

# Shared subformulas are written out, so the text can be exponentially long.
_MOST_MODALITIES = 20_000


def formula_text(formula: Distinction, matching: Callable[[int], str]) -> str:
    """With negations pushed inwards. `matching` gives the action formula for a label."""
    return _FormulaWriter(matching).text(formula, True, bracketed=False)


def _chain(formula: Distinction) -> tuple[list[int], Distinction]:
    """The steps of the diamonds at its front, with no silence twice in a row, and what follows."""
    labels: list[int] = []
    while isinstance(formula, Diamond):
        for label in formula.labels:
            if label != SILENCE or labels[-1:] != [SILENCE]:
                labels.append(label)
        formula = formula.body
    return labels, formula


class _FormulaWriter:
    def __init__(self, matching: Callable[[int], str]) -> None:
        self._matching = matching
        self._fixed_points, self._modalities = count(1), count(1)

    def text(self, formula: Distinction, positive: bool, *, bracketed: bool = True) -> str:
        if isinstance(formula, Negation):
            return self.text(formula.operand, not positive, bracketed=bracketed)
        if formula is ALWAYS:
            return "true" if positive else "false"
        if isinstance(formula, Diamond):
            labels, body = _chain(formula)
            return self._modality(labels, positive) + self.text(body, positive)
        both, either = (" && ", " || ") if positive else (" || ", " && ")
        if isinstance(formula, Conjunction):
            text = both.join(self.text(operand, positive) for operand in formula.operands)
            return f"({text})" if bracketed else text
        name = f"X{next(self._fixed_points)}"
        guard = "" if formula.guard is ALWAYS else self.text(formula.guard, positive) + both
        again = self._modality([TAU], positive) + name
        if not isinstance(formula, Until):
            inside = guard + again
        elif formula.label == TAU:
            inside = f"{self.text(formula.goal, positive)}{either}({guard}{again})"
        else:
            last = self.text(possibly([formula.label], formula.goal), positive)
            inside = f"{guard}({last}{either}{again})"
        text = f"{'mu' if isinstance(formula, Until) == positive else 'nu'} {name}. ({inside})"
        return f"({text})" if bracketed else text

    def _modality(self, labels: Sequence[int], positive: bool) -> str:
        if next(self._modalities) > _MOST_MODALITIES:
            raise LimitError("the formula is too long to be of use")
        steps = " . ".join(map(self._step, labels))
        return f"<{steps}>" if positive else f"[{steps}]"

    def _step(self, label: int) -> str:
        if label != SILENCE:
            return self._matching(label)
        silent = self._matching(TAU)
        return f"({silent})*" if silent.startswith("!") else f"{silent}*"
