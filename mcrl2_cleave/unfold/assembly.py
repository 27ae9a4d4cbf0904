"""From an invariant to a plain linear process."""

from __future__ import annotations

from collections.abc import Callable

from mcrl2_cleave.lps.operators import FALSE
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.unfold.invariant import LeafSummand, ShapeInvariant
from mcrl2_cleave.unfold.marks import MISSHAPEN
from mcrl2_cleave.unfold.partial.calls import tree_size
from mcrl2_cleave.unfold.partial.specialiser import Substitution
from mcrl2_cleave.unfold.result import Unfolding

_LARGEST_PROCESS = 1_000_000


def assemble(
    process: LinearProcess, invariant: ShapeInvariant, steps: list[LeafSummand]
) -> Unfolding | None:
    """None if no parameter has two leaves that change, or the result is too large."""
    layouts, constants = invariant.layouts, _constants(invariant)
    if all(len(it.shape.leaves.keys() - constants.keys()) < 2 for it in layouts.values()):
        return None
    scope = Substitution(constants)

    def finished(term: Term) -> Term:
        if not constants.keys().isdisjoint(term.free):
            term = invariant.specialiser.evaluate(term, scope)
        return invariant.tables.plain(term)

    steps = _finished_steps(process, invariant, steps, constants, finished)
    summands = tuple([step.summand for step in steps])
    sizes: dict[Term, int] = {}
    if sum(tree_size(term, sizes) for s in summands for term in s.terms()) > _LARGEST_PROCESS:
        return None
    state = {p: value for p, value in invariant.state().items() if p not in constants}
    marks = [MISSHAPEN.label] if any(MISSHAPEN in s.actions for s in summands) else []
    unfolded = process._replace(
        action_labels=(*process.action_labels, *marks),
        parameters=tuple(state),
        initial=tuple(state.values()),
        summands=summands,
        deadlocks=tuple(d for d in process.deadlocks if d.condition.free.isdisjoint(layouts)),
    )
    return Unfolding(
        unfolded,
        {parameter: finished(layout.term()) for parameter, layout in layouts.items()},
        tuple([step.origin for step in steps]),
        proved=not marks and not any(step.risky for step in steps),
    )


def _constants(invariant: ShapeInvariant) -> dict[Variable, Term]:
    """The leaves that never change, such as the walls of a maze."""
    return {
        leaf: value
        for layout in invariant.layouts.values()
        for leaf, value in layout.shape.leaves.items()
        if isinstance(values := invariant.ranges.of(leaf), tuple) and len(values) == 1
    }


def _finished_steps(
    process: LinearProcess,
    invariant: ShapeInvariant,
    steps: list[LeafSummand],
    constants: dict[Variable, Term],
    finished: Callable[[Term], Term],
) -> list[LeafSummand]:
    """Those that can happen, each once; a summand that has no part in any shape is left alone."""
    kept: dict[LeafSummand, None] = {}
    for step in steps:
        summand = step.summand
        if not invariant.layouts_of(step.origin):
            kept[LeafSummand(process.summands[step.origin], step.origin)] = None
        elif invariant.closure.is_possible(summand.condition):
            updates = tuple([update for update in summand.updates if update[0] not in constants])
            summand = summand._replace(updates=updates).map_terms(finished)
            if summand.condition is not FALSE:
                kept[step._replace(summand=summand)] = None
    return list(kept)
