"""From a network to its product: minimise in context, then find an order in which to compose."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.network import Network
from mcrl2_cleave.lts.product import Product
from mcrl2_cleave.reduce.compose.context import Contexts
from mcrl2_cleave.reduce.compose.groups import Grouping
from mcrl2_cleave.reduce.report import GroupReport, Size, size_of
from mcrl2_cleave.reduce.run import Run

# A flat product below the first size is not worth improving. Groups stop at the last, since they
# are held in memory whole whereas the last product need not be.
_FIRST_STATES = 2**16
_MOST_GROUP_TRANSITIONS = 2**24


class Composition(NamedTuple):
    network: Network
    product: Product
    """The product of the network, begun but not necessarily complete."""
    minimised: dict[int, Size]
    groups: tuple[GroupReport, ...]


def compose(
    network: Network, escapes: Collection[int], run: Run, equivalence: Equivalence, *, keep: bool
) -> Composition:
    """The flat product runs in step with the groups, and no group may outgrow what it has reached.

    So nothing kept is larger than the flat product, and dropped trials cost about as much.
    """
    pulse = run.watch.pulse
    run.watch.stage("minimising the components")
    contexts = Contexts(network, lambda lts: run.minimiser.minimise(lts, equivalence, pulse), pulse)
    contexts.settle(network.components)
    minimised = {k: size_of(lts) for k, lts in contexts.components.items()}
    grouping = Grouping(contexts, run, equivalence)
    states, product = _FIRST_STATES, None
    while True:
        if product is None:
            network = grouping.contexts.network()
            product = network.product(escapes=escapes, keep=keep, threads=run.threads)
        if len(network.components) <= 2:
            break
        run.watch.stage("composing")
        if product.run(states, None, pulse) or product.escaped:
            break
        if product.transitions > _MOST_GROUP_TRANSITIONS:
            break
        run.watch.stage("composing groups")
        if grouping.improve(Size(states, product.transitions), product.transitions):
            product = None
        else:
            # Where groups have paid before, a slightly larger one may well pay again.
            states *= 2 if grouping.steps else 4
    return Composition(network, product, minimised, tuple(grouping.steps))
