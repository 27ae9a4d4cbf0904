"""The two sides of a comparison: hiding their actions, reducing them, and matching their labels."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import NamedTuple

from mcrl2_cleave.compare.alphabet import Label, label_text, name_of_action
from mcrl2_cleave.compare.report import SideReport
from mcrl2_cleave.formats.aut import in_label_order
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.jobs.invariants import reduce_with_invariants
from mcrl2_cleave.jobs.models import AutFile, GivenModel, steps_of
from mcrl2_cleave.jobs.resources import JobSetup
from mcrl2_cleave.lps.bound_names import one_spelling
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.goal import Goal
from mcrl2_cleave.reduce.prepare.model import prepare
from mcrl2_cleave.reduce.prepare.observer import Hiding, hiding, observed, renumbered
from mcrl2_cleave.reduce.report import size_of

_log = logging.getLogger(__name__)


class Side(NamedTuple):
    """One of the two models that are compared."""

    name: str
    model: GivenModel

    @property
    def actions(self) -> list[str]:
        """The names that it declares; for an .aut, those that occur."""
        return list(dict.fromkeys(name_of_action(a.name) for a in self.model.action_labels))


class ReducedSides(NamedTuple):
    """Both reduced systems, with one numbering of their labels."""

    left: Lts
    right: Lts
    labels: tuple[Label, ...]


def hidden_names(
    sides: Sequence[Side], tau: Sequence[str], keep: Sequence[str] | None
) -> frozenset[str]:
    """A name must be known to one side at least."""
    known = [name for side in sides for name in side.actions]
    if any(isinstance(side.model, AutFile) for side in sides):
        # Nothing is declared in an .aut, so an action that is not there may just never happen.
        absent = [name for name in dict.fromkeys([*tau, *(keep or ())]) if name not in known]
        if absent:
            _log.warning("neither side has the action %s", " or ".join(absent))
        known += absent
    return hiding(known, tau, keep).names


def warn_of_declarations(left: Side, right: Side, hidden: frozenset[str]) -> None:
    for side, other in ((left, right), (right, left)):
        known = {*hidden, *other.actions}
        if own := [name for name in side.actions if name not in known]:
            verb = "has" if isinstance(side.model, AutFile) else "declares"
            used = {name_of_action(a.label.name) for step in steps_of(side.model) for a in step}
            hint = "hide what is internal with --tau or --keep"
            if used.isdisjoint(own):
                hint = "none of its steps shows that"
            _log.warning("only %s %s %s; %s", side.name, verb, ", ".join(own), hint)
    typed = [side.model for side in (left, right) if not isinstance(side.model, AutFile)]
    declarations = dict.fromkeys(label for model in typed for label in model.action_labels)
    shapes = [(name, len(sorts)) for name, sorts in declarations if name not in hidden]
    if overloaded := dict.fromkeys(shape[0] for shape in shapes if shapes.count(shape) > 1):
        _log.warning(
            "there are several sorts for %s; labels that read the same count as the same",
            ", ".join(overloaded),
        )


def reduce_side(
    side: Side, hidden: frozenset[str], modulo: Equivalence, cut: Cut, setup: JobSetup
) -> tuple[StateSpace, SideReport]:
    model, run = side.model, setup.run
    names = (label.name for label in model.action_labels)
    observer = Hiding(frozenset(name for name in names if name_of_action(name) in hidden))
    if not isinstance(model, LinearProcess):
        run.watch.stage(f"minimising {side.name}")
        lts, labels = observed(model.space, observer)
        least = run.minimiser.minimise(lts, modulo, run.watch.pulse)
        report = SideReport(name=side.name, peak_states=lts.states, reduced=size_of(least))
        return StateSpace(least, labels), report
    prepared = prepare(model, cut, run, setup.registry).observed_by(observer)
    reduction = reduce_with_invariants(prepared, Goal(modulo, last=True))
    assert reduction.space is not None
    components = reduction.components
    built = [reduction.product, *(group.product for group in reduction.groups)]
    explorers = [reduction.explorer, *(component.engine for component in components)]
    return reduction.space, SideReport(
        name=side.name,
        components=len(components),
        explorers=tuple(dict.fromkeys(filter(None, explorers))),
        checked_states=reduction.checked_states + sum(c.checked_states for c in components),
        peak_states=max([size.states for size in built] + [c.states for c in components]),
        reduced=reduction.result,
    )


def with_shared_labels(left: StateSpace, right: StateSpace) -> ReducedSides:
    """Labels are the same if they read the same, as for ltscompare on two .aut files."""
    numbers, labels = renumbered(
        in_label_order(show_multi_action([action]) for action in label)
        for label in one_spelling([*left.labels, *right.labels])
    )
    images = [[number] for number in numbers]
    reduced = ReducedSides(
        left.lts.relabel(images[: len(left.labels)]),
        right.lts.relabel(images[len(left.labels) :]),
        labels,
    )
    _warn_of_spaces(reduced)
    return reduced


def _warn_of_spaces(reduced: ReducedSides) -> None:
    squeezed: dict[str, str] = {}
    for text in map(label_text, reduced.labels):
        if (first := squeezed.setdefault("".join(text.split()), text)) != text:
            _log.warning("the labels %r and %r differ, though only in their spaces", first, text)
            return
