"""What separating one summand over any number of components gives.

For two components these are the paper's separation tuples, read per summand: a piece holds the
condition, action and synchronisation expressions of one side.
"""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.lps.specification import ActionLabel, LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Term, Variable

Partition = tuple[tuple[Variable, ...], ...]
"""The parameters of each component. A shared parameter is in several."""


class Piece(NamedTuple):
    """One participant's share of a summand, over its own parameters.

    The `guard` and the `offered` values depend on nothing received, so a participant can show
    what it would send before anyone has answered. They use only `variables`.
    """

    variables: tuple[Variable, ...]
    guard: tuple[Term, ...]
    offered: tuple[Term, ...]
    received: tuple[Variable, ...]
    late_variables: tuple[Variable, ...]
    """Sum variables that only a condition on received values bounds."""
    condition: tuple[Term, ...]
    computed: tuple[Term, ...]
    """The remaining slots: those that need received values, and arguments of actions."""
    actions: MultiAction
    updates: tuple[tuple[Variable, Term], ...]

    def terms(self) -> list[Term]:
        arguments = [argument for action in self.actions for argument in action.arguments]
        values = [value for _, value in self.updates]
        return [*self.guard, *self.offered, *self.condition, *self.computed, *arguments, *values]


class PlacedPiece(NamedTuple):
    """A piece in its place: the slot number of each value that it offers, receives or computes."""

    component: int
    piece: Piece
    offered: tuple[int, ...]
    received: tuple[int, ...]
    computed: tuple[int, ...]

    def sent(self) -> dict[int, Term]:
        """The expression in each slot that it offers or computes."""
        values = self.piece.offered + self.piece.computed
        return dict(zip(self.offered + self.computed, values, strict=True))


class Separation(NamedTuple):
    """A summand's participants step together whenever they agree on the value of every slot."""

    parts: tuple[PlacedPiece, ...]
    compared: frozenset[int]
    """The slots that stand for a conjunct `a == b`, with one operand on each side."""
    actions: tuple[tuple[ActionLabel, tuple[int, ...]], ...]
    """The actions that no piece performs, with the slots that hold their arguments."""

    @property
    def independent(self) -> bool:
        return len(self.parts) == 1


class Cleave(NamedTuple):
    """A normalised process with a separation for each of its summands."""

    process: LinearProcess
    partition: Partition
    separations: tuple[Separation, ...]

    def initial(self, component: int) -> tuple[Term, ...]:
        values = dict(zip(self.process.parameters, self.process.initial, strict=True))
        return tuple(values[parameter] for parameter in self.partition[component])

    def senders(self, component: int) -> list[int]:
        """The components from which this one receives values."""
        return sorted(
            {
                sender.component
                for separation in self.separations
                for receiver in separation.parts
                for sender in separation.parts
                if receiver.component == component
                and not set(receiver.received).isdisjoint(sender.offered + sender.computed)
            }
        )

    def neighbours(self, component: int) -> list[int]:
        """The other components, those that share most summands with this one first."""
        shared = dict.fromkeys(range(len(self.partition)), 0)
        for separation in self.separations:
            members = [part.component for part in separation.parts]
            for member in members if component in members else ():
                shared[member] += 1
        return sorted(set(shared) - {component}, key=lambda k: (-shared[k], k))
