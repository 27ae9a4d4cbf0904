from collections.abc import Collection
from typing import final

from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.shards.shard import Shard

TABLE_BYTES: int

@final
class ShardedRefinement:
    """One shard's part in minimising a system whose states are all reachable.

    The equivalence and the strong labels are as for `minimise`.
    """

    def __init__(self, shard: Shard, equivalence: Equivalence, strong: Collection[int]) -> None: ...
    @property
    def blocks(self) -> int:
        """Over all shards."""
    def run_round(self) -> bool:
        """Says whether another is needed."""
    def quotient(self) -> Shard:
        """Examines all states once more, and raises unless the partition is stable."""
