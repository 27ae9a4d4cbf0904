"""Messages on standard error, with nothing in them that a terminal would act on."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import click

PROGRAM = "mcrl2-cleave"

log = logging.getLogger("mcrl2_cleave")


def printable(text: str, keep: str = "") -> str:
    """The text with control characters and undecodable bytes spelled out, but for `keep`."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)


def show(text: str) -> None:
    """Write text whose names are printable already. Its colours reach terminals only."""
    # A closed terminal or pipe must not keep the run from finishing or cleaning up.
    with suppress(OSError):
        if sys.stderr is not None:
            click.echo(text, file=sys.stderr, color=None if wants_colour() else False)


def wants_colour() -> bool:
    return not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def show_error(message: str) -> None:
    show(_line(logging.ERROR, message))


def _line(level: int, message: str) -> str:
    # The excerpt under a syntax error keeps its lines and tabs, or its caret would miss.
    message = printable(message, keep="\n\t")
    if level >= logging.ERROR:
        return f"{PROGRAM}: {click.style('error:', fg='red', bold=True)} {message}"
    if level >= logging.WARNING:
        return f"{PROGRAM}: {click.style('warning:', fg='yellow', bold=True)} {message}"
    return message if level >= logging.INFO else click.style(message, dim=True)


class _Handler(logging.Handler):
    write: Callable[[str], None] = staticmethod(show)

    def emit(self, record: logging.LogRecord) -> None:
        self.write(_line(record.levelno, record.getMessage()))


_handler = _Handler()


@contextmanager
def logging_to_stderr() -> Iterator[None]:
    level, propagate = log.level, log.propagate
    log.addHandler(_handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(_handler)
        log.setLevel(level)
        log.propagate = propagate


@contextmanager
def logging_through(write: Callable[[str], None]) -> Iterator[None]:
    """Let a live display place the messages above itself."""
    _handler.write = write
    try:
        yield
    finally:
        _handler.write = show
