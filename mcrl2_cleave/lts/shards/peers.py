"""What a shard needs in order to work with the others."""

from collections.abc import Sequence
from typing import Protocol


class Peers(Protocol):
    """All shards run the same code, so they make the same exchanges in the same order."""

    @property
    def rank(self) -> int:
        """The number of this shard."""

    @property
    def size(self) -> int:
        """How many shards there are."""

    def exchange(self, messages: Sequence[bytes]) -> Sequence[bytes | memoryview]:
        """Send one message to each shard, this one included, and wait for one from each."""

    def pulse(self, states: int, transitions: int) -> None:
        """Raises if the work is no longer wanted, or cannot go on."""
