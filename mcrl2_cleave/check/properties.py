"""The questions that can be asked about a model."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.toolset.solving import ModelCheckingProblem, ToolsetSolver
from mcrl2_cleave.errors import InputError, ToolError, unknown
from mcrl2_cleave.formats.lts import LtsFile
from mcrl2_cleave.formats.text.syntax import SourceText
from mcrl2_cleave.logic.formula import Formula, absence, deadlock_freedom
from mcrl2_cleave.logic.places import Place, without_comments
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

_log = logging.getLogger(__name__)

_TIMED_OR_QUANTITATIVE = re.compile(r"@|(?<![\w'])(delay|yaled|inf|sup|sum)(?![\w'])")
_DEFINES_DATA = re.compile(r"(?<![\w'])(cons|eqn)(?![\w'])")
_NO_TAU = (
    "tau is no action name, but the lack of one; to check that there is no internal step, "
    "use the formula [true* . tau]false"
)


class Question(NamedTuple):
    """A property as it was asked: a formula, else that no action occurs, else no deadlock."""

    name: str
    actions: tuple[str, ...] = ()
    file: SourceText | None = None
    warns: bool = True
    """Whether to warn if the formula names an action that never happens."""


class Property(NamedTuple):
    """A question with its formula, read against the declarations of one model."""

    question: Question
    formula: Formula | None
    """None if only the toolset can read it."""
    data: DataSpecification
    """That of the model, and what the formula's file adds to it."""
    text: str | None = None
    """The formula as the toolset gets it."""
    places: Mapping[Formula, list[Place]] = {}
    find_refutation: Callable[[Exploration], list[tuple[int, int]] | None] | None = None
    """Finds a refuting path at no cost, among the steps that an exploration has met so far."""

    @property
    def name(self) -> str:
        return self.question.name

    @property
    def may_change_the_model(self) -> bool:
        """Whether it is unread and has data of its own, so that no state space can be trusted."""
        unread = self.text if self.formula is None else None
        return unread is not None and bool(_DEFINES_DATA.search(without_comments(unread)))


def deadlock_question() -> Question:
    return Question("no-deadlock")


def action_question(names: Sequence[str]) -> Question:
    return Question(f"no-action:{','.join(names)}", tuple(names))


def posed(
    question: Question, model: LinearProcess | LtsFile, solver: ToolsetSolver | None, pulse: Pulse
) -> Property:
    """Raises `InputError` for a mistake in it."""
    if question.file is not None:
        return _from_file(question, question.file, model, solver, pulse)
    if not question.actions:
        text = "[true*]<true>true"
        return Property(
            question, deadlock_freedom(), model.data, text, find_refutation=_path_to_deadlock
        )
    known = list(dict.fromkeys(label.name for label in model.action_labels))
    for name in question.actions:
        if name not in known:
            raise InputError(_NO_TAU) if name == "tau" else unknown("action", name, known)
    names = frozenset(question.actions)
    return Property(
        question, absence(names), model.data, find_refutation=partial(_path_to_any, names)
    )


def _path_to_deadlock(exploration: Exploration) -> list[tuple[int, int]] | None:
    state = exploration.deadlock
    return None if state is None else exploration.path_to(state)


def _path_to_any(names: frozenset[str], exploration: Exploration) -> list[tuple[int, int]] | None:
    for label in exploration.labels:
        if any(action.label.name in names for action in label):
            return exploration.path_to_label(label)
    return None


def _from_file(
    question: Question,
    file: SourceText,
    model: LinearProcess | LtsFile,
    solver: ToolsetSolver | None,
    pulse: Pulse,
) -> Property:
    """The toolset has the last word on what a formula is, so it may take one that we cannot."""
    from mcrl2_cleave.logic.reading import read_formula

    try:
        formula, data, spelt, places = read_formula(file.text, file.name, model)
    except InputError as error:
        # lts2pbes takes a timed formula too, but a state space has lost what that is about.
        if solver is None or _TIMED_OR_QUANTITATIVE.search(without_comments(file.text)):
            raise
        nothing = StateSpace(Lts(1, ()), ((),))
        try:
            solver.vet(
                ModelCheckingProblem(nothing, model.data, model.action_labels, file.text), pulse
            )
        except ToolError:
            raise error from None
        name = question.name
        _log.warning("only lts2pbes can read %s, so nothing is hidden for it: %s", name, error)
        return Property(question, None, model.data, file.text)
    return Property(question, formula, data, spelt, places)
