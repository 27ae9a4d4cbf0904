"""The entry point: a command line in, an exit status out, and never a traceback."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from mcrl2_cleave.cli.interrupts import Interrupted, catch_signals, die_by


def main() -> NoReturn:
    # Terms live until the end and form no cycles, so frequent collections would only cost time.
    gc.set_threshold(200_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    status = 1
    # Registered first, so that it runs after every other handler.
    atexit.register(lambda: _leave(status))
    try:
        with catch_signals():
            status = run(sys.argv[1:])
    except Interrupted as interruption:
        from mcrl2_cleave.cli.display.messages import show_error

        show_error(str(interruption))
        status = -interruption.number
    sys.exit(abs(status))


def run(arguments: Sequence[str]) -> int:
    """Carry out one command line and give its exit status."""
    from mcrl2_cleave.cli.display.messages import PROGRAM, logging_to_stderr
    from mcrl2_cleave.cli.failures import explain
    from mcrl2_cleave.cli.parsing.group import program

    with logging_to_stderr():
        try:
            return program.main(arguments, prog_name=PROGRAM, standalone_mode=False) or 0
        except Exception as error:
            return explain(error)


def _leave(status: int) -> NoReturn:
    """Skip the interpreter's teardown, which frees every term one by one."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):
            stream.flush()
    if status < 0:
        die_by(-status)
    os._exit(status)
