"""The program as a whole: finding the command in a command line, with `split` as the default."""

from __future__ import annotations

import os
from importlib import import_module

import click
from click.shell_completion import CompletionItem

from mcrl2_cleave.cli.parsing.command import HELP_OPTION, VERSION_OPTION

COMMANDS = ("split", "reduce", "check", "compare", "combine", "inspect", "plugins", "doctor")
_DEFAULT = "split"
_OWN_OPTIONS = (*VERSION_OPTION.opts, *HELP_OPTION.opts)

_HELP = """\
Split an mCRL2 linear process into components, to check its properties or to compose its minimal
state space.

\b
  mcrl2-cleave check model.lps formula.mcf     for lps2pbes and pbessolve
  mcrl2-cleave reduce model.lps model.lts      for lps2lts and ltsconvert
  mcrl2-cleave compare -e bisim a.lps b.lps    for lps2lts and ltscompare
  mcrl22lps model.mcrl2 | mcrl2-cleave -o out  for lpscleave
"""
_EPILOG = """\
Without a command, split is meant. 'mcrl2-cleave COMMAND --help' gives a command's options.

Exit status: 0 done, 1 bad input or a failed run, 2 wrong usage, 3 --verify found a difference,
4 a property or a relation does not hold.
"""


def _load(name: str) -> click.Command:
    command: click.Command = import_module(f"mcrl2_cleave.cli.commands.{name}").command
    return command


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(cmd_name) if cmd_name in COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        own = args[0] in _OWN_OPTIONS if args else ctx.resilient_parsing
        return super().parse_args(ctx, args if own else _command_first(ctx, args))

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        if incomplete.startswith("-"):
            default = _load(_DEFAULT)
            return default.shell_complete(click.Context(default), incomplete)
        return super().shell_complete(ctx, incomplete) or [CompletionItem(incomplete, type="file")]


def _command_first(ctx: click.Context, words: list[str]) -> list[str]:
    index = _first_operand(words)
    if index is not None:
        word = words[index]
        if word in COMMANDS:
            return [word, *words[:index], *words[index + 1 :]]
        if word.isalpha() and not os.path.exists(word) and not ctx.resilient_parsing:
            from difflib import get_close_matches

            for near in get_close_matches(word, COMMANDS, n=1, cutoff=0.7):
                ctx.fail(f"there is no command or file {word!r}; did you mean {near}?")
    return [_DEFAULT, *words]


def _first_operand(words: list[str]) -> int | None:
    """The index of the first word that is neither an option nor the value of one."""
    index = 0
    while index < len(words) and words[index] != "--":
        if words[index] == "-" or not words[index].startswith("-"):
            return index
        index += 2 if _awaits_value(words[index]) else 1
    return None


def _awaits_value(word: str) -> bool:
    valued = {
        name
        for command in ("split", "reduce", "check")
        for option in _load(command).params
        if isinstance(option, click.Option) and not option.is_flag
        for name in option.opts
    }
    if word.startswith("--"):
        return word in valued and word != "--timings"
    # In a cluster such as -cap, the first letter that takes a value takes the rest as that value.
    letters = [i for i, letter in enumerate(word) if i and f"-{letter}" in valued]
    return letters[:1] == [len(word) - 1]


program = _Program(
    help=_HELP,
    epilog=_EPILOG,
    params=[VERSION_OPTION, HELP_OPTION],
    add_help_option=False,
    subcommand_metavar="[COMMAND] [ARGS]...",
    context_settings={"max_content_width": 100},
)
