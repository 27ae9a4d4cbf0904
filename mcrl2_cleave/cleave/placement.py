"""Which components can compute a term, and what the others would have to be sent."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from math import log2

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.lps.signature import Signature
from mcrl2_cleave.lps.sorts import NUMERIC
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import fold, rebuild

_NOWHERE: frozenset[int] = frozenset()


def owners_of(partition: Partition) -> dict[Variable, frozenset[int]]:
    owners: dict[Variable, frozenset[int]] = {}
    for component, parameters in enumerate(partition):
        for parameter in parameters:
            owners[parameter] = owners.get(parameter, _NOWHERE) | {component}
    return owners


class Placement:
    """Who knows each parameter and sum variable of one summand."""

    def __init__(
        self,
        owners: dict[Variable, frozenset[int]],
        everyone: frozenset[int],
        signature: Signature,
        unsent: Collection[Term] = (),
    ) -> None:
        self.owners = owners
        self.everyone = everyone
        self._signature, self._unsent = signature, unsent

    def knowers(self, term: Term) -> frozenset[int]:
        """The components that can compute a term alone: none if a binder above it has a say."""
        knowers = self.everyone
        for variable in term.free:
            knowers = knowers & self.owners.get(variable, _NOWHERE)
        return knowers

    def involved(self, terms: Iterable[Term]) -> frozenset[int]:
        """The components that know something of these terms that not everyone knows."""
        known = [self.owners[variable] for term in terms for variable in term.free]
        return _NOWHERE.union(*[owners for owners in known if owners != self.everyone])

    def localise(self, term: Term, home: int, receive: Callable[[Term], Term]) -> Term:
        """Replace each largest subterm that only another component can compute, and may send."""

        def shortcut(current: Term) -> Term | None:
            knowers = self.knowers(current)
            if home in knowers:
                return current
            return receive(current) if knowers and current not in self._unsent else None

        return shortcut(term) or fold(term, rebuild, shortcut)

    def cost(self, terms: Iterable[Term], home: int) -> float:
        """Roughly the bits that `home` must receive to compute these terms."""
        lacking: dict[Term, Term] = {}
        for term in terms:
            self.localise(term, home, lambda part: lacking.setdefault(part, part))
        return sum(map(self._bits, lacking))

    def _bits(self, term: Term) -> float:
        if elements := self._signature.elements(term.sort):
            return max(1.0, log2(len(elements)))
        return 4.0 if term.sort in NUMERIC else 10.0
