"""When a search moves to the workers of a cluster."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, Protocol

from mcrl2_cleave.reduce.run import Run

if TYPE_CHECKING:
    from mcrl2_cleave.engines.shards.interface import Shards

_log = logging.getLogger(__name__)

# The shards start again from the initial state, and this many take a second or two.
LEAST_TRANSITIONS = 2**22
# All shards wait for each other at least once for each level of the search.
LEAST_WAITING_STATES = 2**13
# Every shard holds all values of the parameters, so there must be far more states than those.
LEAST_STATES_PER_VALUE = 16


class GrowingSearch(Protocol):
    """The counts of a breadth-first search that is under way."""

    @property
    def states(self) -> int: ...
    @property
    def expanded(self) -> int: ...
    @property
    def transitions(self) -> int: ...


def may_shard(run: Run) -> bool:
    """Another engine's minimiser would need the state space in one place."""
    return run.remote and run.minimiser.name == "builtin"


def shards_for(search: GrowingSearch, run: Run, values: int = 0) -> Shards | None:
    """Once the search is large and wide enough to gain, if there are several workers."""
    if (
        may_shard(run)
        and search.transitions >= LEAST_TRANSITIONS
        and search.states - search.expanded >= LEAST_WAITING_STATES
        and search.states >= LEAST_STATES_PER_VALUE * values
        and (shards := run.executor.shards()) is not None
    ):
        _log.info("going on in %d shards, after %s states", shards.size, f"{search.states:,}")
        return shards
    return None
