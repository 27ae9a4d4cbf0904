"""A shard on a Dask worker: its tasks, its messages to other workers, and its share of memory."""

from __future__ import annotations

import asyncio
import pickle
import queue
import threading
from collections.abc import Sequence
from contextlib import suppress
from time import monotonic, sleep
from typing import Any

import distributed

from mcrl2_cleave.engines.cluster import outcome_of, worker_pulse
from mcrl2_cleave.engines.executor import PULSE_SECONDS, Cancelled
from mcrl2_cleave.engines.shards.worker import ShardWorker
from mcrl2_cleave.errors import LimitError, WorkerLostError
from mcrl2_cleave.lts import disk
from mcrl2_cleave.lts.pulse import Pulse, no_pulse

# Of a worker's memory limit. Dask stops giving it tasks at 80%, and ends it at 95%.
_SHARE_BEFORE_DISK = 0.6
_MOST_SHARE = 0.78
_SECONDS_BETWEEN_WEIGHINGS = 0.1
_SMALL_BYTES = 2**14

_Message = bytes | memoryview

_dask: Any = distributed


class DaskPeers:
    """The `Peers` of one shard. It has one of Dask's connections to each other worker.

    Messages go one way and in order, which costs far less than a remote call for each.
    """

    def __init__(self, name: str, addresses: Sequence[str], rank: int) -> None:
        self.rank, self.size = rank, len(addresses)
        self.task_pulse: Pulse = no_pulse
        self._name, self._addresses, self._worker = name, addresses, _dask.get_worker()
        self._loop: asyncio.AbstractEventLoop = self._worker.loop.asyncio_loop
        # None ends a queue: the connection is closed, or is to be.
        self._incoming: list[queue.SimpleQueue[_Message | None]]
        self._incoming = [queue.SimpleQueue() for _ in addresses]
        self._outgoing: dict[int, asyncio.Queue[bytes | None]] = {}
        self._senders: list[asyncio.Task[None]] = []
        self._folder, self._weighing_due = disk.folder_for(self._worker.local_directory), 0.0
        disk.set_ceiling("", None)

    def exchange(self, messages: Sequence[bytes]) -> list[_Message]:
        self._loop.call_soon_threadsafe(self._messenger, messages)
        return [messages[k] if k == self.rank else self._next_from(k) for k in range(self.size)]

    def close(self) -> None:
        with suppress(RuntimeError):  # the worker's loop has ended, and the connections with it
            self._loop.call_soon_threadsafe(self._hang_up)

    def _next_from(self, sender: int) -> _Message:
        while True:
            with suppress(queue.Empty):
                if (message := self._incoming[sender].get(timeout=PULSE_SECONDS)) is None:
                    raise WorkerLostError(self._addresses[sender])
                return message
            self.pulse(0, 0)

    # The next four run in the worker's event loop.

    def _messenger(self, messages: Sequence[bytes]) -> None:
        for rank, message in enumerate(messages):
            if rank != self.rank:
                if rank not in self._outgoing:
                    self._outgoing[rank] = asyncio.Queue()
                    self._senders.append(self._loop.create_task(self._send(rank)))
                self._outgoing[rank].put_nowait(message)

    def _hang_up(self) -> None:
        for waiting in self._outgoing.values():
            waiting.put_nowait(None)

    async def _send(self, rank: int) -> None:
        greeting = {"op": "cleave_listen", "name": self._name, "sender": self.rank, "reply": False}
        frame = _dask.protocol.to_serialize
        try:
            comm = await _dask.comm.connect(self._addresses[rank], **self._worker.connection_args)
            try:
                await comm.write(greeting)
                while (message := await self._outgoing[rank].get()) is not None:
                    # A large message travels as a frame of its own, and is not copied.
                    small = len(message) < _SMALL_BYTES
                    await comm.write([message if small else frame(memoryview(message))])
            finally:
                comm.abort()
        except OSError:
            self._incoming[rank].put(None)

    async def listen(self, comm: Any, sender: int) -> None:
        try:
            with suppress(OSError):
                while True:
                    self._incoming[sender].put((await comm.read())[0])
        finally:
            self._incoming[sender].put(None)

    def pulse(self, states: int, transitions: int) -> None:
        self.task_pulse(states, transitions)
        limit = self._worker.memory_manager.memory_limit
        if limit and monotonic() >= self._weighing_due:
            self._weighing_due = monotonic() + _SECONDS_BETWEEN_WEIGHINGS
            if self._folder is not None:
                disk.set_ceiling(self._folder, int(_SHARE_BEFORE_DISK * limit))
            if disk.held() > _MOST_SHARE * limit:
                disk.relieve()
            if disk.held() > _MOST_SHARE * limit:
                failure = disk.usage().failure
                raise LimitError(
                    f"the worker at {self._worker.address} has no room for its shard in "
                    f"{limit / 2**20:,.0f} MiB{f', and {failure}' if failure else ''}; "
                    "use more workers, or give them more memory"
                )


class _HeldShard:
    """What a Dask worker keeps of one shard between tasks."""

    def __init__(self, peers: DaskPeers) -> None:
        self.peers, self.worker = peers, ShardWorker(peers)
        self.calls = 0
        self.busy = threading.Lock()


def _held() -> dict[str, _HeldShard]:
    """Several workers may share a process, so the shards are kept on the worker."""
    worker = _dask.get_worker()
    held: dict[str, _HeldShard] = vars(worker).setdefault("cleave_shards", {})

    async def listen(comm: Any, name: str, sender: int) -> None:
        if (shard := held.get(name)) is not None:
            await shard.peers.listen(comm, sender)
        comm.abort()

    worker.handlers.setdefault("cleave_listen", listen)
    return held


def hold(name: str, addresses: Sequence[str], rank: int) -> None:
    """The task that keeps a shard. It ends once no client wants it, also if the client has died."""
    pulse, held = worker_pulse(), _held()
    held[name] = shard = _HeldShard(DaskPeers(name, addresses, rank))
    _dask.secede()
    try:
        while True:
            pulse(0, 0)
            sleep(PULSE_SECONDS)
    except Cancelled:
        del held[name]
        with shard.busy:
            shard.worker.close()
            shard.peers.close()


def call(version: str, name: str, number: int, job: bytes) -> bytes:
    """The task for one call of a method of the `ShardWorker`. Its result is that of any job."""

    def run(pulse: Pulse) -> Any:
        held = _held()
        # It waits for other workers, whose threads may be waiting for this one.
        _dask.secede()
        while (shard := held.get(name)) is None:
            pulse(0, 0)
            sleep(PULSE_SECONDS / 10)
        with shard.busy:
            # A worker that was restarted at the same address is given the tasks again.
            if number != shard.calls:
                raise WorkerLostError(_dask.get_worker().address)
            shard.calls += 1
            shard.peers.task_pulse = pulse
            method, arguments = pickle.loads(job)
            return method(shard.worker, *arguments)

    return outcome_of(version, run)
