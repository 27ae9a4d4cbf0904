"""From a network to its product: minimise in context, then find an order in which to compose."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from math import exp, log
from typing import NamedTuple

from mcrl2_cleave.lts.network import Network
from mcrl2_cleave.lts.product import Product
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose.context import Contexts, Quotient
from mcrl2_cleave.reduce.compose.groups import Grouping
from mcrl2_cleave.reduce.compose.product import run_up_to
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.report import GroupReport, Size, size_of
from mcrl2_cleave.reduce.run import Run


@dataclass
class Standing:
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
        sizes += [(group.product.states, group.minimised.states) for group in self.groups]
        # The gains multiply only where components are independent, so the root of them counts.
        shed = sum(log(before / after) for before, after in sizes if before > after) / 2
        gain = exp(min(shed, log(budgets.MOST_GAIN)))
        if self.flat is None:
            # With so much gained, it leads already while its components are being minimised.
            return Pace() if 2 * gain > budgets.MOST_GAIN else None
        return Pace(self.flat.done, budgets.PRODUCT_ADVANTAGE * gain * self.flat.rate)

    def begin(self) -> Pace:
        self.flat = self.flat or Pace()
        return self.flat


class Order(NamedTuple):
    network: Network
    product: Product
    """The product of the network, begun but not necessarily complete."""
    minimised: dict[int, Size]
    groups: tuple[GroupReport, ...]


def compose(
    network: Network,
    escapes: Collection[int],
    run: Run,
    quotient: Quotient,
    standing: Standing,
    *,
    keep: bool,
) -> Order:
    """The flat product runs in step with the groups, and no group may outgrow what it has reached.

    So nothing kept is larger than the flat product, and dropped trials cost about as much.
    """
    pulse = run.watch.pulse
    run.watch.stage("minimising the components")
    contexts = Contexts(network, quotient, pulse)
    standing.systems = contexts.components
    contexts.settle(network.components)
    minimised = {k: size_of(lts) for k, lts in contexts.components.items()}
    grouping = Grouping(contexts, run)
    standing.systems, standing.groups = dict(contexts.components), grouping.steps
    states, product = budgets.FIRST_PRODUCT_STATES, None
    while True:
        if product is None:
            network = grouping.contexts.network()
            product = network.product(escapes=escapes, keep=keep, threads=run.threads)
        if len(network.components) <= 2:
            break
        run.watch.stage("composing")
        if run_up_to(product, states, pulse, standing.begin()) or product.escaped:
            break
        if product.transitions > budgets.MOST_GROUP_TRANSITIONS:
            break
        run.watch.stage("composing groups")
        if grouping.improve(Size(states, product.transitions), product.transitions):
            product = None
        else:
            # Where groups have paid before, a slightly larger one may well pay again.
            states *= 2 if grouping.steps else 4
    return Order(network, product, minimised, tuple(grouping.steps))
