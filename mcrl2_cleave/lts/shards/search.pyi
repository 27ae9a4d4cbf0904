from collections.abc import Collection, Sequence
from typing import final

from mcrl2_cleave.lts.shards.shard import Messenger, Shard
from mcrl2_cleave.lts.system import Lts

class ShardSearch:
    """One shard's part of a search. The counts are its own."""

    @property
    def states(self) -> int: ...
    @property
    def expanded(self) -> int: ...
    @property
    def transitions(self) -> int: ...
    @property
    def complete(self) -> bool:
        """Whether no shard has a state left to expand."""
    @property
    def shard(self) -> Shard | None:
        """The rows so far; None if transitions are only counted."""
    def deliver(self, stop: bool) -> bool:
        """Have the owners number the targets of what was expanded.

        Says whether to go on: some state is left, and no shard has asked to stop.
        """

@final
class ProductSearch(ShardSearch):
    """The arguments are those of `Product`."""

    def __init__(
        self,
        messenger: Messenger,
        components: Sequence[Lts],
        vectors: Sequence[tuple[int, Sequence[tuple[int, int]]]],
        escapes: Collection[int],
        keep: bool,
    ) -> None: ...
    @property
    def escaped(self) -> set[int]: ...
    def expand(self) -> None:
        """Expand a batch of states, to be delivered next."""
