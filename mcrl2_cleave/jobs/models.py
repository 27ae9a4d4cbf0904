"""A model as `check` and `compare` take it: a linear process, or a state space."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.formats.aut import actions_of, read_aut
from mcrl2_cleave.formats.kinds import identified
from mcrl2_cleave.formats.lts import LtsFile, read_lts
from mcrl2_cleave.formats.term_decoder import timed
from mcrl2_cleave.jobs.loading import Source, load_process, name_of, opened
from mcrl2_cleave.jobs.resources import JobSetup
from mcrl2_cleave.lps.specification import (
    Action,
    ActionLabel,
    DataSpecification,
    LinearProcess,
    MultiAction,
    ordered,
)
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.prepare.observer import Hiding, observed


class AutFile(LtsFile):
    """Declares nothing, so the whole text of each action that occurs stands as a name."""

    __slots__ = ()


GivenModel = LinearProcess | LtsFile


def load_model(source: Source, setup: JobSetup) -> GivenModel:
    name, watch = name_of(source), setup.run.watch
    watch.stage(f"reading {name}")
    with opened(source) as raw:
        stream, kind = identified(raw, name)
        if kind == "process":
            return load_process(stream, setup)
        if kind == "aut":
            lts, labels = read_aut(stream, name, watch.pulse)
            return with_bare_actions(lts, list(map(actions_of, labels)))
        file = read_lts(stream, name, pulse=watch.pulse)
    # Tools that make an .lts of their own do not always declare what they use.
    declared = dict.fromkeys([*file.action_labels, *_used(file.space)])
    return file._replace(action_labels=tuple(declared))


def with_declarations(aut: AutFile, name: str, lps: Source, setup: JobSetup) -> LtsFile:
    """The same state space, with its labels read by the declarations of a process."""
    from mcrl2_cleave.formats.text.actions import read_actions

    process, texts = load_process(lps, setup), [label.name for label in aut.action_labels]
    evaluator = Evaluator(process.data, Meter())

    def normal_form(term: Term) -> Term:
        with suppress(UnsupportedError):
            return evaluator.speller.term(evaluator.value(term), term.sort)
        return term

    typed = {}
    for text, action in zip(texts, read_actions(texts, name, process, name_of(lps)), strict=True):
        setup.run.watch.pulse(0, 0)
        typed[text] = Action(action.label, tuple(map(normal_form, action.arguments)))
    labels = (ordered(typed[action.label.name] for action in label) for label in aut.space.labels)
    # Two spellings of one value become one label.
    space = observed(StateSpace(aut.space.lts, tuple(labels)), Hiding())
    return LtsFile(space, process.data, (), process.action_labels)


def as_multi_actions(aut: AutFile, name: str) -> AutFile:
    """For a property, a label is no mere text: spaces round its actions do not count."""
    labels = [[action.label.name.strip() for action in label] for label in aut.space.labels]
    # A time follows the last bracket. Internal names start with the same sign.
    if any("@" in action[1:].rpartition(")")[2] for label in labels for action in label):
        raise timed(name)
    stripped = with_bare_actions(aut.space.lts, labels)
    return stripped._replace(space=observed(stripped.space, Hiding()))


def steps_of(model: GivenModel) -> Sequence[MultiAction]:
    """The multi-action of each summand, or each label."""
    if isinstance(model, LinearProcess):
        return [summand.actions for summand in model.summands]
    return model.space.labels


def with_bare_actions(lts: Lts, labels: Sequence[Sequence[str]]) -> AutFile:
    typed = tuple(ordered(Action(ActionLabel(text)) for text in label) for label in labels)
    space = StateSpace(lts, typed)
    return AutFile(space, DataSpecification(), (), _used(space))


def _used(space: StateSpace) -> tuple[ActionLabel, ...]:
    return tuple(dict.fromkeys(action.label for label in space.labels for action in label))
