"""Traces in the terms of the model, and checking that one is a trace of the original process."""

from __future__ import annotations

from contextlib import closing
from typing import NamedTuple

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.probe import Step, Valuation
from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.lps.bound_names import canonical_label, canonical_term
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce.authority.spot_check import Spread
from mcrl2_cleave.reduce.authority.step_comparison import DisagreementError

# The run's own limit on the time for evidence ends lps2lts long before this does.
_SECONDS_TO_CONFIRM = 86_400.0
# Its effort is quadratic in these, so of a longer trace it gets every so-manieth state.
_MOST_STATES_CONFIRMED = 500


class ReplayError(CleaveError):
    """A trace that was found does not stand up."""


class Trace(NamedTuple):
    labels: tuple[MultiAction, ...]
    loop: int | None
    states: tuple[Valuation, ...] | None
    """One more than there are labels; None if the model has no parameters to show."""


def replay(trace: Trace, process: LinearProcess, tools: ToolsetEngine | None, pulse: Pulse) -> None:
    """Take its steps anew. lps2lts must give each state the same ones, also those not taken."""
    assert trace.states is not None
    states = list(map(_canonical, trace.states))
    if trace.loop is not None and states[trace.loop] != states[-1]:
        raise ReplayError("the cycle does not return to its first state")
    passed: dict[Valuation, set[Step]] = {}
    with closing(BuiltinEngine().begin(process)) as exploration:
        state: int | None = 0 if _canonical(exploration.valuation(0)) == states[0] else None
        for index in range(len(states)):
            if state is None:
                raise ReplayError("the trace cannot be replayed on the original process")
            pulse(index, 0)
            numbered = exploration.successors(state)
            if exploration.trouble is not None:
                raise exploration.trouble
            labels = exploration.labels
            steps = {(labels[label], exploration.valuation(to)): to for label, to in numbered}
            passed[exploration.valuation(state)] = set(steps)
            if index < len(trace.labels):
                known = {(canonical_label(a), _canonical(to)): n for (a, to), n in steps.items()}
                state = known.get((canonical_label(trace.labels[index]), states[index + 1]))
    if tools is not None:
        listed = list(passed.items())
        spread = [*listed[: -1 : 1 + len(listed) // _MOST_STATES_CONFIRMED], listed[-1]]
        try:
            Spread(process, spread).check(tools, _SECONDS_TO_CONFIRM, pulse)
        except DisagreementError as error:
            raise ReplayError(
                f"lps2lts and the built-in engine disagree on the steps along the trace: {error}"
            ) from None


def _canonical(valuation: Valuation) -> Valuation:
    return tuple(map(canonical_term, valuation))
