"""The `reduce` job for an input that is a state space already."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import IO, NamedTuple

from mcrl2_cleave.engines.toolset.equivalences import TargetEquivalence
from mcrl2_cleave.formats.aut import actions_of, read_aut
from mcrl2_cleave.formats.kinds import Kind
from mcrl2_cleave.formats.lts import read_lts
from mcrl2_cleave.jobs.loading import name_of
from mcrl2_cleave.jobs.saving import Output
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.prepare.observer import hiding, observed
from mcrl2_cleave.reduce.report import ReductionReport, size_of
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.split.wired_network import TEXT

_log = logging.getLogger(__name__)


class GivenStateSpace(NamedTuple):
    """A state space with its actions hidden, and how to write one that has the same labels."""

    lts: Lts
    write: Callable[[Lts], None] | None


def read_given(
    stream: IO[bytes],
    kind: Kind,
    place: Output | None,
    tau: Sequence[str],
    keep: Sequence[str] | None,
    pulse: Pulse,
) -> GivenStateSpace:
    read = _read_typed if kind == "lts" else _read_text
    return read(stream, place, tau, keep, pulse)


def minimise_given(
    given: GivenStateSpace, modulo: TargetEquivalence, run: Run, *, minimise: bool, verify: bool
) -> ReductionReport:
    result, pulse, verified = given.lts, run.watch.pulse, None
    if minimise:
        run.watch.stage("minimising")
        result = modulo.finished(run.minimiser.minimise(result, modulo.own, pulse), pulse)
    if verify:
        run.watch.stage("comparing with the input")
        verified = (modulo.tools or run.verifier).compare(
            result, given.lts, modulo.for_tools, pulse
        )
    if given.write is not None and verified is not False:
        run.watch.stage("writing the result")
        given.write(result)
    return ReductionReport(
        engine=run.engine.name,
        equivalence=modulo.name,
        strategy="monolithic",
        heuristic=None,
        reason="the input is a state space",
        components=(),
        groups=(),
        product=size_of(given.lts),
        result=size_of(result),
        peak_states=given.lts.states,
        verified=verified,
        seconds=round(run.watch.seconds, 3),
        parameters=(),
        summands=(),
        minimiser=run.minimiser.name if minimise else None,
    )


def _read_typed(
    stream: IO[bytes],
    place: Output | None,
    tau: Sequence[str],
    keep: Sequence[str] | None,
    pulse: Pulse,
) -> GivenStateSpace:
    space, data, _, declared, _ = read_lts(stream, name_of(stream), pulse=pulse)
    # Tools that make an .lts of their own do not always declare what they use.
    used = [action.label for label in space.labels for action in label]
    declared = tuple(dict.fromkeys([*declared, *used]))
    lts, labels = observed(space, hiding([label.name for label in declared], tau, keep))
    if place is None:
        return GivenStateSpace(lts, None)
    return GivenStateSpace(
        lts, lambda result: place.write(StateSpace(result, labels), data, declared, pulse)
    )


def _read_text(
    stream: IO[bytes],
    place: Output | None,
    tau: Sequence[str],
    keep: Sequence[str] | None,
    pulse: Pulse,
) -> GivenStateSpace:
    lts, spellings = read_aut(stream, name_of(stream), pulse)
    labels = [[(TEXT.parts(a)[0], a) for a in actions_of(spelling)] for spelling in spellings]
    used = [name for label in labels for name, _ in label]
    # Nothing is declared in an .aut, so an action that is not there may just never happen.
    named = [*tau, *(keep or ())]
    if absent := [name for name in dict.fromkeys(named) if name not in used]:
        _log.warning("no label of %s has the action %s", name_of(stream), " or ".join(absent))
    hidden = hiding(dict.fromkeys([*used, *named]), tau, keep).names
    numbers: dict[tuple[str, ...], int] = {(): 0}
    seen = [TEXT.order(action for name, action in label if name not in hidden) for label in labels]
    images = [[numbers.setdefault(label, len(numbers))] for label in seen]
    if len(numbers) < len(labels):
        lts = lts.relabel(images)
    if place is None:
        return GivenStateSpace(lts, None)
    place.check_text(list(numbers))
    return GivenStateSpace(lts, partial(place.write_text, labels=list(numbers), pulse=pulse))
