"""A model as `check` and `compare` take it: a linear process, or a state space."""

from __future__ import annotations

from collections.abc import Sequence

from mcrl2_cleave.formats.aut import actions_of, read_aut
from mcrl2_cleave.formats.kinds import identified
from mcrl2_cleave.formats.lts import LtsFile, read_lts
from mcrl2_cleave.jobs.loading import Source, load_process, name_of, opened
from mcrl2_cleave.jobs.resources import Workbench
from mcrl2_cleave.lps.specification import (
    Action,
    ActionLabel,
    DataSpecification,
    LinearProcess,
    MultiAction,
    ordered,
)
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts


class AutFile(LtsFile):
    """Declares nothing, so the whole text of each action that occurs stands as a name."""

    __slots__ = ()


GivenModel = LinearProcess | LtsFile


def load_model(source: Source, bench: Workbench) -> GivenModel:
    name, watch = name_of(source), bench.run.watch
    watch.stage(f"reading {name}")
    with opened(source) as raw:
        stream, kind = identified(raw, name)
        if kind == "process":
            return load_process(stream, bench)
        if kind == "aut":
            lts, labels = read_aut(stream, name, watch.pulse)
            return with_bare_actions(lts, list(map(actions_of, labels)))
        file = read_lts(stream, name, pulse=watch.pulse)
    # Tools that make an .lts of their own do not always declare what they use.
    declared = dict.fromkeys([*file.action_labels, *_used(file.space)])
    return file._replace(action_labels=tuple(declared))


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
