"""From an invariant to a plain linear process."""

from __future__ import annotations

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.operators import FALSE
from mcrl2_cleave.lps.redefinitions import redefined_logic
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.unfold.effort import Effort, GaveUpError
from mcrl2_cleave.unfold.invariant import Invariant, Step
from mcrl2_cleave.unfold.marks import MISSHAPEN
from mcrl2_cleave.unfold.partial.calls import tree_size
from mcrl2_cleave.unfold.partial.specialiser import Scope

_LARGEST_PROCESS = 1_000_000

Parts = tuple[LinearProcess, dict[Variable, Term], tuple[int, ...], bool]


def assemble(process: LinearProcess, candidates: list[Variable], pulse: Pulse) -> Parts | None:
    if redefined_logic(process.data):
        return None
    try:
        invariant = Invariant(process, candidates, Effort(pulse))
        return _assemble(process, invariant, invariant.establish())
    except (GaveUpError, UnsupportedError, RecursionError):
        return None


def _assemble(process: LinearProcess, invariant: Invariant, steps: list[Step]) -> Parts | None:
    constants = _constants(invariant)
    shapes = {parameter: layout.shape for parameter, layout in invariant.layouts.items()}
    if all(len(shape.leaves.keys() - constants.keys()) < 2 for shape in shapes.values()):
        return None
    scope = Scope(constants)

    def finished(term: Term) -> Term:
        if not constants.keys().isdisjoint(term.free):
            term = invariant.specialiser.evaluate(term, scope)
        return invariant.tables.plain(term)

    summands: dict[tuple[Summand, int], None] = {}
    proved = True
    for summand, origin, risky in steps:
        if not invariant.layouts_of(origin):
            summands[process.summands[origin], origin] = None
        elif invariant.closure.is_possible(summand.condition):
            updates = tuple(update for update in summand.updates if update[0] not in constants)
            summand = summand._replace(updates=updates).map_terms(finished)
            if summand.condition is not FALSE:
                summands[summand, origin] = None
                proved &= not risky and MISSHAPEN not in summand.actions
    sizes: dict[Term, int] = {}
    if (
        sum(tree_size(t, sizes) for summand, _ in summands for t in summand.terms())
        > _LARGEST_PROCESS
    ):
        return None
    state = {p: value for p, value in invariant.state().items() if p not in constants}
    marked = any(MISSHAPEN in summand.actions for summand, _ in summands)
    unfolded = process._replace(
        action_labels=(*process.action_labels, *[MISSHAPEN.label] * marked),
        parameters=tuple(state),
        initial=tuple(state.values()),
        summands=tuple(summand for summand, _ in summands),
        deadlocks=tuple(d for d in process.deadlocks if shapes.keys().isdisjoint(d.condition.free)),
    )
    terms = {parameter: finished(layout.term()) for parameter, layout in invariant.layouts.items()}
    return unfolded, terms, tuple(origin for _, origin in summands), proved


def _constants(invariant: Invariant) -> dict[Variable, Term]:
    """The leaves that never change, such as the walls of a maze."""
    return {
        leaf: value
        for layout in invariant.layouts.values()
        for leaf, value in layout.shape.leaves.items()
        if isinstance(values := invariant.ranges.of(leaf), tuple) and len(values) == 1
    }
