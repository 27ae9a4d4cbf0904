"""Formulas of the modal mu-calculus with data, without negation or regular formulas.

Each operator stands for a pair of duals: `universal` says that it is `&&`, `forall` or a box.
Bound data variables have names that no model has, and none hides another.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from mcrl2_cleave.lps.operators import FALSE, TRUE
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lps.terms import Term, Variable


@dataclass(frozen=True)
class Exactly:
    """This multi-action and no other: `a` does not match `a|b`."""

    actions: MultiAction


@dataclass(frozen=True)
class Involving:
    """Every multi-action with one of these names in it. No formula file can say this."""

    names: frozenset[str]


@dataclass(frozen=True)
class Complement:
    """The action formula `!operand`."""

    operand: Steps


@dataclass(frozen=True)
class Intersection:
    """The conjunction of action formulas."""

    operands: tuple[Steps, ...]


@dataclass(frozen=True)
class ForSome:
    """The action formula `exists variables. body`."""

    variables: tuple[Variable, ...]
    body: Steps


Steps: TypeAlias = Term | Exactly | Involving | Complement | Intersection | ForSome
"""An action formula. A Boolean term matches every label or none."""


def complement(steps: Steps) -> Steps:
    return steps.operand if isinstance(steps, Complement) else Complement(steps)


@dataclass(frozen=True, eq=False)
class Junction:
    """A conjunction if `universal`, and else a disjunction."""

    universal: bool
    operands: tuple[Formula, ...]


@dataclass(frozen=True, eq=False)
class Quantifier:
    universal: bool
    variables: tuple[Variable, ...]
    body: Formula


@dataclass(frozen=True, eq=False)
class Modality:
    """`[steps]body` if `universal`, and else `<steps>body`."""

    universal: bool
    steps: Steps
    body: Formula
    origin: str = ""
    """The modality as the user wrote it, with its place."""


@dataclass(frozen=True, eq=False)
class FixedPoint:
    greatest: bool
    number: int
    """Unique within a formula."""
    body: Formula
    parameters: tuple[Variable, ...] = ()
    initial: tuple[Term, ...] = ()


@dataclass(frozen=True, eq=False)
class Recursion:
    """An occurrence of the variable of the fixed point with this number."""

    number: int
    arguments: tuple[Term, ...] = ()


Formula: TypeAlias = Term | Junction | Quantifier | Modality | FixedPoint | Recursion
"""A state formula. A subformula may be shared."""


def junction(universal: bool, *operands: Formula) -> Formula:
    """With the operands of nested junctions of the same kind as its own."""
    unit = TRUE if universal else FALSE
    flat: list[Formula] = []
    for operand in operands:
        if isinstance(operand, Junction) and operand.universal == universal:
            flat += operand.operands
        elif operand is not unit:
            flat.append(operand)
    return Junction(universal, tuple(flat)) if len(flat) > 1 else flat[0] if flat else unit


def parts(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, Junction):
        return formula.operands
    return () if isinstance(formula, Term | Recursion) else (formula.body,)


def subformulas(formula: Formula) -> Iterator[Formula]:
    """Each one once, after its parts."""
    seen: set[Formula] = set()
    stack = [(formula, False)]
    while stack:
        current, ready = stack.pop()
        if ready:
            yield current
        elif current not in seen:
            seen.add(current)
            stack.append((current, True))
            stack += ((part, False) for part in reversed(parts(current)))


def modalities(formula: Formula) -> list[Modality]:
    return [part for part in subformulas(formula) if isinstance(part, Modality)]


def always(invariant: Formula) -> Formula:
    """`[true*]invariant`, of a formula without fixed points."""
    return FixedPoint(True, 0, junction(True, invariant, Modality(True, TRUE, Recursion(0))))


def deadlock_freedom() -> Formula:
    return always(Modality(False, TRUE, TRUE, "deadlock freedom"))


def absence(names: frozenset[str]) -> Formula:
    return always(Modality(True, Involving(names), FALSE))
