"""Running a product in stretches, between which all its threads rest and its route can pause."""

from __future__ import annotations

from collections.abc import Collection
from typing import Protocol

from mcrl2_cleave.lts.network import Network
from mcrl2_cleave.lts.product import Product
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.run import Run

_TRANSITIONS_PER_STRETCH = 2**20


class Writer(Protocol):
    def add(self, triples: bytes) -> None: ...
    def finish(self, states: int) -> None: ...


class EscapedError(Exception):
    def __init__(self, labels: set[int]) -> None:
        self.labels = labels


class FlatProduct:
    """The product of all components, which may become the last one."""

    def __init__(self, network: Network, escapes: Collection[int], run: Run, *, keep: bool) -> None:
        self._product = network.product(escapes=escapes, keep=keep, threads=run.threads)

    @property
    def states(self) -> int:
        return self._product.states

    @property
    def transitions(self) -> int:
        return self._product.transitions

    @property
    def escaped(self) -> set[int]:
        return self._product.escaped

    def run(self, max_states: int | None, max_transitions: int | None, pulse: Pulse) -> bool:
        return self._product.run(max_states, max_transitions, pulse)

    def drain(self) -> bytes:
        return self._product.drain()

    def take(self) -> Lts:
        return self._product.take()

    def close(self) -> None:
        """Give it up halfway."""
        del self._product


def run_up_to(
    product: Product | FlatProduct,
    states: int,
    pulse: Pulse,
    pace: Pace,
    writer: Writer | None = None,
) -> bool:
    """Whether it is complete, as opposed to past this many states or escaped."""
    while not _stretch(product, states, writer, pulse, pace):
        if product.escaped or product.states > states:
            return False
    return True


def complete(
    product: Product | FlatProduct, writer: Writer | None, pulse: Pulse, pace: Pace | None = None
) -> None:
    """Run a product to its end. A writer takes the transitions as they come."""
    done, pace = False, pace or Pace()
    while not done and not product.escaped:
        done = _stretch(product, None, writer, pulse, pace)
    if product.escaped:
        raise EscapedError(product.escaped)
    if writer is not None:
        writer.finish(product.states)


def _stretch(
    product: Product | FlatProduct,
    states: int | None,
    writer: Writer | None,
    pulse: Pulse,
    pace: Pace,
) -> bool:
    pulse(product.states, product.transitions)
    with pace.measuring(lambda: product.transitions):
        done = product.run(states, product.transitions + _TRANSITIONS_PER_STRETCH, pulse)
    if writer is not None:
        writer.add(product.drain())
    return done
