"""What a worker holds of a state space, and what it can be asked to do with it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from time import monotonic
from typing import NamedTuple

from mcrl2_cleave.engines.builtin.process_shard import ProcessShard
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.shards.peers import Peers
from mcrl2_cleave.lts.shards.refinement import ShardedRefinement
from mcrl2_cleave.lts.shards.search import ProductSearch, ShardSearch
from mcrl2_cleave.lts.shards.shard import Messenger, Shard

_WORDS_PER_PIECE = 2**19


class Stretch(NamedTuple):
    """How far one shard has come in a search."""

    states: int
    expanded: int
    transitions: int
    seconds: float
    complete: bool
    escaped: set[int]
    new_labels: Sequence[MultiAction]
    """Only shard 0 tells them."""


class ShardCounts(NamedTuple):
    states: int
    transitions: int
    bytes_sent: int
    exchanges: int


class ShardWorker:
    """It goes from a search to a shard, and from there by a refinement to the quotient's shard.

    The methods that begin a search exchange nothing, so the other workers need not be ready yet.
    """

    _search: ShardSearch
    _expander: ProductSearch | ProcessShard
    _shard: Shard
    _refinement: ShardedRefinement

    def __init__(self, peers: Peers) -> None:
        self._peers, self._messenger = peers, Messenger(peers)
        self._labels_told = 0

    def begin_product(self, network: Network, escapes: Collection[int], keep: bool) -> None:
        search = ProductSearch(self._messenger, *network.numbered(), escapes, keep)
        self._search = self._expander = search

    def begin_process(self, process: LinearProcess, summands: LinearProcess) -> None:
        self._expander = ProcessShard(self._messenger, self._peers, process, summands)
        self._search = self._expander.search

    def explore(self, seconds: float) -> Stretch:
        """Until the time is up in some shard, or an escape is reached there."""
        search, expander, started = self._search, self._expander, monotonic()
        escaped = expander.escaped if isinstance(expander, ProductSearch) else set()
        go_on = True
        while go_on:
            expander.expand()
            go_on = search.deliver(bool(escaped) or monotonic() >= started + seconds)
            self._peers.pulse(search.states, search.transitions)
        labels: list[MultiAction] = []
        if isinstance(expander, ProcessShard) and self._peers.rank == 0:
            labels = list(expander.labels)[self._labels_told :]
            self._labels_told += len(labels)
        counts = search.states, search.expanded, search.transitions
        return Stretch(*counts, monotonic() - started, search.complete, escaped, labels)

    def witnesses(self) -> list[int]:
        assert isinstance(self._expander, ProcessShard)
        return self._expander.search.witnesses

    def steps_of(self, states: Sequence[int]) -> list[list[tuple[int, int, int]]]:
        assert self._search.shard is not None
        return list(map(self._search.shard.steps_of, states))

    def valuations(self, states: Sequence[int]) -> list[tuple[Term, ...]]:
        assert isinstance(self._expander, ProcessShard)
        return list(map(self._expander.valuation, states))

    def end_search(self) -> ShardCounts:
        assert self._search.shard is not None
        self._shard = self._search.shard
        self._end_expanding()
        return self._counts()

    def relabel(self, images: Sequence[int]) -> ShardCounts:
        self._shard = self._shard.relabelled(images)
        return self._counts()

    def begin_refining(self, equivalence: Equivalence, strong: Collection[int]) -> None:
        self._refinement = ShardedRefinement(self._shard, equivalence, strong)

    def refine(self, seconds: float) -> tuple[int, bool]:
        """The number of blocks so far, and whether that is final."""
        deadline = monotonic() + seconds
        while self._refinement.run_round():
            if self._messenger.total(monotonic() >= deadline):
                return self._refinement.blocks, False
        return self._refinement.blocks, True

    def end_refining(self) -> ShardCounts:
        self._shard = self._refinement.quotient()
        del self._refinement
        return self._counts()

    def export(self, first: int, starts: Sequence[int]) -> tuple[int, bytes]:
        return self._shard.export(first, _WORDS_PER_PIECE, starts)

    def close(self) -> None:
        """Free everything at once, whatever else still refers to this."""
        self._end_expanding()
        vars(self).clear()

    def _end_expanding(self) -> None:
        # A process and its search refer to each other, so dropping them is not enough.
        if isinstance(expander := vars(self).pop("_expander", None), ProcessShard):
            del expander.search
        vars(self).pop("_search", None)

    def _counts(self) -> ShardCounts:
        messenger = self._messenger
        return ShardCounts(
            self._shard.states, self._shard.transitions, messenger.bytes_sent, messenger.exchanges
        )
