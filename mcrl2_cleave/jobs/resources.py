"""What a job may use, and setting that up."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, final

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.executor import Executor, LocalExecutor
from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.engines.store import Store
from mcrl2_cleave.engines.stored import StoredEngine
from mcrl2_cleave.engines.toolset.discovery import Toolset, find_toolset
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.errors import InputError, ToolError, unknown
from mcrl2_cleave.partition.registry import Registry
from mcrl2_cleave.reduce.close.exploring import Explorer
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import Progress, Watch

StrPath = str | os.PathLike[str]


@final
@dataclass(frozen=True, kw_only=True)
class Resources:
    """The engine, plugins and limits of a job."""

    engine: str = "auto"
    """`auto`, `mcrl2`, `builtin`, or the name of a plugin's engine."""
    mcrl2_path: StrPath | None = None
    plugins: Sequence[StrPath] = ()
    """Python files to load as plugins, beside the installed ones."""
    jobs: int | None = None
    """How many cores to use; all of them by default."""
    timeout: float | None = None
    """In seconds."""
    max_memory: int | None = None
    """In bytes, for this process and the tools that it starts together."""
    work_dir: StrPath | None = None
    """A folder that keeps finished stages, so that a killed run resumes."""
    scheduler: str | None = None
    """The address of a Dask scheduler."""
    rewriter: str | None = None
    qlimit: int = 1000
    progress: Callable[[Progress], None] | None = None
    """Called many times a second. Whatever it raises ends the job."""


class Workbench(NamedTuple):
    run: Run
    registry: Registry
    toolset: Toolset | None


def toolset_of(resources: Resources) -> Toolset | None:
    return find_toolset(None if resources.mcrl2_path is None else Path(resources.mcrl2_path))


def cores_of(resources: Resources) -> int:
    if resources.jobs is not None and resources.jobs < 1:
        raise InputError("the number of jobs must be at least 1")
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return resources.jobs or usable or 1


def watch_of(resources: Resources) -> Watch:
    return Watch(resources.progress, resources.timeout, resources.max_memory)


@contextmanager
def workbench(resources: Resources) -> Iterator[Workbench]:
    watch, toolset, cores = watch_of(resources), toolset_of(resources), cores_of(resources)
    registry = Registry([Path(file) for file in resources.plugins])
    store = None if resources.work_dir is None else Store(Path(resources.work_dir))
    engine, minimiser, learners, confirmers = _engines(resources, toolset, registry, store, cores)
    with _executor(resources, cores) as executor:
        remote = resources.scheduler is not None
        # The built-in engine learns in Python, where threads would only make it unrepeatable.
        native = learners[0].name != "builtin"
        learning = Explorer(learners, executor if native or remote else LocalExecutor(1))
        confirming = Explorer(confirmers, executor) if confirmers else None
        run = Run(engine, minimiser, learning, confirming, executor, watch, cores, store, remote)
        yield Workbench(run, registry, toolset)


def _executor(resources: Resources, cores: int) -> Executor:
    if resources.scheduler is not None:
        from mcrl2_cleave.engines.cluster import ClusterExecutor

        return ClusterExecutor(resources.scheduler)
    # lps2lts sleeps through most of a small component, so several of them fit on one core.
    return LocalExecutor(cores if resources.jobs else 4 * cores)


def _engines(
    resources: Resources,
    toolset: Toolset | None,
    registry: Registry,
    store: Store | None,
    cores: int,
) -> tuple[Engine, Engine, tuple[Engine, ...], tuple[Engine, ...]]:
    """The run's own engine, its minimiser, and those that learn and that confirm."""

    def stored(engine: Engine, fingerprint: str) -> Engine:
        return engine if store is None else StoredEngine(engine, store, fingerprint)

    choice = resources.engine
    if choice not in (known := ["auto", "mcrl2", "builtin", *registry.engines]):
        raise unknown("engine", choice, known)
    if choice == "mcrl2" and toolset is None:
        raise ToolError(
            "the mCRL2 tools were not found; install them from https://www.mcrl2.org, "
            "give --mcrl2-path, or use --engine builtin"
        )
    builtin = stored(BuiltinEngine(), "strict")
    tolerant: Engine = BuiltinEngine(tolerant=True)
    roles: tuple[Engine, Engine, tuple[Engine, ...], tuple[Engine, ...]]
    if toolset is None or choice == "builtin":
        roles = builtin, builtin, (stored(tolerant, "tolerant"),), ()
    else:
        tools = ToolsetEngine(toolset, resources.rewriter, resources.qlimit)
        native = stored(tools, tools.fingerprint)
        if choice == "mcrl2":
            roles = native, native, (native, tolerant), ()
        else:
            threaded = ToolsetEngine(toolset, resources.rewriter, resources.qlimit, cores)
            whole = stored(threaded, tools.fingerprint)
            roles = whole, builtin, (tolerant, native), (native, tolerant)
    if choice not in registry.engines:
        return roles
    from mcrl2_cleave.engines.external import FileEngine

    plugin, _ = registry.engines[choice]
    external = FileEngine(choice, plugin.explore, plugin.minimise, roles[0])
    return external, external, roles[2], (external, tolerant)
