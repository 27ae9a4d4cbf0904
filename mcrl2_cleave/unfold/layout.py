"""How one parameter is unfolded: its shape, and the control states in which it has none.

mcrl22lps gives a parameter that is not in use a value such as `[]`. The control parameter says when
that is so, and then the leaves rest at fixed values.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from mcrl2_cleave.lps.operators import equality
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import subterms
from mcrl2_cleave.unfold.ground import GroundTerms
from mcrl2_cleave.unfold.shapes import Shape, ShapePart

# A table that gets new points this often is taken to grow without end.
_MOST_EXTENSIONS = 64


class Write(NamedTuple):
    """What a step makes of a parameter, and the terms for the control parameters after it."""

    value: Term
    targets: Mapping[Variable, Term]


class ParameterLayout:
    def __init__(self, ground: GroundTerms, shape: Shape, initial: Term) -> None:
        self.shape = shape
        self.control: Variable | None = None
        self._ground = ground
        self._initial = initial
        self._idle: dict[Term, Term] = {}
        """The parameter's value, for each value of the control at which it has no shape."""
        self._may_idle = True
        self._extensions = 0

    def value_at(self, assumed: Mapping[Term, Term]) -> Term:
        """`assumed` has a value for the control."""
        idle = self.control and self._idle.get(assumed[self.control])
        return idle or self.shape.term

    def term(self) -> Term:
        term = self.shape.term
        for state, value in self._idle.items():
            assert self.control
            term = self._ground.call("if", term.sort, equality(self.control, state), value, term)
        return term

    def pieces(self, write: Write) -> list[ShapePart]:
        """The changes to the leaves, and the parts that do not fit."""
        if self.control and write.targets[self.control] in self._idle:
            return self.shape.pieces(self.shape.sample)
        return self.shape.pieces(write.value)

    def start_idle(self, control: Variable, state: Term, sample: Term) -> None:
        """Take the shape from a value that the parameter gets later."""
        self.control, self._idle = control, {state: self._initial}
        self.shape.sample = sample
        self.shape.rebuild()

    def stop_idling(self) -> None:
        self.control, self._idle, self._may_idle = None, {}, False
        self.shape.sample = self._initial
        self.shape.rebuild()

    def adapt(self, writes: Iterable[Write], start: Write) -> bool:
        """Weaken the guess so that more of the writes fit it; whether it has changed."""
        writes = list(writes)
        if self.control and not all(map(self._keeps_idle, [start, *writes])):
            self.stop_idling()
            return True
        misfits = [
            (write, piece)
            for write in writes
            for piece in self.pieces(write)
            if not isinstance(piece.shape, Variable)
        ]
        new = [self.shape.add_points(piece.path) for _, piece in misfits]
        # A step to an undefined value stays, as one that must not be reachable.
        undefined = self._ground.undefined
        misfits = [misfit for misfit in misfits if undefined.isdisjoint(subterms(misfit[1].value))]
        if any(new):
            self._extensions += 1
            if self._extensions > _MOST_EXTENSIONS:
                self.shape.keep_whole(())
        elif not misfits:
            return False
        elif not self._add_idle([write for write, _ in misfits]):
            for _, piece in misfits:
                self.shape.keep_whole(piece.path)
        self.shape.rebuild()
        return True

    def _keeps_idle(self, write: Write) -> bool:
        assert self.control
        state = write.targets[self.control]
        return not state.free and self._idle.get(state, write.value) is write.value

    def _add_idle(self, writes: list[Write]) -> bool:
        if not self._may_idle or any(write.value.free for write in writes):
            return False
        known = [c for c, state in writes[0].targets.items() if not state.free]
        self.control = self.control or next(iter(known), None)
        for write in writes:
            state = self.control and write.targets.get(self.control)
            if not state or state.free:
                self.stop_idling()
                return True
            self._idle[state] = write.value
        return True
