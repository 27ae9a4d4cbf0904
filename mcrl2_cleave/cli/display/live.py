"""A line with a spinner at the foot of a terminal. Text goes in as `Text`, never as markup."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from mcrl2_cleave.cli.display.messages import logging_through


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    console = Console(file=sys.stderr)
    spinner = Spinner("line" if console.options.ascii_only else "dots", style="cyan")
    live = Live(spinner, console=console, transient=True, auto_refresh=False, redirect_stdout=False)

    # A terminal that has hung up refuses writes, which must not hinder the run or its clean-up.
    def draw(line: str) -> None:
        text = Text(line)
        text.truncate(max(1, console.width - 3), overflow="crop")
        spinner.update(text=text)
        with suppress(OSError):
            live.start()
            live.refresh()

    def write(message: str) -> None:
        with suppress(OSError):
            console.print(Text.from_ansi(message), soft_wrap=True)

    try:
        with logging_through(write):
            yield draw
    finally:
        with suppress(OSError):
            live.stop()
