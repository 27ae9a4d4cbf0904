"""Jobs for the executors, in a module that a worker process can import."""

import os
import time
from pathlib import Path

from mcrl2_cleave.errors import InputError


def wait_for(condition, pulse=lambda states, transitions: None):
    for _ in range(3000):
        if condition():
            return
        pulse(3, 5)
        time.sleep(0.01)
    raise TimeoutError


def echo(value, pulse):
    return value


def tree(executor, depth, pulse):
    """The number of leaves in a ternary tree, with one job for each node."""
    return sum(executor.map(tree, [(executor, depth - 1)] * 3, pulse)) if depth else 1


def fail_or_wait(folder, fails, pulse):
    """The waiting job notes that it started, and that it was stopped through its pulse."""
    if fails:
        wait_for(Path(folder, "started").exists)
        raise InputError("the job failed")
    Path(folder, "started").touch()
    try:
        wait_for(lambda: False, pulse)
    except TimeoutError:
        raise
    except BaseException:
        Path(folder, "cancelled").touch()
        raise


def hang_the_first_time(folder, pulse):
    """The first attempt notes its process, for the test to kill."""
    note = Path(folder, "victim")
    if not note.exists():
        Path(folder, "draft").write_text(str(os.getpid()))
        Path(folder, "draft").rename(note)
        wait_for(lambda: False)
    return os.getpid()
