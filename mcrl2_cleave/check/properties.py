"""The questions that can be asked about a process."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.toolset.solving import Problem, Solver
from mcrl2_cleave.errors import InputError, ToolError, unknown
from mcrl2_cleave.formats.text.syntax import Source
from mcrl2_cleave.logic.formula import Formula, Quantifier, absence, deadlock_freedom, subformulas
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.narrowing import narrowed
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

_log = logging.getLogger(__name__)

Path = list[tuple[int, int]]
"""The label number and the target of each step from the initial state."""


class Question(NamedTuple):
    """A property as it was asked: a formula, else that no action occurs, else no deadlock."""

    name: str
    actions: tuple[str, ...] = ()
    file: Source | None = None


class Property(NamedTuple):
    name: str
    formula: Formula | None
    """None if only the toolset can read it."""
    data: DataSpecification
    text: str | None = None
    """What the toolset is to solve. Without it, a search for a refuting path decides."""
    flatten: bool = False
    """As for a `Problem`."""
    spot: Callable[[Exploration], Path | None] | None = None
    """Finds a refuting path among the steps that an exploration has met so far."""


def deadlock_question() -> Question:
    return Question("no-deadlock")


def action_question(names: Sequence[str]) -> Question:
    return Question(f"no-action:{','.join(names)}", tuple(names))


def posed(
    question: Question, process: LinearProcess, solver: Solver | None, pulse: Pulse
) -> Property:
    """Raises `InputError` for a mistake in it, and `ToolError` if the tools for it are absent."""
    if question.file is not None:
        return _from_file(question.name, question.file, process, solver, pulse)
    if not question.actions:
        return Property(question.name, deadlock_freedom(), process.data, spot=_path_to_deadlock)
    known = list(dict.fromkeys(label.name for label in process.action_labels))
    for name in question.actions:
        if name not in known:
            raise unknown("action", name, known)
    names = frozenset(question.actions)
    return Property(question.name, absence(names), process.data, spot=partial(_path_to_any, names))


def _path_to_deadlock(exploration: Exploration) -> Path | None:
    state = exploration.deadlock
    return None if state is None else exploration.path_to(state)


def _path_to_any(names: frozenset[str], exploration: Exploration) -> Path | None:
    for label in exploration.labels:
        if any(action.label.name in names for action in label):
            return exploration.path_to_label(label)
    return None


def _from_file(
    name: str, file: Source, process: LinearProcess, solver: Solver | None, pulse: Pulse
) -> Property:
    """The toolset has the last word on what a formula is, so it may take one that we cannot."""
    from mcrl2_cleave.logic.reading import read_formula

    try:
        formula, data, spelt = read_formula(file.text, file.name, process)
    except InputError as error:
        if solver is None:
            raise
        nothing = StateSpace(Lts(1, ()), ((),))
        try:
            solver.vet(Problem(nothing, process.data, process.action_labels, file.text), pulse)
        except ToolError:
            raise error from None
        _log.warning("only lts2pbes can read %s, so nothing is hidden for it: %s", name, error)
        return Property(name, None, process.data, file.text)
    if solver is None:
        raise ToolError(
            "formulas need lts2pbes and pbessolve, and the mCRL2 tools were not found; "
            "install them from https://www.mcrl2.org, or give --mcrl2-path"
        )
    solver.require()
    matcher = Matcher(data, evaluating=False)
    # An equation of its own under a quantifier over an infinite sort could not be solved.
    quantifiers = [part for part in subformulas(formula) if isinstance(part, Quantifier)]
    flatten = all(matcher.signature.elements(v.sort) for q in quantifiers for v in q.variables)
    return Property(name, narrowed(formula, matcher), data, spelt, flatten)
