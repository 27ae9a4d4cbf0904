"""From a state of an unfolded process back to the state of the original that it stands for."""

from __future__ import annotations

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.values import INEXACT, UNSURE, flags_of
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import in_order, substitute
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.unfold.unfolding import Unfolding


class StateFolder:
    """Gives normal forms where it can, which compare with those of lps2lts as they are."""

    def __init__(self, original: LinearProcess, unfolding: Unfolding, pulse: Pulse) -> None:
        meter = Meter()
        meter.start(None, None, pulse)
        self._evaluator = Evaluator(original.data, meter)
        self._leaves = unfolding.process.parameters
        shapes = [unfolding.shapes.get(parameter, parameter) for parameter in original.parameters]
        self._shapes = [(shape, in_order(shape.free)) for shape in shapes]

    def __call__(self, valuation: tuple[Term, ...]) -> tuple[Term, ...]:
        leaves = dict(zip(self._leaves, valuation, strict=True))
        return tuple([self._filled(shape, used, leaves) for shape, used in self._shapes])

    def _filled(
        self, shape: Term, used: tuple[Variable, ...], leaves: dict[Variable, Term]
    ) -> Term:
        if isinstance(shape, Variable):
            return leaves[shape]
        evaluator = self._evaluator
        value = evaluator.deferred(shape, used, False)(*[evaluator.value(leaves[v]) for v in used])
        if flags_of(value) & (INEXACT | UNSURE):
            return substitute(shape, leaves)
        return evaluator.speller.term(value, evaluator.signature.normalise(shape.sort))
