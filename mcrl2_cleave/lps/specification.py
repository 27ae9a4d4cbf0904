"""Linear process specifications."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.sorts import BasicSort, Sort
from mcrl2_cleave.lps.terms import Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import free_in, order_key


class Equation(NamedTuple):
    variables: tuple[Variable, ...]
    condition: Term
    left: Term
    right: Term


class DataSpecification(NamedTuple):
    """What the user declared; the standard sorts and their operators are implied."""

    sorts: tuple[BasicSort, ...] = ()
    aliases: tuple[tuple[BasicSort, Sort], ...] = ()
    constructors: tuple[Symbol, ...] = ()
    mappings: tuple[Symbol, ...] = ()
    equations: tuple[Equation, ...] = ()


class ActionLabel(NamedTuple):
    name: str
    sorts: tuple[Sort, ...] = ()


class Action(NamedTuple):
    label: ActionLabel
    arguments: tuple[Term, ...] = ()


MultiAction = tuple[Action, ...]
"""A bag of actions; the empty one is tau."""


def ordered(actions: Iterable[Action]) -> MultiAction:
    """The one spelling of a multi-action: by name, then by a fixed order on the arguments."""
    bag = tuple(actions)
    if len({action.label.name for action in bag}) == len(bag):
        return tuple(sorted(bag, key=lambda action: action.label.name))
    return tuple(
        sorted(bag, key=lambda a: (a.label.name, order_key(*a.arguments), repr(a.label.sorts)))
    )


class Table(NamedTuple):
    """A sum over listed values: `variables` take the closed terms of each row in turn."""

    variables: tuple[Variable, ...]
    rows: tuple[tuple[Term, ...], ...]


class Summand(NamedTuple):
    """`sum variables. condition -> actions . P(updates)`; other parameters keep their value.

    Sum variables shadow parameters. The files have no tables: see `lps.tables`.
    """

    variables: tuple[Variable, ...] = ()
    condition: Term = TRUE
    actions: MultiAction = ()
    updates: tuple[tuple[Variable, Term], ...] = ()
    table: Table | None = None

    def terms(self) -> list[Term]:
        arguments = [argument for action in self.actions for argument in action.arguments]
        return [self.condition, *arguments, *[value for _, value in self.updates]]

    def reads(self) -> frozenset[Variable]:
        """The parameters (and global variables) on which the summand depends."""
        listed = self.table.variables if self.table else ()
        return free_in(self.terms()).difference(self.variables, listed)

    def writes(self) -> frozenset[Variable]:
        return frozenset([parameter for parameter, _ in self.updates])

    def map_terms(self, change: Callable[[Term], Term]) -> Summand:
        return self._replace(
            condition=change(self.condition),
            actions=tuple(Action(a.label, tuple(map(change, a.arguments))) for a in self.actions),
            updates=tuple((parameter, change(value)) for parameter, value in self.updates),
        )


class DeadlockSummand(NamedTuple):
    """`sum variables. condition -> delta`, which adds no behaviour to an untimed process."""

    variables: tuple[Variable, ...] = ()
    condition: Term = TRUE


class LinearProcess(NamedTuple):
    """An untimed, non-probabilistic LPE with its declarations and initial state."""

    data: DataSpecification
    action_labels: tuple[ActionLabel, ...]
    parameters: tuple[Variable, ...]
    summands: tuple[Summand, ...]
    initial: tuple[Term, ...]
    global_variables: tuple[Variable, ...] = ()
    deadlocks: tuple[DeadlockSummand, ...] = ()
