"""The values over which a receiver sums, as far as the text of the process settles them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mcrl2_cleave.cleave.codes import Codes
from mcrl2_cleave.cleave.rules import sorts_inside
from mcrl2_cleave.cleave.separation import Cleave, Piece
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.signature import Signature, signature_of
from mcrl2_cleave.lps.sorts import NUMERIC, ContainerSort, Sort
from mcrl2_cleave.lps.specification import Table
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import free_in

Domains = dict[tuple[int, int], tuple[Table, ...]]
"""For a summand and the position of a participant, the tables of what it receives.

A received variable that is in no table ranges over its whole sort.
"""


class Crossing(NamedTuple):
    """A term that one participant of a summand sends to another."""

    summand: int
    slot: int
    sent: Term
    receiver: int
    position: int
    """That of the receiver among the participants."""
    variable: Variable
    """What stands for the term in the receiver's piece."""


class ProvenDomains(NamedTuple):
    domains: Domains
    codes: Codes
    endless: list[Crossing]
    """Their receivers sum over a sort that may be infinite. The composition is still right."""
    inexact: list[Crossing]
    """Their values may be missing from the receiver's sum, or be taken for others."""


def crossings_of(cleave: Cleave) -> Iterator[Crossing]:
    for index, separation in enumerate(cleave.separations):
        sent = {slot: term for part in separation.parts for slot, term in part.sent().items()}
        for position, part in enumerate(separation.parts):
            for slot, variable in zip(part.received, part.piece.received, strict=True):
                yield Crossing(index, slot, sent[slot], part.component, position, variable)


def proven_domains(cleave: Cleave) -> ProvenDomains:
    facts, signature = Facts(cleave.process), signature_of(cleave.process.data)
    domains: Domains = {
        (index, position): ()
        for index, separation in enumerate(cleave.separations)
        for position in range(len(separation.parts))
    }
    proven = ProvenDomains(domains, Codes(cleave.process), [], [])
    for crossing in crossings_of(cleave):
        index, slot, sent, _, position, variable = crossing
        elements, known = signature.elements(variable.sort), facts.values_of(sent)
        if known is not None:
            if elements is None or len(known) < len(elements):
                domains[index, position] += (Table((variable,), tuple((v,) for v in known)),)
        elif signature.is_free(sent.sort):
            piece = cleave.separations[index].parts[position].piece
            exact = facts.is_total(sent) or _is_never_enumerated(variable, piece, signature)
            (proven.endless if exact else proven.inexact).append(crossing)
        elif sent not in cleave.process.summands[index].variables or not (
            proven.codes.admit(index, slot, sent.sort, elements)
            if elements
            else _has_one_enumeration(sent.sort, signature)
        ):
            proven.inexact.append(crossing)
    return proven


def _is_never_enumerated(variable: Variable, piece: Piece, signature: Signature) -> bool:
    """Whether a sum over it is so plainly infinite that no state space can come of it.

    In the composition, mcrl22lps puts the sender's term in its place, defined or not.
    """
    return variable not in free_in(piece.condition) and _is_infinite(variable.sort, signature)


def _is_infinite(sort: Sort, signature: Signature) -> bool:
    return any(
        inner in NUMERIC or (isinstance(inner, ContainerSort) and inner.kind == "List")
        for inner in sorts_inside([sort], signature)
    )


def _has_one_enumeration(sort: Sort, signature: Signature) -> bool:
    """Whether a sum gives each value of the sort in one spelling, the same in every component."""
    sort = signature.normalise(sort)
    return (
        isinstance(sort, ContainerSort)
        and sort.kind in ("Set", "FSet")
        and signature.is_free(sort.element)
        and signature.elements(sort.element) is not None
    )
