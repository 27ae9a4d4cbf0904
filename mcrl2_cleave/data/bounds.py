"""What a partly evaluated condition says about one of its unknowns.

Each answer is a superset of the values for which the condition may hold *or be undefined*, so that
leaving out the others hides no error.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from math import inf
from typing import Generic, NamedTuple, TypeVar

from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.open_terms import flattened, masks_of
from mcrl2_cleave.data.values import Node, flags_of
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.sorts import INT, NAT, POS

T = TypeVar("T")

Intervals = list[tuple[Value, Value]]
"""Disjoint, ascending and inclusive; an end is an integer or infinite."""

_ALL: Intervals = [(-inf, inf)]
_DEEPEST = 24
_SAME = frozenset({"@cInt", "@cNat", "Pos2Nat"})
_SHIFTS = {"succ": 1, "@succ_nat": 1, "@succ_pos": 1, "pred": -1}


class _BoundsLattice(NamedTuple, Generic[T]):
    """How one kind of bound is read from an atom, and combined over `&&` and `||`."""

    bit: int
    everything: T
    nothing: T
    meet: Callable[[T, T], T]
    join: Callable[[list[T]], T]
    atom: Callable[[Node, bool], T]


class UnknownBounds:
    """The values at which a condition can be other than `not wanted`."""

    def __init__(self, condition: Value, wanted: bool, meter: Meter) -> None:
        self.condition = condition
        self._wanted = wanted
        self._meter = meter
        self._operands: dict[Node, list[Node]] = {}
        self._masks, self._bits = masks_of(condition)
        meter.charge(2000 + 200 * len(self._masks))

    def mentions(self, unknown: Node) -> bool:
        return unknown in self._bits

    def intervals(self, unknown: Node) -> Intervals:
        """For a Pos, Nat or Int."""
        atom = partial(_comparison, unknown)
        domain = _BoundsLattice(self._bits.get(unknown, 0), _ALL, [], _overlap, _merge, atom)
        least = -inf if unknown.op.sort is INT else int(unknown.op.sort is POS)
        return _overlap(self._restrict(domain, 0, self.condition, self._wanted), [(least, inf)])

    def points(self, unknown: Node) -> list[Value] | None:
        """For any other sort, as far as equalities tell; None stands for every value."""
        atom = partial(_equality, unknown)
        domain: _BoundsLattice[list[Value] | None]
        domain = _BoundsLattice(self._bits.get(unknown, 0), None, [], _common, _either, atom)
        return self._restrict(domain, 0, self.condition, self._wanted)

    def _restrict(self, domain: _BoundsLattice[T], depth: int, condition: Value, wanted: bool) -> T:
        if type(condition) is not Node:
            return domain.everything if condition is wanted else domain.nothing
        if depth > _DEEPEST or not self._masks.get(condition, 0) & domain.bit:
            return domain.everything
        self._meter.charge(4000)
        name, args = condition.op.name, condition.args
        if name not in ("!", "if", "=>", "&&", "||"):
            return domain.atom(condition, wanted)
        below: Callable[[Value, bool], T] = partial(self._restrict, domain, depth + 1)
        if name == "!":
            return below(args[0], not wanted)
        if name == "if":
            then = domain.meet(below(args[0], True), below(args[1], wanted))
            return domain.join([then, domain.meet(below(args[0], False), below(args[2], wanted))])
        needs_all = (name == "&&") is wanted
        if name == "=>":
            parts = [below(args[0], not wanted), below(args[1], wanted)]
        else:
            operands = self._operands.get(condition) or self._flattened(condition)
            mentioning = [part for part in operands if self._masks.get(part, 0) & domain.bit]
            if not needs_all and len(mentioning) < len(operands):
                return domain.everything
            parts = [below(operand, wanted) for operand in mentioning]
        bounding = [part for part in parts if part is not domain.everything]
        if needs_all:
            return reduce(domain.meet, bounding) if bounding else domain.everything
        return domain.join(parts) if len(bounding) == len(parts) else domain.everything

    def _flattened(self, junction: Node) -> list[Node]:
        operands = self._operands[junction] = flattened(junction)
        self._meter.charge(500 * len(operands))
        return operands


def _equality(unknown: Node, node: Node, wanted: bool) -> list[Value] | None:
    if wanted and node.op.name == "==" and unknown in node.args:
        return [value for value in node.args if not flags_of(value)] or None
    return None


def _common(left: list[Value] | None, right: list[Value] | None) -> list[Value] | None:
    if left is None or right is None:
        return right if left is None else left
    return list(filter(set(right).__contains__, left))


def _either(parts: list[list[Value] | None]) -> list[Value] | None:
    if None in parts:
        return None
    return list(dict.fromkeys(value for part in parts for value in part or ()))


def _overlap(left: Intervals, right: Intervals) -> Intervals:
    result, i, j = [], 0, 0
    while i < len(left) and j < len(right):
        low, high = max(left[i][0], right[j][0]), min(left[i][1], right[j][1])
        if low <= high:
            result.append((low, high))
        i, j = (i + 1, j) if left[i][1] < right[j][1] else (i, j + 1)
    return result


def _merge(parts: list[Intervals]) -> Intervals:
    result: Intervals = []
    for low, high in sorted(interval for part in parts for interval in part):
        if result and low <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], high))
        else:
            result.append((low, high))
    return result


_Linear = dict[Node | None, int]
"""A sum of multiples of unknowns; the constant is under None."""


def _comparison(unknown: Node, node: Node, wanted: bool) -> Intervals:
    name = node.op.name
    if name not in ("==", "<", "<=") or node.op.domain[0] not in (POS, NAT, INT):
        return _ALL
    if name == "==" and not wanted:
        return _ALL
    form: _Linear = {None: 0}
    if not (_add(form, node.args[0], 1, 0) and _add(form, node.args[1], -1, 0)):
        return _ALL
    opposite = {atom: -factor for atom, factor in form.items()}
    if name == "==":
        return _overlap(_at_most(form, 0, unknown), _at_most(opposite, 0, unknown))
    if wanted:
        return _at_most(form, -1 if name == "<" else 0, unknown)
    return _at_most(opposite, 0 if name == "<" else -1, unknown)


def _at_most(form: _Linear, limit: int, unknown: Node) -> Intervals:
    """Where `form <= limit` can hold, given that the other unknowns only add to it."""
    for atom, factor in form.items():
        if atom and atom is not unknown and (factor < 0 or (factor and atom.op.sort is INT)):
            return _ALL
    factor, room = form.get(unknown, 0), limit - form[None]
    if not factor:
        return _ALL if room >= 0 else []
    return [(-inf, room // factor)] if factor > 0 else [(-(room // -factor), inf)]


def _add(form: _Linear, value: Value, factor: int, depth: int) -> bool:
    """Add a multiple of `value` to the form, if that is linear and always defined."""
    if type(value) is not Node:
        form[None] += factor * value
        return True
    name, args = value.op.name, value.args
    if name == "@unknown" or (name == "#" and args[0].op.name == "@unknown"):
        form[value] = form.get(value, 0) + factor
        return True
    if name in _SAME or name in _SHIFTS:
        form[None] += factor * _SHIFTS.get(name, 0)
        parts = [(args[0], factor)]
    elif name == "+":
        parts = [(args[0], factor), (args[1], factor)]
    elif name in ("-", "@cNeg"):
        parts = [(args[-1], -factor), *[(first, factor) for first in args[:-1]]]
    elif name == "*" and int in map(type, args):
        number, other = args if type(args[0]) is int else reversed(args)
        parts = [(other, factor * number)]
    else:
        return False
    return depth < _DEEPEST and all(_add(form, *part, depth + 1) for part in parts)
