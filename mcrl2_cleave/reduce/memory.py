"""How much memory a run holds, and how much it can have."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from math import inf
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from psutil import Process

_SECONDS_BETWEEN_WEIGHINGS = 0.1
# Finding the tools reads every process of the machine.
_SECONDS_BETWEEN_LISTINGS = 0.5
# Most runs are over before they could fill a machine, and need not pay for weighing.
_SECONDS_BEFORE_DEFAULT_LIMIT = 1.0
# The rest is for what is allocated between two weighings, and for other programs.
_SHARE_OF_AVAILABLE = 0.8

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
# For each version: its folder, and the files with the limit, the use, and the part that is cache.
_CGROUP_FILES = {
    "": ("", "memory.max", "memory.current", "inactive_file"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def tree_memory(tools: Iterable[Process] | None = None) -> int:
    """The resident bytes of this process and the tools that it has started."""
    import psutil

    total = psutil.Process().memory_info().rss
    for tool in _tools() if tools is None else tools:
        with suppress(psutil.Error):
            total += tool.memory_info().rss
    return int(total)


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
            folder, limit, use, cache = _CGROUP_FILES[controller]
            own = Path(path.lstrip("/"))
            for group in (_CGROUP_ROOT / folder / part for part in (own, *own.parents)):
                with suppress(OSError, ValueError):
                    room = int((group / limit).read_text()) - int((group / use).read_text())
                    counts = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
                    yield room + int(counts.get(cache, 0))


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
    for names in (["SLURM_MEM_PER_NODE"], ["SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE"]):
        limit = 2**20
        for name in names:
            limit *= int(value) if (value := os.environ.get(name, "")).isdecimal() else 0
        if limit:
            return limit
    return inf


class Scales:
    """Weighs the run now and then, against the user's limit or else what is available."""

    def __init__(self, limit: int | None) -> None:
        self._given, self._limit = limit is not None, limit
        self._due = monotonic() + (0 if self._given else _SECONDS_BEFORE_DEFAULT_LIMIT)
        self._load = self._listing_due = 0.0
        self._base = 0
        self._tools: list[Process] = []

    def load(self, *, afresh: bool = False) -> float:
        """The share of the limit that is in use."""
        if afresh or monotonic() >= self._due:
            if afresh or monotonic() >= self._listing_due:
                self._tools, self._listing_due = _tools(), monotonic() + _SECONDS_BETWEEN_LISTINGS
            held = tree_memory(self._tools)
            if self._limit is None:
                # What is held already may be that of a large program that calls us.
                room = _SHARE_OF_AVAILABLE * (available_memory(held) - held)
                self._base, self._limit = held, held + max(1, int(room))
            self._load = (held - self._base) / (self._limit - self._base)
            self._due = monotonic() + _SECONDS_BETWEEN_WEIGHINGS
        return self._load

    def describe(self) -> str:
        origin = "" if self._given else ", which is most of what was available,"
        return f"the memory limit of {(self._limit or 0) / 2**20:,.0f} MiB{origin}"

    def remedy(self) -> str:
        return "raise --max-memory" if self._given else "use a machine with more memory"
