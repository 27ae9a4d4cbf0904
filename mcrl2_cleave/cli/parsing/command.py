"""What all commands share: the standard options of the mCRL2 tools, and help in sections."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from time import monotonic
from typing import Any

import click

from mcrl2_cleave.cli.display.messages import PROGRAM, log, show
from mcrl2_cleave.cli.parsing.toolset_options import INSTEAD, respelt
from mcrl2_cleave.cli.parsing.values import FILE, FOLDER
from mcrl2_cleave.cli.streams import print_data
from mcrl2_cleave.errors import CleaveError, InputError
from mcrl2_cleave.version import __version__

Options = Mapping[str, Any]
"""The values on a command line, by the names of its options and operands."""

_LEVELS = {
    "quiet": logging.ERROR,
    "error": logging.ERROR,
    "warn": logging.WARNING,
    "warning": logging.WARNING,
    "info": logging.INFO,
    "verbose": logging.DEBUG,
    "debug": logging.DEBUG,
    "trace": logging.DEBUG,
}


def option(names: str, help: str, metavar: str | None = None, **settings: Any) -> click.Option:
    """An option that takes a value if it has a `metavar`, and is a flag otherwise."""
    return click.Option(
        names.split(), help=help, metavar=metavar, is_flag=None if metavar else True, **settings
    )


def _printing(names: str, help: str, text: Callable[[click.Context], str]) -> click.Option:
    def print_and_exit(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
        if wanted and not ctx.resilient_parsing:
            print_data(text(ctx))
            ctx.exit()

    return option(names, help, callback=print_and_exit, is_eager=True, expose_value=False)


VERSION_OPTION = _printing("--version", "Show the version.", lambda _: f"{PROGRAM} {__version__}")
HELP_OPTION = _printing("-h --help --help-all", "Show this help.", click.Context.get_help)

_STANDARD = [
    option(
        "--plugin plugins", "Load a plugin from this file.", "FILE.py", type=FILE, multiple=True
    ),
    option(
        "--mcrl2-path",
        "The folder with the mCRL2 tools. Default: MCRL2_PATH, then PATH, then the usual places.",
        "DIR",
        type=FOLDER,
    ),
    option("-q --quiet", "Show only errors."),
    option("-v --verbose", "Show each stage, and each tool's command line."),
    option("-d --debug", "The same as --verbose."),
    option(
        "--log-level",
        "One of error, warn, info, verbose, debug and trace.",
        "LEVEL",
        type=click.Choice(list(_LEVELS)),
    ),
    option("--timings", "Show the time taken; --timings=FILE appends it to a file.", "[=FILE]"),
    VERSION_OPTION,
    HELP_OPTION,
]


class Command(click.Command):
    """`action` gives the exit status, and its docstring is the command's help."""

    def __init__(
        self,
        action: Callable[[Options], int],
        usage: str,
        operands: Sequence[click.Argument],
        sections: Mapping[str, Sequence[click.Option]],
    ) -> None:
        self._action, self._usage = action, usage
        self._sections = {**sections, "Standard options": _STANDARD}
        options = [option for section in self._sections.values() for option in section]
        super().__init__(
            action.__name__,
            params=[*operands, *options],
            help=action.__doc__,
            add_help_option=False,
        )

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return ["[OPTIONS]", *self._usage.split()]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in self._sections.items():
            records = filter(None, (option.get_help_record(ctx) for option in options))
            with formatter.section(title):
                formatter.write_dl([(name.replace(" [=", "[="), text) for name, text in records])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # The value of --timings is optional, and click would take the next word for it.
        end = args.index("--") if "--" in args else len(args)
        options = ["--timings=-" if word == "--timings" else word for word in args[:end]]
        known = {name for parameter in self.params for name in parameter.opts}
        try:
            return super().parse_args(ctx, [*respelt(options, known), *args[end:]])
        except click.NoSuchOption as error:
            if error.option_name not in INSTEAD:
                raise
            ctx.fail(f"there is no {error.option_name} here; {INSTEAD[error.option_name]}")

    def invoke(self, ctx: click.Context) -> int:
        options, started = ctx.params, monotonic()
        log.setLevel(_level(options))
        try:
            status = self._action(options)
        except click.UsageError as error:
            ctx.fail(error.message)
        except BrokenPipeError as error:
            # Left to click, this would end the run without a word.
            raise CleaveError("the reader of the output closed it before the end") from error
        if options["timings"]:
            _note_timing(options["timings"], monotonic() - started)
        return status


def _level(options: Options) -> int:
    if options["log_level"]:
        return _LEVELS[options["log_level"]]
    if options["verbose"] or options["debug"]:
        return logging.DEBUG
    return logging.ERROR if options["quiet"] else logging.INFO


def _note_timing(path: str, seconds: float) -> None:
    entry = f"- tool: {PROGRAM}\n  timing:\n    total: {seconds:.3f}"
    if path == "-":
        show(entry)
        return
    try:
        with open(path, "a", encoding="utf-8") as timings:
            print(entry, file=timings)
    except OSError as error:
        raise InputError(f"cannot append the timing to {path}: {error.strerror}") from error
