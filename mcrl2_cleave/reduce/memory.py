"""How much memory a run holds, and how much it can have."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from math import inf
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from mcrl2_cleave.lts import disk

if TYPE_CHECKING:
    from psutil import Process

_log = logging.getLogger(__name__)

_SECONDS_BETWEEN_MEASUREMENTS = 0.1
# Finding the tools reads every process of the machine.
_SECONDS_BETWEEN_LISTINGS = 0.5
# Most runs are over before they could fill a machine, and need not pay for weighing.
_SECONDS_BEFORE_DEFAULT_LIMIT = 1.0
# A share of a machine that is smaller than this may be full by then.
_SMALL_SHARE = 2**31
# The rest is for what is allocated between two measurements, and for other programs.
_SHARE_OF_AVAILABLE = 0.8
# From this share of the limit on, transitions move to disk.
_SHARE_BEFORE_DISK = 0.8

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
# For each version: its folder, the files with the limit and the use, and the parts of that use
# which are caches that the kernel reclaims.
_CGROUP_FILES = {
    "": ("", "memory.max", "memory.current", ("active_file", "inactive_file", "slab_reclaimable")),
    "memory": (
        "memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
}


def tree_memory(tools: Iterable[Process] | None = None) -> int:
    """The resident bytes of this process and the tools that it has started.

    Pages of transitions that are on disk do not count, since the system can take them back.
    """
    import psutil

    own = disk.held() or int(psutil.Process().memory_info().rss)
    return own + _memory_of(_tools() if tools is None else tools)


def _memory_of(tools: Iterable[Process]) -> int:
    import psutil

    total = 0
    for tool in tools:
        with suppress(psutil.Error):
            total += tool.memory_info().rss
    return total


def _tools() -> list[Process]:
    import psutil

    return psutil.Process().children(recursive=True)


def available_memory(held: int) -> int:
    """The bytes that a process tree which holds this much can have in all."""
    import psutil

    room = [psutil.virtual_memory().available, *_room_in_cgroups(), *_room_under_rlimits()]
    return int(min(held + min(room), _job_limit()))


def _room_in_cgroups() -> Iterator[int]:
    """Containers and most batch systems limit memory by a control group, or by one above it."""
    try:
        memberships = [line.split(":", 2) for line in _OWN_CGROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controller, path in memberships:
        if controller in _CGROUP_FILES:
            folder, limit, use, caches = _CGROUP_FILES[controller]
            own = Path(path.lstrip("/"))
            for group in (_CGROUP_ROOT / folder / part for part in (own, *own.parents)):
                with suppress(OSError, ValueError):
                    room = int((group / limit).read_text()) - int((group / use).read_text())
                    counts = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
                    yield room + sum(int(counts.get(cache, 0)) for cache in caches)


def _room_under_rlimits() -> Iterator[int]:
    if sys.platform == "linux":
        import resource

        import psutil

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - taken


def _job_limit() -> float:
    """SLURM may enforce a limit by polling, and then only its variables show it, in MiB."""
    cores = _setting("SLURM_CPUS_ON_NODE") or _setting("SLURM_CPUS_PER_TASK") or 1
    return 2**20 * (_setting("SLURM_MEM_PER_NODE") or cores * _setting("SLURM_MEM_PER_CPU")) or inf


def _setting(name: str) -> int:
    value = os.environ.get(name, "")
    return int(value) if value.isdecimal() else 0


def _default_limit(held: int) -> tuple[int, int]:
    """The bytes that do not count as the run's, and the most that may be held in all."""
    available = available_memory(held)
    if available <= held:
        return 0, max(1, int(_SHARE_OF_AVAILABLE * available))
    # What is held already may be that of a large program that calls us.
    return held, held + max(1, int(_SHARE_OF_AVAILABLE * (available - held)))


class MemoryLimit:
    """Measures the run's memory now and then, against the user's limit or else what is available.

    It also tells `lts.disk` when memory is so short that transitions have to move.
    """

    def __init__(self, limit: int | None, work_dir: Path | None = None) -> None:
        self._given, self._limit, self._work_dir = limit is not None, limit, work_dir
        at_once = self._given or min([_job_limit(), *_room_in_cgroups()]) < _SMALL_SHARE
        self._due = monotonic() + (0 if at_once else _SECONDS_BEFORE_DEFAULT_LIMIT)
        self._load = self._listing_due = 0.0
        self._base, self._told = 0, False
        self._tools: list[Process] = []
        disk.set_ceiling("", None)

    def load(self, *, afresh: bool = False) -> float:
        """The share of the limit that is in use. Transitions count only if they cannot move."""
        if afresh or monotonic() >= self._due:
            if afresh or monotonic() >= self._listing_due:
                self._tools, self._listing_due = _tools(), monotonic() + _SECONDS_BETWEEN_LISTINGS
            self._load = self._measure()
            self._due = monotonic() + _SECONDS_BETWEEN_MEASUREMENTS
        return self._load

    @cached_property
    def _folder(self) -> str | None:
        return disk.folder_for(self._work_dir)

    def _measure(self) -> float:
        tools = _memory_of(self._tools)
        held = tree_memory(()) + tools
        if self._limit is None:
            self._base, self._limit = _default_limit(held)
        room = self._limit - self._base
        if self._folder is not None:
            disk.set_ceiling(self._folder, self._base + int(_SHARE_BEFORE_DISK * room) - tools)
            if held > self._limit and disk.usage().in_memory:
                disk.relieve()
                held = tree_memory(()) + tools
            if held <= self._limit and self._obstacle() is None:
                held -= disk.usage().in_memory
            if not self._told and disk.usage().in_files:
                _log.info("memory is short, so transitions are kept in %s", self._folder)
                self._told = True
        return inf if _lacks_addresses() else max(0, held - self._base) / room

    def _obstacle(self) -> str | None:
        if self._folder is None and sys.platform == "linux":
            return "there is no disk for the transitions, since the folders for them are in memory"
        if _lacks_addresses():
            return "ulimit -v counts the transitions on disk too"
        return disk.usage().failure

    def describe(self) -> str:
        origin = "" if self._given else ", which is most of what was available,"
        return f"the memory limit of {(self._limit or 0) / 2**20:,.0f} MiB{origin}"

    def remedy(self) -> str:
        more = "raise --max-memory" if self._given else "use a machine with more memory"
        if obstacle := self._obstacle():
            return f"{more}; {obstacle} (--work-dir chooses their folder)"
        return more


def _lacks_addresses() -> bool:
    """Whether a limit on the address space would soon refuse to map more of the files."""
    mapped = disk.usage().in_files
    return mapped > 0 and min(_room_under_rlimits(), default=inf) < mapped / 4
