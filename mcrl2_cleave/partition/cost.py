"""The cost model: roughly the microseconds that exploring and joining components will take."""

from __future__ import annotations

from collections import Counter
from math import prod

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.lps.operators import conjuncts
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.partition.census import Census

# What lps2lts spends on starting (tiny components share a start), on a transition, and on a
# summand that turns out disabled.
_PER_COMPONENT = 2_000
_PER_TRANSITION = 8
_PER_TEST = 0.4
# What we spend on separating a participant, and on a pair of parts of a vector.
_PER_PART = 100
_PER_PAIR = 2

# A group that is new in nearly every sampled state grows with the whole, by up to this factor.
_UNSEEN = 100

# Products over many parameters outgrow a float. Beyond this, all costs are equally hopeless.
_COUNTLESS = 10**18

_Need = tuple[Variable | None, frozenset[Variable]]
"""The parameter that a term updates, if any, and those that it reads."""


def exploration_cost(states: int, transitions: int, summands: int) -> int:
    return round(_PER_TRANSITION * transitions + _PER_TEST * states * summands)


def _vector_cost(parts: int) -> int:
    """Minimising in context looks at a whole vector once for each of its parts."""
    return _PER_PAIR * parts**2


class CostModel:
    """Estimates from what each summand reads and writes, and from how a sample's values vary."""

    def __init__(self, process: LinearProcess, census: Census) -> None:
        self._census = census
        self._parameters = frozenset(process.parameters)
        self._shapes = Counter(map(self._shape, process.summands))

    def _shape(self, summand: Summand) -> tuple[_Need, ...]:
        needs: list[_Need] = [
            (target, value.free & self._parameters) for target, value in summand.updates
        ]
        arguments = [argument for action in summand.actions for argument in action.arguments]
        tests = [*conjuncts(summand.condition), *arguments]
        return (*needs, *((None, term.free & self._parameters) for term in tests if term.free))

    def estimate(self, partition: Partition, pulse: Pulse) -> int:
        owner = {parameter: k for k, group in enumerate(partition) for parameter in group}
        states = [self._states(group) for group in partition]
        pieces: set[tuple[object, ...]] = set()
        cost = float(_PER_COMPONENT * len(partition))
        for shape, count in self._shapes.items():
            pulse(0, 0)
            shares: dict[int, list[_Need]] = {}
            for target, needed in shape:
                homes = [owner[target]] if target else sorted({owner[p] for p in needed})
                if homes:
                    shares.setdefault(max(homes, key=states.__getitem__), []).append(
                        (target, needed)
                    )
                for parameter in needed:
                    shares.setdefault(owner[parameter], [])
            vectors = 1
            for k, share in shares.items():
                rows = self._rows(share, k, owner)
                vectors = min(vectors * rows, _COUNTLESS)
                # Summands that look alike from one component often share its piece.
                if (piece := (k, *share)) not in pieces:
                    pieces.add(piece)
                    cost += exploration_cost(states[k], states[k] * rows // 4, rows)
            cost += count * (_PER_PART * len(shares) + vectors * _vector_cost(len(shares)))
        return round(min(cost, _COUNTLESS))

    def _states(self, group: tuple[Variable, ...]) -> int:
        census = self._census
        seen = census.distinct(group)
        novelty = 0.0 if census.complete else min(1.0, seen / census.counted)
        return round(seen * (1 + _UNSEEN * novelty**2))

    def _rows(
        self,
        share: list[_Need],
        home: int,
        owner: dict[Variable, int],
    ) -> int:
        """How many rows a piece receives: at most what its senders can be, or its targets hold."""
        senders: dict[int, set[Variable]] = {}
        most = 1
        for target, needed in share:
            foreign = [parameter for parameter in needed if owner[parameter] != home]
            for parameter in foreign:
                senders.setdefault(owner[parameter], set()).add(parameter)
            if foreign and target is not None and len(foreign) == len(needed):
                most *= self._census.distinct([target])
            elif foreign:
                most *= prod(self._census.distinct([parameter]) for parameter in foreign)
        return min(most, prod(map(self._census.distinct, senders.values())), _COUNTLESS)
