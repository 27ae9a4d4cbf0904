from collections.abc import Sequence
from typing import Any, final

from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.engines.builtin.caches import Register
from mcrl2_cleave.engines.builtin.search import _Client
from mcrl2_cleave.engines.builtin.summands import SummandIndex
from mcrl2_cleave.lts.shards.search import ShardSearch
from mcrl2_cleave.lts.shards.shard import Messenger

@final
class ProcessSearch(ShardSearch):
    """A step is `expand`, equating all values and labels that are new, `send` and `deliver`.

    `agreed` has a register for each parameter, in which the initial value has the number 0.
    """

    def __init__(
        self,
        messenger: Messenger,
        meter: Meter,
        initial: Sequence[tuple[Register, Any]],
        agreed: tuple[Register, ...],
        index: SummandIndex,
        client: _Client,
    ) -> None: ...
    @property
    def witnesses(self) -> list[int]:
        """For each summand that has fired here, the first state in which it did."""
    def numbers_of(self, state: int) -> list[int]:
        """The agreed number of each parameter's value."""
    def equate_value(self, parameter: int, own: int, agreed: int) -> None: ...
    def equate_label(self, own: int, agreed: int) -> None: ...
    def expand(self) -> None: ...
    def send(self) -> None: ...
