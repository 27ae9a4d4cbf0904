"""The `Shards` on a Dask cluster, as the client sees them."""

from __future__ import annotations

import queue
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from time import monotonic
from typing import Any, TypeVar
from uuid import uuid4

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.cluster import ClusterExecutor
from mcrl2_cleave.engines.executor import PULSE_SECONDS, Cancelled
from mcrl2_cleave.engines.pickling import dumps
from mcrl2_cleave.engines.shards import dask_worker
from mcrl2_cleave.errors import WorkerLostError
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.version import __version__

T = TypeVar("T")

_SECONDS_BETWEEN_ROLL_CALLS = 0.5


class DaskShards:
    """Every call is a task for each shard, tied to its worker."""

    def __init__(self, cluster: ClusterExecutor, addresses: Sequence[str]) -> None:
        self.size = len(addresses)
        self._cluster, self._addresses, self._name = cluster, addresses, uuid4().hex
        self._calls = [0] * self.size
        self._closed = False
        self._holders = [
            cluster.submit(dask_worker.hold, self._name, addresses, rank, worker=address)
            for rank, address in enumerate(addresses)
        ]

    def start(
        self, method: Callable[..., T], arguments: Mapping[int, tuple[Any, ...]]
    ) -> Background[list[T]]:
        jobs: dict[int, bytes] = {}  # most calls give all shards the very same arguments
        futures = []
        for rank, given in arguments.items():
            job = jobs[id(given)] = jobs.get(id(given)) or dumps((method, given))
            task = (dask_worker.call, __version__, self._name, self._calls[rank], job)
            futures.append(self._cluster.submit(*task, worker=self._addresses[rank]))
            self._calls[rank] += 1
        return Background(partial(self._results, futures))

    def close(self) -> None:
        self._closed = True
        for holder in self._holders:
            holder.release()

    def _results(self, futures: list[Any], pulse: Pulse) -> list[Any]:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            for future in futures:
                future.add_done_callback(finished.put)
            results: dict[Any, Any] = {}
            watchful = self._watchful(pulse)
            while len(results) < len(futures):
                watchful(0, 0)
                try:
                    future = finished.get(timeout=PULSE_SECONDS)
                except queue.Empty:
                    continue
                # If its worker goes just now, Dask waits for ever for the result.
                fetch = Background(partial(self._fetch, future))
                results[future.key] = fetch.result(watchful)
            return [results[future.key] for future in futures]
        except BaseException:
            self.close()
            raise
        finally:
            for future in futures:
                future.release()

    def _fetch(self, future: Any, pulse: Pulse) -> Any:
        return self._cluster.result(future)

    def _watchful(self, pulse: Pulse) -> Pulse:
        """A task that is tied to a lost worker does not fail: it waits for that worker."""
        due = monotonic() + _SECONDS_BETWEEN_ROLL_CALLS

        def watchful(states: int, transitions: int) -> None:
            nonlocal due
            pulse(states, transitions)
            if self._closed:
                raise Cancelled
            if monotonic() >= due:
                if missing := set(self._addresses).difference(self._cluster.workers()):
                    raise WorkerLostError(min(missing))
                due = monotonic() + _SECONDS_BETWEEN_ROLL_CALLS

        return watchful
