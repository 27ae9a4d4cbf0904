"""Running jobs on an existing Dask cluster, which need not share a disk with this machine."""

from __future__ import annotations

import logging
import pickle
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self, TypeVar

from mcrl2_cleave.engines.executor import PULSE_SECONDS, Cancelled, LocalExecutor
from mcrl2_cleave.engines.pickling import dumps
from mcrl2_cleave.errors import InputError, LimitError, ToolError
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.version import __version__

if TYPE_CHECKING:
    from mcrl2_cleave.engines.shards.interface import Shards

T = TypeVar("T")

_log = logging.getLogger(__name__)


class ClusterExecutor:
    """An `Executor` whose jobs are redone elsewhere if their worker dies.

    Workers report no progress, so the pulse is told zeros.
    """

    def __init__(self, address: str, connect_seconds: float = 10) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask; install it with: pip install 'mcrl2-cleave[cluster]'"
            ) from None
        self._address = address
        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(address, timeout=connect_seconds, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address}; start one with 'dask scheduler' "
                "and give the address that it prints"
            ) from error
        threads = sum(self._client.nthreads().values())
        if not threads:
            _log.warning("the scheduler at %s has no workers yet; jobs will wait for one", address)
        self.jobs: int = max(1, threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._client.close()

    def __reduce__(self) -> tuple[Any, ...]:
        # A job runs its own jobs where it is: waiting for other workers could deadlock.
        return LocalExecutor, (1,)

    def map(
        self, function: Callable[..., T], arguments: Sequence[tuple[Any, ...]], pulse: Pulse
    ) -> list[T]:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        futures: list[Any] = []
        results: dict[Any, T] = {}
        try:
            for argument in arguments:
                futures.append(self.submit(_run_job, __version__, dumps((function, argument))))
                futures[-1].add_done_callback(finished.put)
            while len(results) < len(futures):
                pulse(0, 0)
                if self._client.status != "running":
                    raise self._lost()
                with suppress(queue.Empty):
                    future = finished.get(timeout=PULSE_SECONDS)
                    results[future.key] = self.result(future)
            return [results[future.key] for future in futures]
        finally:
            # The scheduler cancels whatever no client wants any more.
            for future in futures:
                future.release()

    def shards(self) -> Shards | None:
        from mcrl2_cleave.engines.shards.dask_client import DaskShards

        addresses = self.workers()
        return DaskShards(self, addresses) if len(addresses) > 1 else None

    def workers(self) -> list[str]:
        """The addresses of those that are there now."""
        if self._client.status != "running":
            raise self._lost()
        try:
            return sorted(self._client.nthreads())
        except (CancelledError, OSError) as error:
            raise self._lost() from error

    def submit(
        self, task: Callable[..., object], *arguments: Any, worker: str | None = None
    ) -> Any:
        """The future of a task, which runs on this worker if one is given."""
        if self._client.status != "running":
            raise self._lost()
        from dask import config

        # Scattered data would die with its worker, so the job travels in the graph, however large.
        with config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
            return self._client.submit(task, *arguments, pure=False, workers=worker)

    def result(self, future: Any) -> Any:
        """For a task that returns `outcome_of` something: its result, or else its exception."""
        try:
            succeeded, outcome = pickle.loads(future.result())
        except self._dask.KilledWorker as error:
            raise LimitError(
                "a job ended every worker that ran it, probably for lack of memory; "
                "give the workers more"
            ) from error
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except ImportError as error:
            raise ToolError(
                f"the cluster cannot run a job ({error}); install mcrl2-cleave and its plugins "
                "on the scheduler and on every worker"
            ) from error
        if not succeeded:
            raise outcome
        return outcome

    def _lost(self) -> ToolError:
        return ToolError(
            f"lost the Dask scheduler at {self._address}; start it again, or drop --scheduler"
        )


def _run_job(version: str, job: bytes) -> bytes:
    def run(pulse: Pulse) -> Any:
        function, argument = pickle.loads(job)
        return function(*argument, pulse)

    return outcome_of(version, run)


def outcome_of(version: str, job: Callable[[Pulse], object]) -> bytes:
    """On a worker: whether the job succeeded, and its result or exception."""
    if version != __version__:
        advice = f"a worker has mcrl2-cleave {__version__}; install {version} there, as here"
        return dumps((False, ToolError(advice)))
    try:
        return dumps((True, job(worker_pulse())))
    except ImportError:
        raise
    except Cancelled:
        return dumps((False, ToolError("the cluster cancelled a job; run again")))
    except Exception as error:
        return dumps((False, error))


def worker_pulse() -> Pulse:
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def pulse(states: int, transitions: int) -> None:
        # Dask cannot stop a running task; it only marks it, also when the client has died.
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status.name.startswith("clos"):
            raise Cancelled

    return pulse
