"""How the shards of one state space are told what to do."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from mcrl2_cleave.lts.pulse import Pulse

if TYPE_CHECKING:
    from mcrl2_cleave.engines.background import Background

T = TypeVar("T")


class Shards(Protocol):
    """A `ShardWorker` on each of some workers. Dropping this frees them."""

    @property
    def size(self) -> int: ...

    def start(
        self, method: Callable[..., T], arguments: Mapping[int, tuple[Any, ...]]
    ) -> Background[list[T]]:
        """Call a method of `ShardWorker` on these shards. Only one call may be under way.

        After the first exception in any shard, all are closed.
        """

    def close(self) -> None: ...


def start_all(shards: Shards, method: Callable[..., T], *arguments: Any) -> Background[list[T]]:
    return shards.start(method, dict.fromkeys(range(shards.size), arguments))


def awaited(call: Background[T], pulse: Pulse, states: int = 0, transitions: int = 0) -> T:
    """Workers report only when they are done, so the pulse gets the counts from before."""
    return call.result(lambda *_: pulse(states, transitions))
