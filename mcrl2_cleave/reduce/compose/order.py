"""From a network to its product: minimise in context, then find an order in which to compose."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from math import exp, log

from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose.context import Contexts, QuotientSettings
from mcrl2_cleave.reduce.compose.groups import Grouping
from mcrl2_cleave.reduce.compose.hierarchy import shed_by
from mcrl2_cleave.reduce.compose.product import FlatProduct, TransitionWriter, complete, run_up_to
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.report import GroupReport, Size, size_of
from mcrl2_cleave.reduce.run import Run


@dataclass
class CompositionProgress:
    """How a composition fares, for the race."""

    sampled: dict[int, int] = field(default_factory=dict)
    """For each component, how many of its states the whole is known to reach."""
    flat: Pace | None = None
    """That of the flat product, once it has started."""
    systems: Mapping[int, Lts] | None = None
    """The components while they are being minimised, and then as that left them."""
    groups: Sequence[GroupReport] = ()

    def pace(self) -> Pace | None:
        """While it composes, and weighted by how much less than the whole it has to do."""
        if (systems := self.systems) is None:
            return None
        sizes = [(n, systems[k].states if k in systems else 1) for k, n in self.sampled.items()]
        shed = sum(log(before / after) for before, after in sizes if before > after)
        # The gains multiply only where components are independent, so the root of them counts.
        gain = exp(min((shed + shed_by(self.groups)) / 2, log(budgets.MOST_GAIN)))
        if self.flat is None:
            # With so much gained, it leads already while its components are being minimised.
            return Pace() if 2 * gain > budgets.MOST_GAIN else None
        return Pace(self.flat.done, budgets.PRODUCT_ADVANTAGE * gain * self.flat.rate)

    def is_promising(self) -> bool:
        return shed_by(self.groups) >= log(budgets.PROMISING_GAIN)

    def begin(self) -> Pace:
        self.flat = self.flat or Pace()
        return self.flat


class RegroupedError(Exception):
    """Groups have made a better network, so the flat product of the old one is given up."""


class CompositionOrder:
    """The flat product runs in step with the groups, and no group may outgrow what it has reached.

    So nothing kept is larger than the flat product, and dropped trials cost about as much.
    """

    def __init__(
        self,
        network: Network,
        escapes: Collection[int],
        run: Run,
        quotient: QuotientSettings,
        progress: CompositionProgress,
    ) -> None:
        self._escapes, self._run, self._progress = escapes, run, progress
        run.watch.stage("minimising the components")
        contexts = Contexts(network, quotient, run.watch.pulse)
        progress.systems = contexts.components
        contexts.settle(network.components)
        progress.systems = dict(contexts.components)
        self.minimised = {k: size_of(lts) for k, lts in contexts.components.items()}
        self._grouping = Grouping(contexts, run)
        self._network = self._grouping.hierarchy.contexts.network()
        self.groups = progress.groups = tuple(self._grouping.hierarchy.groups)
        """Those that the flat product is composed from."""
        self._states = budgets.FIRST_PRODUCT_STATES

    def flat_product(self, *, keep: bool) -> FlatProduct:
        return FlatProduct(self._network, self._escapes, self._run, keep=keep)

    def advance(
        self,
        product: FlatProduct,
        writer: TransitionWriter | None = None,
        *,
        while_small: bool = False,
    ) -> None:
        """Complete the flat product, unless it escapes or better groups are found on the way.

        With `while_small`, return as soon as it is complete or likely to be the last one.
        """
        watch, pace = self._run.watch, self._progress.begin()
        watch.stage("composing")
        while len(self._network.components) > 2:
            if run_up_to(product, self._states, watch.pulse, pace, writer) or product.escaped:
                break
            if while_small and product.transitions > budgets.LARGE_PRODUCT_TRANSITIONS:
                break
            watch.stage("composing groups")
            self._regroup(product)
            watch.stage("composing")
        if not while_small or product.escaped:
            complete(product, writer, watch.pulse, pace)

    def _regroup(self, product: FlatProduct) -> None:
        if self._grouping.improve(Size(self._states, product.transitions)):
            hierarchy = self._grouping.hierarchy
            self._progress.groups = groups = tuple(hierarchy.groups)
            gain = shed_by(groups) - shed_by(self.groups)
            # To start a large product again, the new one must be likely to end sooner.
            if product.transitions <= budgets.LARGE_PRODUCT_TRANSITIONS or gain >= log(2):
                self._network, self.groups = hierarchy.contexts.network(), groups
                raise RegroupedError
        # Where groups have paid before, a slightly larger one may well pay again.
        self._states *= 2 if self.groups else 4
