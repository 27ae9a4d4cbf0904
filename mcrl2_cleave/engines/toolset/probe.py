"""Asking lps2lts for the steps of given states, however deep in the state space they lie.

The probing process walks from each given state to the next. Every original summand becomes a loop
that shows, beside its actions, the values that it would assign.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.lps.operators import equality
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess, MultiAction, Summand
from mcrl2_cleave.lps.terms import Number, Term, Variable
from mcrl2_cleave.lts.pulse import Pulse

Valuation = tuple[Term, ...]
Step = tuple[MultiAction, Valuation]

_AT = Variable("@at", NAT)
_ONWARD = ActionLabel("@onward")
_ASSIGNS = "@assigns"


def steps_at(
    engine: ToolsetEngine,
    process: LinearProcess,
    valuations: Sequence[Valuation],
    seconds: float | None,
    pulse: Pulse,
) -> list[set[Step]]:
    """The steps of each state in turn, for as many as the time allows."""
    if not valuations:
        return []
    engine = replace(engine, all_rules=False)
    space = engine.prefix(_probing(process, valuations), Budget(seconds=seconds), pulse)
    if space is None:
        return []
    onward: dict[int, int] = {}
    loops: dict[int, list[MultiAction]] = {}
    for source, label, target in space.lts:
        if space.labels[label] == (Action(_ONWARD),):
            onward[source] = target
        else:
            loops.setdefault(source, []).append(space.labels[label])
    # lps2lts stops only between states, so one that leads onward has all its steps.
    found: list[set[Step]] = []
    state = 0
    while state in onward:
        valuation = valuations[len(found)]
        found.append({_step(process, valuation, label) for label in loops.get(state, ())})
        state = onward[state]
    return found


def _probing(process: LinearProcess, valuations: Sequence[Valuation]) -> LinearProcess:
    summands = []
    for index, summand in enumerate(process.summands):
        shown = ActionLabel(f"{_ASSIGNS}{index}", tuple(p.sort for p, _ in summand.updates))
        assigns = Action(shown, tuple(value for _, value in summand.updates))
        summands.append(summand._replace(actions=(*summand.actions, assigns), updates=()))
    labels = (*process.action_labels, _ONWARD, *(s.actions[-1].label for s in summands))
    after_last = len(valuations)
    for index, valuation in enumerate(valuations):
        # The last step returns to the same values, whose conditions are known to be defined.
        following = zip(process.parameters, valuations[min(index + 1, after_last - 1)], strict=True)
        changes = [
            pair for pair, old in zip(following, valuation, strict=True) if pair[1] is not old
        ]
        updates = (*changes, (_AT, Number(index + 1, NAT)))
        summands.append(Summand((), equality(_AT, Number(index, NAT)), (Action(_ONWARD),), updates))
    return process._replace(
        action_labels=labels,
        parameters=(*process.parameters, _AT),
        summands=tuple(summands),
        initial=(*valuations[0], Number(0, NAT)),
        deadlocks=(),
    )


def _step(process: LinearProcess, source: Valuation, label: MultiAction) -> Step:
    (assigns,) = [action for action in label if action.label.name.startswith(_ASSIGNS)]
    summand = process.summands[int(assigns.label.name.removeprefix(_ASSIGNS))]
    values = dict(zip(process.parameters, source, strict=True))
    values.update(zip((p for p, _ in summand.updates), assigns.arguments, strict=True))
    return tuple(action for action in label if action is not assigns), tuple(values.values())
