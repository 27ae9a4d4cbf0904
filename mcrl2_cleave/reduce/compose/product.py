"""Running a product in stretches, between which all its threads rest and its route can pause."""

from __future__ import annotations

from typing import Protocol

from mcrl2_cleave.lts.product import Product
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce.pace import Pace

_TRANSITIONS_PER_STRETCH = 2**20


class Writer(Protocol):
    def add(self, triples: bytes) -> None: ...
    def finish(self, states: int) -> None: ...


class EscapedError(Exception):
    def __init__(self, labels: set[int]) -> None:
        self.labels = labels


def run_up_to(product: Product, states: int, pulse: Pulse, pace: Pace) -> bool:
    """Whether it is complete, as opposed to past this many states or escaped."""
    while not _stretch(product, states, pulse, pace):
        if product.escaped or product.states > states:
            return False
    return True


def complete(
    product: Product, writer: Writer | None, pulse: Pulse, pace: Pace | None = None
) -> None:
    """Run a product to its end. A writer takes the transitions as they come."""
    done, pace = False, pace or Pace()
    while not done and not product.escaped:
        done = _stretch(product, None, pulse, pace)
        if writer is not None:
            writer.add(product.drain())
    if product.escaped:
        raise EscapedError(product.escaped)
    if writer is not None:
        writer.finish(product.states)


def _stretch(product: Product, states: int | None, pulse: Pulse, pace: Pace) -> bool:
    pulse(product.states, product.transitions)
    with pace.measuring(lambda: product.transitions):
        return product.run(states, product.transitions + _TRANSITIONS_PER_STRETCH, pulse)
