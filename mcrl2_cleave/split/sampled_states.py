"""Choosing the states in which what `split` writes is compared with the original."""

from __future__ import annotations

from contextlib import closing, suppress
from typing import NamedTuple

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import UNDEFINED, Budget
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.probe import Valuation
from mcrl2_cleave.errors import ToolError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.spot_check import evenly, with_steps
from mcrl2_cleave.reduce.authority.whole import seconds_for
from mcrl2_cleave.reduce.prepare.model import PreparedModel

_STATES = 300
_STRETCH = Budget(work=60_000)
_MOST_STRETCHES = 4


class SampledStates(NamedTuple):
    """Reached states of the process that is cut."""

    states: list[Valuation]
    witnesses: int = 0
    """So many come first, and in them every summand fires that has fired at all."""
    total: int | None = None
    """The number of all its states, if they were found."""
    toolset_seconds: float = 0.0
    """What lps2lts would need for those."""


def sampled_states(prepared: PreparedModel) -> SampledStates:
    """By exploring the normalised process, whose summands are those that the components share."""
    process, run = prepared.process, prepared.run
    found = SampledStates([])
    with suppress(UnsupportedError):
        exploration = BuiltinEngine(tolerant=True).begin(process, run.watch.pulse)
        with closing(exploration):
            _explore(exploration, run.watch.pulse)
            found = _spread_over(exploration, prepared.sampler.exploration)
            if exploration.trouble is None:
                return found
    if run.tools is not None:
        with suppress(ToolError, UndefinedConditionError, UnsupportedError):
            return _on_toolset(process, run.tools, found, run.watch.pulse)
    return found


def _explore(exploration: Exploration, pulse: Pulse) -> None:
    """A diverse order fires many summands early; breadth first is faster at finding the end."""
    for _ in range(_MOST_STRETCHES):
        if exploration.advance(_STRETCH, pulse, diversify=True) or exploration.expanded > _STATES:
            break
    exploration.advance(_STRETCH, pulse)


def _spread_over(exploration: Exploration, earlier: Exploration | None) -> SampledStates:
    """The run's own sample may have come further, so its witnesses count too."""
    witnesses = dict.fromkeys(
        source.valuation(state)
        for source in filter(None, [exploration, earlier])
        for state, _ in with_steps(source, [0, *source.witnesses])
    )
    count = exploration.states
    others = range(count) if count <= _STATES else evenly(count, _STATES)
    states = witnesses | dict.fromkeys(map(exploration.valuation, others))
    found = SampledStates(list(states), len(witnesses))
    is_defined = not any(UNDEFINED in label for label in exploration.labels)
    if not exploration.complete or exploration.trouble is not None or not is_defined:
        return found
    seconds = seconds_for(exploration.process, exploration)
    return found._replace(total=count, toolset_seconds=seconds)


def _on_toolset(
    process: LinearProcess, tools: ToolsetEngine, found: SampledStates, pulse: Pulse
) -> SampledStates:
    """lps2lts does not say which summands fire, so it only adds to the states that were found."""
    sample = tools.sample(process, Budget(4 * _STATES, None, budgets.SAMPLE_SECONDS), pulse)
    columns = [sample.column(position, 1) for position in range(len(process.parameters))]
    more = [
        tuple(values[column[state]] for values, column in columns)
        for state in evenly(sample.states, _STATES)
    ]
    states = list(dict.fromkeys([*found.states[: found.witnesses], *more]))
    return SampledStates(states, found.witnesses, None if sample.whole is None else sample.states)
