"""Why two state spaces are not related: by a trace where one shows it, and else by a formula."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from mcrl2_cleave.compare.bisimulation import bisimulation_formula
from mcrl2_cleave.compare.formulas import Distinction
from mcrl2_cleave.compare.relations import BehaviouralRelation
from mcrl2_cleave.compare.simulation import simulation_formula
from mcrl2_cleave.compare.traces import DecoratedTrace, TraceSearch
from mcrl2_cleave.compare.union import DisjointUnion
from mcrl2_cleave.lts.minimiser.minimise import minimise
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts

SideName = Literal["left", "right"]

# A search for a trace can take exponential time, so it is cut short where another way remains.
_LEAST_PAIRS, _PAIRS_PER_STATE = 20_000, 2


class Difference(NamedTuple):
    """Something that holds of one side and not of the other."""

    side: SideName
    """The formula is true there, and false on the other side."""
    formula: Distinction
    """It speaks only of what the relation preserves."""
    trace: DecoratedTrace | None
    """What the formula says, if that is a trace."""

    def in_words(self, labels: Sequence[str]) -> str:
        this, that = ("left", "right") if self.side == "left" else ("right", "left")
        if self.trace is None:
            return f"the formula is true on the {this} and false on the {that}"
        names = [" . ".join(labels[n] for n in trace) for trace in self.trace.impossible]
        impossible = " and ".join(names)
        match self.trace.observation:
            case None:
                last = labels[self.trace.labels[-1]]
                return f"the {this} side has the trace, and the {that} side lacks its last {last}"
            case "divergence":
                ending = "take hidden steps for ever"
            case "refusal":
                ending = f"refuse {impossible}"
            case "stable refusal" if names:
                ending = f"refuse {impossible} in a stable state"
            case "stable refusal":
                ending = "be in a stable state"
            case _:
                ending = f"be in a state that rules out {impossible}"
        return f"after the trace, the {this} side can {ending}, and the {that} side cannot"


def find_difference(
    left: Lts, right: Lts, relation: BehaviouralRelation, pulse: Pulse
) -> Difference | None:
    """None if they are related. Both must number their labels alike."""
    left, right = (minimise(lts, relation.modulo, pulse) for lts in (left, right))
    union = DisjointUnion(left, right, pulse)
    starts = [(union.left, union.right)]
    if not relation.is_preorder:
        starts.append((union.right, union.left))

    def side_of(state: int) -> SideName:
        return "left" if state == union.left else "right"

    if trace := _trace(union, relation, starts):
        return Difference(side_of(trace.start), trace.formula(weak=relation.is_weak), trace)
    if relation.matching in ("strong", "branching", "weak"):
        formula = bisimulation_formula(union, relation.matching)
        return None if formula is None else Difference("left", formula, None)
    if relation.matching and (found := simulation_formula(union, relation.matching, starts)):
        return Difference(side_of(found[0]), found[1], None)
    return None


def _trace(
    union: DisjointUnion, relation: BehaviouralRelation, starts: list[tuple[int, int]]
) -> DecoratedTrace | None:
    """A plain trace is easiest to understand, so that is looked for first."""
    chaotic = relation.name == "failures-divergence"
    search = TraceSearch(union, weak=relation.is_weak, chaotic=chaotic)
    some = _LEAST_PAIRS + _PAIRS_PER_STATE * len(union.states)
    if relation.observations and (plain := search.find(starts, (), some)):
        return plain
    return search.find(starts, relation.observations, some if relation.matching else float("inf"))
