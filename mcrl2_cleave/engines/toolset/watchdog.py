"""Cleaning up after a run that was killed, and so could not do it itself.

A watchdog is a shell that reads from a pipe on which nothing is ever written. However we end, the
system closes our side, and the shell goes on to its command. Where no shell starts, there is none.
"""

from __future__ import annotations

import subprocess
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path


def kill_after_us(pid: int) -> AbstractContextManager[None]:
    """Kill this process if we die within the block."""
    return _watchdog('kill -s KILL "$1"', str(pid))


def remove_after_us(folder: Path) -> AbstractContextManager[None]:
    """Remove this folder if we die within the block."""
    # Until it has been killed, a tool may still be making files there.
    return _watchdog('rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }', str(folder))


@contextmanager
def _watchdog(command: str, argument: str) -> Iterator[None]:
    try:
        # In a session of its own, it outlives a signal to our whole process group.
        shell = subprocess.Popen(
            ["/bin/sh", "-c", f"read -r nothing; {command}", "mcrl2-cleave-watchdog", argument],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={"PATH": "/usr/bin:/bin"},
            start_new_session=True,
        )
    except OSError:
        shell = None
    if shell is None:
        yield
        return
    with shell:
        try:
            yield
        finally:
            shell.kill()
