"""Running a product in stretches, between which all its threads rest and its route can pause."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import closing
from math import inf
from typing import TYPE_CHECKING, Protocol

from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.composition.product import Product
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.sharding import may_shard, shards_for

if TYPE_CHECKING:
    from mcrl2_cleave.engines.shards.search import ShardedSearch
    from mcrl2_cleave.engines.shards.system import ShardedLts

_TRANSITIONS_PER_STRETCH = 2**20


class TransitionWriter(Protocol):
    """Where a product's transitions go if they are streamed to a file."""

    def add(self, triples: bytes) -> None: ...
    def add_rows(self, first: int, words: bytes, /) -> None: ...
    def add_all(self, lts: Lts, pulse: Pulse) -> None: ...
    def finish(self, states: int) -> None: ...


class EscapedError(Exception):
    """The product has reached the escapes with these labels."""

    def __init__(self, labels: set[int]) -> None:
        self.labels = labels


class FlatProduct:
    """The product of all components. It moves to the cluster once it is large enough to gain."""

    def __init__(self, network: Network, escapes: Collection[int], run: Run, *, keep: bool) -> None:
        self._network, self._escapes, self._run, self._keep = network, escapes, run, keep
        self._product: Product | ShardedSearch | None
        self._product = network.product(escapes=escapes, keep=keep, threads=run.threads)
        self.states, self.transitions = 1, 0
        """These never fall, although the shards start again."""
        self.escaped: set[int] = set()

    def stretch(
        self, states: int | None, writer: TransitionWriter | None, pulse: Pulse, pace: Pace
    ) -> bool:
        """Whether it is complete."""
        product = self._product
        assert product is not None
        if isinstance(product, Product):
            # The shards number the states otherwise, so nothing is written while it may still move.
            waits = writer is not None and may_shard(self._run)
            done = _stretch(product, states, None if waits else writer, pulse, pace)
        else:
            product.advance(inf, pulse)
            done, waits = product.complete and not product.escaped, True
            pace.done, pace.rate = max(pace.done, product.transitions), max(pace.rate, product.rate)
        self.states = max(self.states, product.states)
        self.transitions = max(self.transitions, product.transitions)
        self.escaped = product.escaped
        if done and waits and writer is not None:
            self._write(writer, pulse)
        elif not done and not self.escaped and isinstance(product, Product):
            self._move(product)
        return done

    def _move(self, product: Product) -> None:
        if (shards := shards_for(product, self._run)) is not None:
            from mcrl2_cleave.engines.shards.search import ShardedSearch

            self._product = ShardedSearch.of_product(
                shards, self._network, self._escapes, self._keep
            )

    def _write(self, writer: TransitionWriter, pulse: Pulse) -> None:
        if isinstance(lts := self.take(), Lts):
            writer.add_all(lts, pulse)
        else:
            with closing(lts):
                lts.export(writer.add_rows, pulse)

    def take(self) -> Lts | ShardedLts:
        """Hand over the complete product."""
        product, self._product = self._product, None
        assert product is not None
        return (
            product.take() if isinstance(product, Product) else product.take(self._run.watch.pulse)
        )

    def close(self) -> None:
        """Free all that has not been taken."""
        product, self._product = self._product, None
        if product is not None and not isinstance(product, Product):
            product.close()


def run_up_to(
    product: Product | FlatProduct,
    states: int,
    pulse: Pulse,
    pace: Pace,
    writer: TransitionWriter | None = None,
) -> bool:
    """Whether it is complete, as opposed to past this many states or escaped."""
    while not _stretch(product, states, writer, pulse, pace):
        if product.escaped or product.states > states:
            return False
    return True


def complete(
    product: Product | FlatProduct,
    writer: TransitionWriter | None,
    pulse: Pulse,
    pace: Pace | None = None,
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
    writer: TransitionWriter | None,
    pulse: Pulse,
    pace: Pace,
) -> bool:
    if isinstance(product, FlatProduct):
        return product.stretch(states, writer, pulse, pace)
    pulse(product.states, product.transitions)
    with pace.measuring(lambda: product.transitions):
        done = product.run(states, product.transitions + _TRANSITIONS_PER_STRETCH, pulse)
    if writer is not None:
        writer.add(product.drain())
    return done
