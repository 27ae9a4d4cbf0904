"""One line and an exit status for whatever went wrong."""

from __future__ import annotations

import logging

import click

from mcrl2_cleave.cli.display.messages import PROGRAM, log, show_error
from mcrl2_cleave.cli.interrupts import stop_if_interrupted
from mcrl2_cleave.errors import CleaveError, PluginError

FAILED, WRONG_USAGE, DIFFERENT, VIOLATED = 1, 2, 3, 4


def explain(error: Exception) -> int:
    # Ctrl-C reaches the tools as well, and their failure is then not the cause.
    stop_if_interrupted()
    if isinstance(error, click.UsageError):
        command = error.ctx.command_path if error.ctx else PROGRAM
        cause = " ".join(error.format_message().split()).rstrip(".")
        show_error(f"{cause[:1].lower()}{cause[1:]} (see '{command} --help')")
        return WRONG_USAGE
    expected = isinstance(error, CleaveError | OSError | MemoryError)
    # The cause of a plugin's failure is what its author needs to see.
    if log.isEnabledFor(logging.DEBUG) and (not expected or _from_plugin(error)):
        from traceback import format_exception

        log.debug("%s", "".join(format_exception(error)).rstrip())
    show_error(_cause(error))
    return FAILED


def _from_plugin(error: Exception) -> bool:
    return isinstance(error, PluginError) and error.__cause__ is not None


def _cause(error: Exception) -> str:
    if isinstance(error, CleaveError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; try another --partition, or a machine with more"
    if isinstance(error, OSError):
        place = "" if error.filename is None else f"{error.filename}: "
        return f"{place}{error.strerror or error}"
    detail = " ".join(str(error).split())
    return (
        f"internal error ({type(error).__name__}: {detail}); "
        "please report it with the model and the output of the same command under -v"
    )


def status_of(verified: bool | None) -> int:
    if verified is False:
        show_error(
            "--verify found a difference from the whole process, so the result was not written; "
            "unless an invariant or a plugin's engine is wrong, please report this with the model"
        )
        return DIFFERENT
    return 0
