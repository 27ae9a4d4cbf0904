"""From a network to its product: minimise in context, then find an order in which to compose."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

from mcrl2_cleave.lts.network import Network
from mcrl2_cleave.lts.product import Product
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose.context import Contexts, Quotient
from mcrl2_cleave.reduce.compose.groups import Grouping
from mcrl2_cleave.reduce.compose.product import run_up_to
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.report import GroupReport, Size, size_of
from mcrl2_cleave.reduce.run import Run


@dataclass
class Standing:
    """How a composition fares, for the scheduler."""

    pace: Pace | None = None
    """That of the flat product, once it has started."""
    gain: float = 1.0
    """By how much the groups that were kept have shrunk."""

    def begin(self) -> Pace:
        self.pace = self.pace or Pace()
        return self.pace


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
    contexts.settle(network.components)
    minimised = {k: size_of(lts) for k, lts in contexts.components.items()}
    grouping = Grouping(contexts, run)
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
            standing.gain = prod(s.product.states / s.minimised.states for s in grouping.steps)
        else:
            # Where groups have paid before, a slightly larger one may well pay again.
            states *= 2 if grouping.steps else 4
    return Order(network, product, minimised, tuple(grouping.steps))
