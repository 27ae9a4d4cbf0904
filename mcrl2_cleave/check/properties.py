"""The questions that can be asked about a process."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.toolset.solving import Problem, Solver
from mcrl2_cleave.errors import InputError, ToolError, unknown
from mcrl2_cleave.logic.formula import Formula, absence, deadlock_freedom
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

_log = logging.getLogger(__name__)

NO_DEADLOCK = "no-deadlock"

Path = list[tuple[int, int]]
"""The label number and the target of each step from the initial state."""


class Property(NamedTuple):
    name: str
    formula: Formula | None
    """None if only the toolset can read it."""
    data: DataSpecification
    text: str | None = None
    """What the toolset is to solve. Without it, a search for a refuting path decides."""
    spot: Callable[[Exploration], Path | None] | None = None
    """Finds a refuting path among the steps that an exploration has met so far."""


def no_deadlock(process: LinearProcess) -> Property:
    def spot(exploration: Exploration) -> Path | None:
        state = exploration.deadlock
        return None if state is None else exploration.path_to(state)

    return Property(NO_DEADLOCK, deadlock_freedom(), process.data, spot=spot)


def action_property_name(names: Sequence[str]) -> str:
    return f"no-action:{','.join(names)}"


def no_action(names: Sequence[str], process: LinearProcess) -> Property:
    """None of these names occurs in any step, alone or in a multi-action."""
    known = list(dict.fromkeys(label.name for label in process.action_labels))
    for name in names:
        if name not in known:
            raise unknown("action", name, known)
    forbidden = frozenset(names)

    def spot(exploration: Exploration) -> Path | None:
        for label in exploration.labels:
            if any(action.label.name in forbidden for action in label):
                return exploration.path_to_label(label)
        return None

    return Property(action_property_name(names), absence(forbidden), process.data, spot=spot)


def from_text(
    name: str, text: str, source: str, process: LinearProcess, solver: Solver | None, pulse: Pulse
) -> Property:
    """The toolset has the last word on what a formula is, so it may take one that we cannot."""
    from mcrl2_cleave.logic.reading import read_formula

    try:
        formula, data, spelt = read_formula(text, source, process)
    except InputError as error:
        if solver is None:
            raise
        nothing = StateSpace(Lts(1, ()), ((),))
        try:
            solver.vet(Problem(nothing, process.data, process.action_labels, text), pulse)
        except ToolError:
            raise error from None
        _log.warning("only lts2pbes can read %s, so nothing is hidden for it: %s", name, error)
        return Property(name, None, process.data, text)
    if solver is None:
        raise ToolError(
            "formulas need lts2pbes and pbessolve, and the mCRL2 tools were not found; "
            "install them from https://www.mcrl2.org, or give --mcrl2-path"
        )
    solver.require()
    return Property(name, formula, data, spelt)
