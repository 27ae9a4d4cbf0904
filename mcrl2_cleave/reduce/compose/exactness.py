"""Composing until the product reaches no escape, and is therefore exact."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Protocol

from mcrl2_cleave.engines.interface import UNDEFINED
from mcrl2_cleave.errors import NoCutError
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.network import Network
from mcrl2_cleave.lts.product import Product
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce.bound.invariants import BrokenInvariantError
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.choosing import close_given
from mcrl2_cleave.reduce.close.interfaces import CrowdedError, Escape, Outcome
from mcrl2_cleave.reduce.compose.order import compose
from mcrl2_cleave.reduce.compose.resuming import Composed, kept_product
from mcrl2_cleave.reduce.report import size_of
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.sampling import Sampler

_log = logging.getLogger(__name__)

_TRANSITIONS_PER_WRITE = 2**20
_PROBED_STATES = 2**18
_CHEAP_LEVELS = 3
_REFINEMENTS_PER_LEVEL = 8


class Writer(Protocol):
    def add(self, triples: bytes) -> None: ...
    def finish(self, states: int) -> None: ...


Sink = Callable[[Sequence[MultiAction]], AbstractContextManager[Writer]]
"""Opens a file for transitions with these labels, which appears only if the block ends well."""


class _EscapedError(Exception):
    def __init__(self, labels: set[int]) -> None:
        self.labels = labels


def exact_product(
    learner: Learner,
    level: int,
    sampler: Sampler,
    run: Run,
    equivalence: Equivalence,
    *,
    keep: bool,
    sink: Sink | None = None,
) -> tuple[Composed, tuple[MultiAction, ...]]:
    """The product of a learner whose interfaces are closed at this level, and its labels."""
    refinements = 0
    while True:
        outcomes: list[Outcome] = []
        try:
            if run.confirming is not None and learner.interfaces.ranges.groups:
                # Most wrong guesses show early, and are cheaper to mend before the tools run.
                network, outcomes = learner.interfaces.network()
                _probe(network, _escapes(outcomes), run)
            confirm(learner, level, run)
            run.watch.stage("joining the labels")
            network, outcomes = learner.interfaces.network()
            escapes = _escapes(outcomes)
            labels = tuple(() if isinstance(outcome, Escape) else outcome for outcome in outcomes)
            opener = None if sink is None else partial(sink, labels)
            work = partial(_product, network, escapes, run, equivalence, keep, opener)
            if run.store is None or sink is not None:
                return work(), labels
            return kept_product(run.store, network, (escapes, equivalence, keep), work), labels
        except _EscapedError as escaped:
            reached = [outcomes[label] for label in sorted(escaped.labels)]
        # A larger sample finds many values at once, and in the end all of them.
        refinements += 1
        level += level < _CHEAP_LEVELS or refinements % _REFINEMENTS_PER_LEVEL == 0
        _refine(learner, reached, sampler, level)
        level = close_given(learner, sampler, run, level)


def _escapes(outcomes: list[Outcome]) -> list[int]:
    return [label for label, outcome in enumerate(outcomes) if isinstance(outcome, Escape)]


def _probe(network: Network, escapes: list[int], run: Run) -> None:
    product = network.product(escapes=escapes, keep=False, threads=run.threads)
    product.run(_PROBED_STATES, None, run.watch.pulse)
    if product.escaped:
        raise _EscapedError(product.escaped)


def _product(
    network: Network,
    escapes: list[int],
    run: Run,
    equivalence: Equivalence,
    keep: bool,
    open_writer: Callable[[], AbstractContextManager[Writer]] | None,
) -> Composed:
    network, product, minimised, groups = compose(network, escapes, run, equivalence, keep=keep)
    run.watch.stage("composing")
    if open_writer is None or product.escaped:
        complete(product, None, run.watch.pulse)
    else:
        product = network.product(escapes=escapes, threads=run.threads)
        with open_writer() as writer:
            complete(product, writer, run.watch.pulse)
    size = size_of(product)
    return Composed(product.take() if keep else None, size, minimised, groups)


def complete(product: Product, writer: Writer | None, pulse: Pulse) -> None:
    """Run a product to its end. A writer takes the transitions as they come."""
    done = False
    while not done and not product.escaped:
        most = None if writer is None else product.transitions + _TRANSITIONS_PER_WRITE
        done = product.run(None, most, pulse)
        if writer is not None:
            writer.add(product.drain())
    if product.escaped:
        raise _EscapedError(product.escaped)
    if writer is not None:
        writer.finish(product.states)


def confirm(learner: Learner, level: int, run: Run) -> None:
    """Have the run's own engine explore each component that it does not reject."""
    if run.confirming is None:
        return
    components = [
        k
        for k, space in learner.interfaces.spaces.items()
        if learner.engines[k] != run.engine.name
        and not any(UNDEFINED in label for label in space.labels)
    ]
    run.watch.stage("exploring the components")
    try:
        learner.redo(run.confirming, components, level, run.watch.pulse)
    except CrowdedError as error:
        raise NoCutError(f"{learner.describe(error.components)} does not close: {error}") from None


def _refine(learner: Learner, reached: list[Outcome], sampler: Sampler, level: int) -> None:
    escapes = [outcome for outcome in reached if isinstance(outcome, Escape)]
    outside = [value for e in escapes if e.kind == "outside" for value in e.values]
    if learner.widen(outside, sampler.at(level)):
        _log.debug("the product left the guessed ranges; widening them")
        return
    for escape in escapes:
        if escape.kind == "undefined":
            _log.debug("the product reached an undefined condition")
            if learner.merge(escape.components):
                return
            raise NoCutError(
                f"a condition of {learner.describe(escape.components)} may be neither true nor "
                "false in a reachable state"
            )
    if learner.invariant.condition is TRUE:
        raise NoCutError("the engines spell a value in ways that cannot be matched")
    raise BrokenInvariantError(escapes[0].values)
