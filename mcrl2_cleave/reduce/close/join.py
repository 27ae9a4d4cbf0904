"""Joining the labels of a summand's participants on the slots that they share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from mcrl2_cleave.errors import BudgetExceededError
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.pulse import Pulse, no_pulse

_ENTRIES_PER_PULSE = 1024

Values = tuple[Term | None, ...]
"""One value per slot; None where an undefined condition kept it from being worked out."""


class JoinEntry(NamedTuple):
    """Labels, one per participant so far, that agree on these values."""

    values: Values
    labels: tuple[int, ...]
    doubtful: bool
    """Whether some condition of the step is undefined, and none is false."""


class JoinRelation(NamedTuple):
    """The labels of some participants, by the values that they give these slots."""

    slots: tuple[int, ...]
    entries: Sequence[JoinEntry]


def paced(entries: Sequence[JoinEntry], pulse: Pulse) -> Iterator[JoinEntry]:
    for start in range(0, len(entries), _ENTRIES_PER_PULSE):
        if start:
            pulse(0, start)
        yield from entries[start : start + _ENTRIES_PER_PULSE]


def join(
    relations: Sequence[JoinRelation],
    compared: Collection[int],
    is_value: Callable[[Term], bool],
    most: int | None,
    pulse: Pulse = no_pulse,
) -> JoinRelation:
    """All combinations of one entry per relation that agree, or are not known to disagree."""
    if not all(relation.entries for relation in relations):
        return JoinRelation(tuple(slot for relation in relations for slot in relation.slots), ())
    joined = relations[0]
    for relation in relations[1:]:
        joined = _join_two(joined, relation, compared, is_value, most, pulse)
    return joined


def _join_two(
    left: JoinRelation,
    right: JoinRelation,
    compared: Collection[int],
    is_value: Callable[[Term], bool],
    most: int | None,
    pulse: Pulse,
) -> JoinRelation:
    shared = [slot for slot in right.slots if slot in left.slots]
    on_left, on_right = [[side.slots.index(slot) for slot in shared] for side in (left, right)]
    tested = [slot in compared for slot in shared]

    def key(entry: JoinEntry, positions: list[int]) -> Values:
        """A value is None where `==` on it is undefined for any value but itself."""
        values = [entry.values[position] for position in positions]
        return tuple(
            [
                None if t and v and not is_value(v) else v
                for v, t in zip(values, tested, strict=True)
            ]
        )

    index: dict[Values, list[JoinEntry]] = {}
    for entry in right.entries:
        index.setdefault(key(entry, on_right), []).append(entry)
    vague = [other for other in index if None in other]
    entries: list[JoinEntry] = []
    for entry in paced(left.entries, pulse):
        own = key(entry, on_left)
        values, labels, doubtful = entry
        if None not in own:
            entries += [
                JoinEntry(values + other.values, labels + other.labels, doubtful or other.doubtful)
                for other in index.get(own, ())
            ]
        for others in index if None in own else vague:
            if all(a is None or b is None or a is b for a, b in zip(own, others, strict=True)):
                for other in index[others]:
                    pairs = zip(on_left, on_right, strict=True)
                    differ = any(values[i] is not other.values[j] for i, j in pairs)
                    doubt = doubtful or other.doubtful or differ
                    entries.append(JoinEntry(values + other.values, labels + other.labels, doubt))
        if most is not None and len(entries) > most:
            raise BudgetExceededError("a summand has too many combinations of values")
    return JoinRelation(left.slots + right.slots, entries)
