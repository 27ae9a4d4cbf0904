from collections.abc import Sequence
from typing import final

from mcrl2_cleave.lts.shards.peers import Peers
from mcrl2_cleave.lts.system import Lts

MESSAGE_STEPS: int

@final
class Messenger:
    """The messages of one shard to and from the others."""

    def __init__(self, peers: Peers) -> None: ...
    @property
    def rank(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def bytes_sent(self) -> int: ...
    @property
    def exchanges(self) -> int: ...
    def total(self, note: int) -> int:
        """The sum of the numbers that all shards give."""

@final
class Shard:
    """The states that one shard owns, and their steps. State 0 of shard 0 is initial."""

    @property
    def states(self) -> int: ...
    @property
    def transitions(self) -> int: ...
    def steps_of(self, state: int) -> list[tuple[int, int, int]]:
        """The label of each step, the shard of its target, and the target's number there."""
    def relabelled(self, images: Sequence[int]) -> Shard: ...
    def export(self, first: int, words: int, starts: Sequence[int]) -> tuple[int, bytes]:
        """The state to go on from, and about so many native 64-bit words of rows from `first` on.

        A step is its label above 40 bits for its target, and a word of all ones ends a row. The
        states of shard k are numbered from `starts[k]`.
        """

@final
class Gatherer:
    """Puts exported rows together in one process."""

    def add_rows(self, first: int, words: bytes) -> None: ...
    def take(self) -> Lts: ...
