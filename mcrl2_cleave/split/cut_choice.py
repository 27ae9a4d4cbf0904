"""Choosing the cut that `split` writes: the cheapest that needs no warning."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Iterator

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.errors import NoCutError
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.operators import conjuncts
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.lps.traversal import free_in
from mcrl2_cleave.partition.groups import matching, resized, share
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.split.planning import SplitOptions, SplitPlan, SplitPlanner

_log = logging.getLogger(__name__)

_MOST_ATTEMPTS = 12
_MOST_REPAIRS = 4
# The share of the time that an unfolding gets where the whole is small, and so has little to gain.
_SHARE_IF_SMALL = 0.05


def best_plan(prepared: PreparedModel, count: int, options: SplitOptions) -> tuple[str, SplitPlan]:
    """A plan in `count` components, and the heuristic whose proposal it is or was made from."""
    plans: list[tuple[str, SplitPlan]] = []
    for planner in _planners(prepared, count, options):
        plans += _attempts(planner, count)
        if not any(_flaws(plans[-1][1])):
            break
    return min(plans, key=lambda pair: _flaws(pair[1]))


def _planners(prepared: PreparedModel, count: int, options: SplitOptions) -> Iterator[SplitPlanner]:
    """One for the form that was chosen, and then one for the process as it was written.

    Leaves that depend on each other can take far more values apart than in the whole.
    """
    folded, watch = prepared.knowledge.folded, prepared.run.watch
    if prepared.form is folded or prepared.cut.shared or len(folded.process.parameters) < count:
        yield SplitPlanner(prepared, options)
        return
    deadline, is_small = watch.seconds + options.seconds, folded.sampler.first().complete
    yield SplitPlanner(
        prepared, options._replace(seconds=options.seconds * (_SHARE_IF_SMALL if is_small else 1))
    )
    if watch.seconds < deadline:
        yield SplitPlanner(
            prepared.in_form(folded), options._replace(seconds=deadline - watch.seconds)
        )


def _attempts(planner: SplitPlanner, count: int) -> Iterator[tuple[str, SplitPlan]]:
    """At least one plan, and more until one is flawless or the time is up."""
    prepared = planner.prepared
    waiting = deque((c.heuristic, c.partition) for c in prepared.candidates(count))
    waiting += [("dependency", cut) for cut in _lone_parameters(planner, count)]
    tried: set[frozenset[tuple[Variable, ...]]] = set()
    refusals: list[NoCutError] = []
    while waiting and len(tried) < _MOST_ATTEMPTS:
        heuristic, partition = waiting.popleft()
        if frozenset(partition) in tried:
            continue
        tried.add(frozenset(partition))
        try:
            plan = planner.plan(partition)
        except NoCutError as error:
            refusals.append(error)
            continue
        yield heuristic, plan
        if not any(_flaws(plan)) or planner.seconds_left <= 0:
            return
        _log.debug("the cut by %s has flaws; looking for another", heuristic)
        repairs = list(dict.fromkeys(_repairs(plan, prepared.process)))[:_MOST_REPAIRS]
        waiting.extendleft((heuristic, repair) for repair in reversed(repairs))
    if len(refusals) == len(tried):
        raise refusals[0]


def _flaws(plan: SplitPlan) -> tuple[bool, bool]:
    """Whether it needs a warning, and whether it needs copies."""
    return any(risk.of_the_cut for risk in plan.risks), plan.made.partition != plan.partition


def _lone_parameters(planner: SplitPlanner, count: int) -> Iterator[Partition]:
    """The last resort for a small process: each parameter by itself."""
    process = planner.prepared.process
    shared = matching(process, planner.prepared.cut.shared)
    for parameter in process.parameters[:_MOST_ATTEMPTS] if planner.is_small else ():
        rest = tuple(p for p in process.parameters if p is not parameter)
        for partition in resized(process, (rest, (parameter,)), count):
            yield share(process, partition, shared)


def _repairs(plan: SplitPlan, process: LinearProcess) -> Iterator[Partition]:
    """Partitions in which what may go wrong alone is together with a conjunct that may guard it.

    Where that would leave a component empty, the other one gets a copy of the guard's parameters.
    """
    partition, order = plan.partition, process.parameters
    shared = frozenset(partition[0]).intersection(*partition)
    copying = []
    for component, exposed, guard, homes in _separated_guards(plan, process):
        moving = (exposed | guard) - shared
        for home in homes:
            moved = tuple(
                tuple(p for p in order if (k == home if p in moving else p in group))
                for k, group in enumerate(partition)
            )
            if not any(map(shared.issuperset, moved)):
                yield moved
        joint = tuple(p for p in order if p in guard or p in partition[component])
        copying.append((*partition[:component], joint, *partition[component + 1 :]))
    yield from copying


def _separated_guards(
    plan: SplitPlan, process: LinearProcess
) -> Iterator[tuple[int, frozenset[Variable], frozenset[Variable], list[int]]]:
    """A component, its parameters at risk in a summand, those of a guard, and the participants."""
    facts, signature = Facts(process), signature_of(process.data)
    troubled = {risk.component for risk in plan.risks if risk.of_the_cut}
    for summand, separation in zip(process.summands, plan.made.separations, strict=True):
        endless = [v for v in summand.variables if not signature.elements(v.sort)]
        participants = [part.component for part in separation.parts]
        for part in separation.parts:
            if troubled.isdisjoint([None, part.component]):
                continue
            own = frozenset(plan.partition[part.component])
            exposed = own & free_in(
                term
                for term in part.piece.terms()
                if not facts.is_total(term) or not term.free.isdisjoint(endless)
            )
            exposed |= {p for p, v in part.piece.updates if p in v.free and not facts.values_of(p)}
            for conjunct in conjuncts(summand.condition) if exposed else ():
                if (guard := conjunct.free.intersection(process.parameters)) - own:
                    yield part.component, exposed, guard, participants
