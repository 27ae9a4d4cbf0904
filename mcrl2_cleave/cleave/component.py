"""A component as a linear process whose labels say which piece fired, and with which values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from mcrl2_cleave.cleave.invariant import Invariant, project
from mcrl2_cleave.cleave.ranges import Ranges
from mcrl2_cleave.cleave.separation import Cleave, Piece
from mcrl2_cleave.lps.cardinality import cardinality, with_cardinality
from mcrl2_cleave.lps.operators import TRUE, call, conjunction, negation
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import BOOL, NAT
from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess, Summand, Table
from mcrl2_cleave.lps.terms import Number, Term, Variable
from mcrl2_cleave.lps.traversal import free_in, substitute

Row = tuple[Term, ...]
"""The values that a piece receives in one step."""

# No name in a model starts with "@", and these never reach mCRL2 text.
_ROW = Variable("@row", NAT)


class ComponentAction(NamedTuple):
    """What an action of a component stands for, and what its arguments are.

    step      the piece fires: its row's number if it receives, its offered and computed values
    outside   it would, but leaves a range or the invariant: the same, then the `witnesses`' values
    offer     the guard of a receiving piece holds: its offered values
    broken    the state violates the invariant: the `witnesses`' values

    A witness that has a capacity shows only its cardinality.
    """

    kind: Literal["step", "outside", "offer", "broken"]
    number: int
    witnesses: tuple[Variable, ...] = ()


def canonical(piece: Piece) -> Piece:
    """Name a piece's own variables by position, so that equal pieces are recognised."""
    own = (*piece.variables, *piece.received, *piece.late_variables)
    if not own:
        return piece
    names = {variable: Variable(f"@{i}", variable.sort) for i, variable in enumerate(own)}

    def rename(terms: tuple[Term, ...]) -> tuple[Term, ...]:
        return tuple([substitute(term, names) for term in terms])

    return Piece(
        tuple(names[v] for v in piece.variables),
        rename(piece.guard),
        rename(piece.offered),
        tuple(names[v] for v in piece.received),
        tuple(names[v] for v in piece.late_variables),
        rename(piece.condition),
        rename(piece.computed),
        tuple(Action(action.label, rename(action.arguments)) for action in piece.actions),
        tuple((parameter, substitute(value, names)) for parameter, value in piece.updates),
    )


class Component:
    """The distinct pieces of one component. Summands that need the same piece share it."""

    def __init__(self, cleave: Cleave, index: int, invariant: Invariant, ranges: Ranges) -> None:
        self.parameters = cleave.partition[index]
        self.signals: dict[str, ComponentAction] = {}
        self.pieces: list[Piece] = []
        self.offer_of: dict[int, int] = {}
        """For each receiving piece, the number of the offer that shows its guard."""
        self.offer_widths: list[int] = []
        self._cleave, self._index = cleave, index
        self._invariant = invariant._replace(
            condition=project(invariant.condition, frozenset(self.parameters))
        )
        self._ranges = ranges
        self._numbers: dict[Piece, int] = {}
        self._offers: dict[tuple[tuple[Term, ...], ...], int] = {}
        self._summands: list[tuple[int | None, Summand]] = []
        if self._invariant.condition is not TRUE:
            seen = self._invariant.condition
            witnesses = tuple(p for p in self.parameters if p in seen.free)
            action = self._action(ComponentAction("broken", 0, witnesses), witnesses)
            self._summands.append((None, Summand((), negation(seen), action)))

    def add(self, piece: Piece) -> int:
        piece = canonical(piece)._replace(actions=())
        if piece not in self._numbers:
            self._numbers[piece] = number = len(self.pieces)
            self.pieces.append(piece)
            self._add_summands(number, piece)
        return self._numbers[piece]

    def process(self, rows: Mapping[int, Sequence[Row]]) -> LinearProcess:
        """The component, when each receiving piece may be sent the given rows."""
        summands = []
        for number, summand in self._summands:
            if number is None:
                summands.append(summand)
            elif rows[number]:
                table = Table((_ROW, *self.pieces[number].received), tuple(rows[number]))
                summands.append(summand._replace(table=table))
        labels = tuple(summand.actions[0].label for summand in summands)
        data = with_cardinality(
            self._cleave.process.data, (p.sort for p in self._ranges.capacities)
        )
        initial = self._cleave.initial(self._index)
        return LinearProcess(data, labels, self.parameters, tuple(summands), initial)

    def _add_summands(self, number: int, piece: Piece) -> None:
        invariant = self._invariant
        guard = piece.guard if invariant.next_state else (invariant.condition, *piece.guard)
        if piece.received:
            self.offer_of[number] = self._add_offer(piece, guard)
        checks = self._ranges.checks(piece.updates, self.parameters)
        # A group's range comes from a complete sample, so nothing need be learned from leaving it.
        watched = {group[0] for group in checks if len(group) == 1}
        after, capacities = dict(piece.updates), self._ranges.capacities
        signature = signature_of(self._cleave.process.data)
        counts = {p: cardinality(value, signature) for p, value in after.items() if p in capacities}
        inside = list(checks.values())
        inside += [
            call("<=", BOOL, count, Number(capacities[p], NAT)) for p, count in counts.items()
        ]
        watched.update(counts)
        if invariant.next_state and not invariant.condition.free.isdisjoint(after):
            inside.append(substitute(invariant.condition, after))
            watched |= invariant.condition.free
        table = number if piece.received else None
        values = (*([_ROW] if piece.received else []), *piece.offered, *piece.computed)
        variables, enabled = piece.variables + piece.late_variables, [*guard, *piece.condition]
        step = self._action(ComponentAction("step", number), values)
        self._summands.append(
            (table, Summand(variables, conjunction(enabled + inside), step, piece.updates))
        )
        if inside:
            witnesses = tuple(p for p in self.parameters if p in watched)
            shown = [counts.get(p) or after.get(p, p) for p in witnesses]
            outside = self._action(ComponentAction("outside", number, witnesses), (*values, *shown))
            condition = conjunction([*enabled, negation(conjunction(inside))])
            self._summands.append((table, Summand(variables, condition, outside)))

    def _add_offer(self, piece: Piece, guard: tuple[Term, ...]) -> int:
        used = free_in([*guard, *piece.offered])
        variables = tuple(variable for variable in piece.variables if variable in used)
        key = (variables, guard, piece.offered)
        if key not in self._offers:
            self._offers[key] = number = len(self._offers)
            self.offer_widths.append(len(piece.offered))
            action = self._action(ComponentAction("offer", number), piece.offered)
            self._summands.append((None, Summand(variables, conjunction(guard), action)))
        return self._offers[key]

    def _action(self, signal: ComponentAction, arguments: tuple[Term, ...]) -> tuple[Action]:
        name = f"{signal.kind}{signal.number}"
        self.signals[name] = signal
        return (Action(ActionLabel(name, tuple(a.sort for a in arguments)), arguments),)


def numbered(number: int, row: Row) -> Row:
    """A row as `Component.process` takes it.

    A receiver's label holds the number and not the values, so it does not matter whether the
    engine that explores it spells those values as the sender's engine does.
    """
    return (Number(number, NAT), *row)
