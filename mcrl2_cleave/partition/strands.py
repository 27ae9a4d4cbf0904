"""Parting a group of parameters without making any value cross the new cuts."""

from __future__ import annotations

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.operators import conjuncts
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Variable


def strands(process: LinearProcess, facts: Facts, group: tuple[Variable, ...]) -> Partition:
    """The finest parts in which all that flows into each other, or is compared, stays together.

    So do the program counters, and a parameter that grows with the tests that may bound it.
    """
    own = frozenset(group)
    ties = {own.intersection(facts.control_flow)}
    for summand in process.summands:
        ties.update(own & part.free for part in conjuncts(summand.condition))
        ties.update(own & (value.free | {parameter}) for parameter, value in summand.updates)
    for parameter in group:
        bounds = [process.summands[index].condition.free for index in facts.growing(parameter)]
        ties.update(own & (bound | {parameter}) for bound in bounds)
    strand = {parameter: frozenset([parameter]) for parameter in group}
    for tie in ties:
        joint = frozenset[Variable]().union(*(strand[parameter] for parameter in tie))
        strand.update(dict.fromkeys(joint, joint))
    distinct = dict.fromkeys(strand[parameter] for parameter in group)
    return tuple(tuple(p for p in group if p in members) for members in distinct)
