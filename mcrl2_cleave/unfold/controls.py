"""The parameters that tell which state a process of the model is in."""

from __future__ import annotations

from collections.abc import Iterator

from mcrl2_cleave.lps.sorts import POS
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.unfold.layout import ParameterLayout
from mcrl2_cleave.unfold.partial.calls import tree_size
from mcrl2_cleave.unfold.partial.specialiser import Specialiser


class Controls:
    """Only a source of guesses, which the invariant checks."""

    def __init__(self, process: LinearProcess, specialiser: Specialiser) -> None:
        self._specialiser = specialiser
        self._ground = specialiser.residuals.ground
        self._initial = dict(zip(process.parameters, process.initial, strict=True))
        self._position = {parameter: i for i, parameter in enumerate(process.parameters)}
        self._written: dict[Variable, dict[Term, None]] = {p: {} for p in process.parameters}
        for summand in process.summands:
            self._ground.effort.spend(3 * len(summand.updates))
            for parameter, value in summand.updates:
                self._written[parameter].update(dict.fromkeys(self._choices(value)))
        self._likeliest: dict[Variable, list[Variable]] = {}
        self._controls = [
            parameter
            for parameter, values in self._written.items()
            if values
            and all(value is parameter or not value.free for value in values)
            and self._ground.signature.is_free(parameter.sort)
            and not specialiser.residuals.is_composite(parameter)
        ]

    def _choices(self, term: Term) -> Iterator[Term]:
        pending, seen = [term], set()
        while pending:
            if (term := pending.pop()) not in seen:
                seen.add(term)
                if self._specialiser.selector(term):
                    pending += term.children[:1:-1]
                else:
                    yield term

    def of(self, parameter: Variable) -> list[Variable]:
        """The likeliest first: mcrl22lps puts a process's control, a Pos, before its data."""
        if parameter not in self._likeliest:
            self._likeliest[parameter] = self._ranked(parameter)
        return self._likeliest[parameter]

    def _ranked(self, parameter: Variable) -> list[Variable]:
        here, position = self._position[parameter], self._position.__getitem__
        before = [control for control in self._controls if position(control) < here]
        after = [control for control in self._controls if position(control) > here]
        return [*sorted(before, key=lambda c: (c.sort is not POS, -position(c))), *after]

    def guess_start(self, parameter: Variable, layout: ParameterLayout) -> None:
        """Where a process gets its structure only after its first steps, take that as the shape."""
        ground, shape, sizes = self._ground, layout.shape, dict[Term, int]()
        values = [ground.normal(value) for value in self._written[parameter] if not value.free]
        if not values or not (controls := self.of(parameter)):
            return
        sample = max(values, key=lambda value: tree_size(value, sizes))
        composite = self._specialiser.residuals.is_composite
        if not any(composite(piece.value) for piece in shape.pieces(sample)):
            return
        state = ground.normal(self._initial[controls[0]])
        returns = state in [ground.normal(v) for v in self._written[controls[0]] if not v.free]
        if tree_size(sample, sizes) > tree_size(shape.sample, sizes) or not returns:
            layout.start_idle(controls[0], state, sample)
