"""What a job may use, and setting that up."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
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
from mcrl2_cleave.partition.hooks import ExternalEngine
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
    """In bytes, for this process and its tools together; by default most of what is available."""
    work_dir: StrPath | None = None
    """A folder that keeps finished stages, so that a killed run resumes."""
    scheduler: str | None = None
    """The address of a Dask scheduler."""
    rewriter: str | None = None
    qlimit: int = 1000
    progress: Callable[[Progress], None] | None = None
    """Called many times a second. Whatever it raises ends the job."""
    lin_method: str | None = None
    """The method by which mcrl22lps linearises text."""


class JobSetup(NamedTuple):
    """What a job's `Resources` come to once they are set up."""

    run: Run
    registry: Registry
    toolset: Toolset | None
    lin_method: str | None = None


def toolset_of(resources: Resources) -> Toolset | None:
    return find_toolset(None if resources.mcrl2_path is None else Path(resources.mcrl2_path))


def cores_of(resources: Resources) -> int:
    if resources.jobs is not None and resources.jobs < 1:
        raise InputError("the number of jobs must be at least 1")
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return resources.jobs or usable or 1


def watch_of(resources: Resources) -> Watch:
    work_dir = None if resources.work_dir is None else Path(resources.work_dir)
    return Watch(resources.progress, resources.timeout, resources.max_memory, work_dir)


@contextmanager
def job_setup(resources: Resources) -> Iterator[JobSetup]:
    watch, toolset, cores = watch_of(resources), toolset_of(resources), cores_of(resources)
    registry = Registry([Path(file) for file in resources.plugins])
    if resources.engine not in (known := ["auto", "mcrl2", "builtin", *registry.engines]):
        raise unknown("engine", resources.engine, known)
    store = None if resources.work_dir is None else Store(Path(resources.work_dir))
    with _executor(resources, cores) as executor:
        run = _run(resources, toolset, store, executor, watch, cores)
        if resources.engine in registry.engines:
            run = _with_plugin(run, registry.engines[resources.engine][0])
        yield JobSetup(run, registry, toolset, resources.lin_method)


def _executor(resources: Resources, cores: int) -> Executor:
    if resources.scheduler is not None:
        from mcrl2_cleave.engines.cluster import ClusterExecutor

        return ClusterExecutor(resources.scheduler)
    # lps2lts sleeps through most of a small component, so several of them fit on one core.
    return LocalExecutor(cores if resources.jobs else 4 * cores)


def _run(
    resources: Resources,
    toolset: Toolset | None,
    store: Store | None,
    executor: Executor,
    watch: Watch,
    cores: int,
) -> Run:
    def stored(engine: Engine, fingerprint: str) -> Engine:
        return engine if store is None else StoredEngine(engine, store, fingerprint)

    if resources.engine == "mcrl2" and toolset is None:
        raise ToolError(
            "the mCRL2 tools were not found; install them from https://www.mcrl2.org, "
            "give --mcrl2-path, or use --engine builtin"
        )
    remote = resources.scheduler is not None
    builtin, tolerant = BuiltinEngine(threads=cores), BuiltinEngine(tolerant=True)
    # The built-in engine learns in Python, where threads would only make it unrepeatable.
    in_python = executor if remote else LocalExecutor(1)
    run = Run(
        engine=stored(builtin, "strict"),
        builtin=builtin,
        tools=None,
        minimiser=stored(builtin, "strict"),
        verifier=BuiltinEngine(threads=cores),
        learning=Explorer((stored(tolerant, "tolerant"),), in_python),
        confirming=None,
        executor=executor,
        watch=watch,
        threads=cores,
        store=store,
        remote=remote,
    )
    if toolset is None or resources.engine == "builtin":
        return run
    tools = ToolsetEngine(toolset, resources.rewriter, resources.qlimit)
    native = stored(tools, tools.fingerprint)
    run = run._replace(engine=native, tools=tools, verifier=replace(tools, cached=False))
    preferring_native = Explorer((native, tolerant), executor)
    if resources.engine == "mcrl2":
        return run._replace(builtin=None, minimiser=native, learning=preferring_native)
    return run._replace(
        learning=Explorer((tolerant, native), in_python), confirming=preferring_native
    )


def _with_plugin(run: Run, plugin: ExternalEngine) -> Run:
    from mcrl2_cleave.engines.external import FileEngine

    external = FileEngine(plugin.name, plugin.explore, plugin.minimise, run.engine)
    confirming = Explorer((external, BuiltinEngine(tolerant=True)), run.executor)
    return run._replace(engine=external, minimiser=external, confirming=confirming)
