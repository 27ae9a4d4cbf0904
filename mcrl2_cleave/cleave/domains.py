"""The values over which a receiver sums, as far as the text of the process settles them."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.cleave.separation import Cleave
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.specification import Table
from mcrl2_cleave.lps.terms import Term

Domains = dict[tuple[int, int], tuple[Table, ...]]
"""For a summand and the position of a participant, the tables of what it receives.

A received variable that is in no table ranges over its whole sort.
"""


class OpenSlot(NamedTuple):
    """A received value that may lie outside what the receiver sums over, or has no finite bound."""

    summand: int
    receiver: int
    sent: Term
    finite: bool
    """Whether its sort is small, so that only an undefined value would be missed."""
    total: bool


def proven_domains(cleave: Cleave) -> tuple[Domains, list[OpenSlot]]:
    facts, signature = Facts(cleave.process), signature_of(cleave.process.data)
    domains: Domains = {}
    still_open = []
    for index, separation in enumerate(cleave.separations):
        sent = {slot: term for part in separation.parts for slot, term in part.sent().items()}
        for position, part in enumerate(separation.parts):
            tables = []
            for slot, variable in zip(part.received, part.piece.received, strict=True):
                elements, known = signature.elements(variable.sort), facts.values_of(sent[slot])
                if known is None:
                    finite, total = elements is not None, facts.is_total(sent[slot])
                    still_open.append(OpenSlot(index, part.component, sent[slot], finite, total))
                elif elements is None or len(known) < len(elements):
                    tables.append(Table((variable,), tuple((value,) for value in known)))
            domains[index, position] = tuple(tables)
    return domains, still_open
