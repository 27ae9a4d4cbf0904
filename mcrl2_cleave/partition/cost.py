"""The cost model: how many transitions exploring the components of a cleave will take."""

from __future__ import annotations

from math import prod

from mcrl2_cleave.cleave.separation import Cleave, Part, Separation
from mcrl2_cleave.lps.signature import Signature, signature_of
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import free_in
from mcrl2_cleave.partition.census import Census

# How many values a sum variable is taken to have when its sort does not say.
_UNKNOWN_CHOICES = 4
# A group that is new in nearly every sampled state grows with the whole, by up to this factor.
_UNSEEN = 100


def estimated_cost(cleave: Cleave, census: Census) -> int:
    """Each piece is tried in each state of its component, for each row that it may receive."""
    signature = signature_of(cleave.process.data)
    parameters = frozenset(cleave.process.parameters)
    rows: list[dict[object, int]] = [{} for _ in cleave.partition]
    for separation in cleave.separations:
        for part in separation.parts:
            count = _rows(separation, part, census, parameters, signature)
            rows[part.component][part.piece] = max(count, rows[part.component].get(part.piece, 0))
    return sum(
        _states(group, census) * (1 + sum(pieces.values()))
        for group, pieces in zip(cleave.partition, rows, strict=True)
    )


def _states(group: tuple[Variable, ...], census: Census) -> int:
    seen = census.distinct(group)
    novelty = 0.0 if census.complete else seen / census.counted
    return round(seen * (1 + _UNSEEN * novelty**2))


def _rows(
    separation: Separation,
    receiver: Part,
    census: Census,
    parameters: frozenset[Variable],
    signature: Signature,
) -> int:
    def size(term: Term, otherwise: int) -> int:
        return len(signature.elements(term.sort) or ()) or otherwise

    rows = 1
    for sender in separation.parts if receiver.received else ():
        slots, values = (
            sender.offered + sender.computed,
            sender.piece.offered + sender.piece.computed,
        )
        sent = [
            value for slot, value in zip(slots, values, strict=True) if slot in receiver.received
        ]
        if sent:
            free = free_in(sent)
            choices = prod(size(variable, _UNKNOWN_CHOICES) for variable in free - parameters)
            by_source = census.distinct(free & parameters) * choices
            rows *= min(by_source, prod(size(value, by_source) for value in sent))
    return rows
