"""Composing until the product reaches no escape, and is therefore exact."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from functools import partial

from mcrl2_cleave.engines.interface import is_defined
from mcrl2_cleave.errors import NoCutError
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.reduce.bound.invariants import BrokenInvariantError
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.close.interfaces import Escape, Outcome
from mcrl2_cleave.reduce.compose.context import QuotientSettings
from mcrl2_cleave.reduce.compose.memo import Memo
from mcrl2_cleave.reduce.compose.order import CompositionOrder, CompositionProgress, RegroupedError
from mcrl2_cleave.reduce.compose.product import EscapedError, TransitionWriter
from mcrl2_cleave.reduce.compose.stored_product import ComposedProduct, kept_product
from mcrl2_cleave.reduce.prepare.observer import Observer, renumbered, seen, strong_labels
from mcrl2_cleave.reduce.report import Size
from mcrl2_cleave.reduce.run import Run

_log = logging.getLogger(__name__)

Labels = tuple[MultiAction, ...]
Sink = Callable[[Sequence[MultiAction]], AbstractContextManager[TransitionWriter]]
"""Opens a file for transitions with these labels, which appears only if the block ends well."""


class Composer:
    """Composes a cut's components, and has the learner widen its guesses after each escape."""

    def __init__(
        self, learner: Learner, run: Run, equivalence: Equivalence, observer: Observer
    ) -> None:
        self.progress = CompositionProgress()
        self._learner, self._run = learner, run
        self._equivalence, self._observer = equivalence, observer
        self._was_promising = False

    def is_promising(self) -> bool:
        """Whether its groups have shed orders of magnitude, as they will again after an escape."""
        return self._was_promising or self.progress.is_promising()

    def exact_product(
        self, *, keep: bool, sink: Sink | None = None, closed: Callable[[], None] = lambda: None
    ) -> tuple[ComposedProduct, Labels]:
        """The product and its labels. Without `keep` it goes to the sink, or is only counted.

        `closed` is called whenever the components are ready to be composed.
        """
        learner, run, memo = self._learner, self._run, None
        while True:
            learner.close()
            if not run.checks_builtin:
                confirm(learner, run)
            closed()
            self.progress = CompositionProgress(learner.sampled_states())
            network, outcomes = self._observed(*learner.interfaces.network())
            escapes = [label for label, what in enumerate(outcomes) if isinstance(what, Escape)]
            labels = tuple(() if isinstance(what, Escape) else what for what in outcomes)
            strong = strong_labels(labels, self._observer, self._equivalence)
            memo = Memo(memo) if escapes or memo else None
            quotient = QuotientSettings(run.minimiser, self._equivalence, strong, memo)
            opener = sink and partial(sink, labels)
            work = partial(self._product, network, escapes, quotient, keep, opener)
            settings = (escapes, self._equivalence, keep, *sorted(strong))
            try:
                if run.store is None or sink is not None:
                    return work(), labels
                return kept_product(run.store, network, settings, work), labels
            except EscapedError as escaped:
                reached = [outcomes[label] for label in sorted(escaped.labels)]
            self._was_promising, self.progress = self.is_promising(), CompositionProgress()
            _mend(learner, [outcome for outcome in reached if isinstance(outcome, Escape)])

    def _observed(self, network: Network, outcomes: list[Outcome]) -> tuple[Network, list[Outcome]]:
        """With one result label for all that the observer cannot tell apart."""
        labels = seen([() if isinstance(o, Escape) else o for o in outcomes], self._observer)
        shown = [o if isinstance(o, Escape) else a for o, a in zip(outcomes, labels, strict=True)]
        images, distinct = renumbered(shown)
        if len(distinct) < len(outcomes):
            vectors = dict.fromkeys((images[result], parts) for result, parts in network.vectors)
            network = network._replace(vectors=tuple(vectors))
        return network, list(distinct)

    def _product(
        self,
        network: Network,
        escapes: list[int],
        quotient: QuotientSettings,
        keep: bool,
        open_writer: Callable[[], AbstractContextManager[TransitionWriter]] | None,
    ) -> ComposedProduct:
        order = CompositionOrder(network, escapes, self._run, quotient, self.progress)
        while True:
            with suppress(RegroupedError), ExitStack() as stack:
                writer = None
                if open_writer is not None:
                    # Small products are often given up, so the file waits until they are past.
                    with closing(order.flat_product(keep=False)) as product:
                        order.advance(product, while_small=True)
                    writer = stack.enter_context(open_writer())
                product = order.flat_product(keep=keep or writer is not None)
                order.advance(stack.enter_context(closing(product)), writer)
                size = Size(product.states, product.transitions)
                return ComposedProduct(
                    product.take() if keep else None, size, order.minimised, order.groups
                )


def confirm(learner: Learner, run: Run) -> None:
    """Have the run's own engine explore, in full, each component that it does not reject."""
    components = [
        k
        for k, space in learner.interfaces.spaces.items()
        if learner.engines[k] != run.engine.name and is_defined(space)
    ]
    if run.confirming is not None and components:
        run.watch.stage("exploring the components")
        learner.redo(run.confirming, components)


def _mend(learner: Learner, escapes: list[Escape]) -> None:
    if any(escape.kind == "misshapen" for escape in escapes):
        raise NoCutError("a step leaves the shape that was unfolded; use --no-unfold")
    if learner.widen([value for e in escapes if e.kind == "outside" for value in e.values]):
        _log.debug("the product left the guessed ranges; widening them")
        return
    for escape in escapes:
        if escape.kind == "undefined":
            _log.debug("the product reached an undefined condition")
            if learner.drop_capacities(escape.components) or learner.merge(escape.components):
                return
            raise NoCutError(
                f"a condition of {learner.describe(escape.components)} may be neither true nor "
                "false in a reachable state"
            )
    if learner.invariant.condition is TRUE:
        raise NoCutError("the engines spell a value in ways that cannot be matched")
    raise BrokenInvariantError(escapes[0].values)
