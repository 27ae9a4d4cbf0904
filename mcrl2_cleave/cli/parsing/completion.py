"""Completing the names of heuristics and engines in a shell."""

from __future__ import annotations

from collections.abc import Callable

import click
from click.shell_completion import CompletionItem


def completing(kind: str) -> Callable[[click.Context, click.Parameter, str], list[CompletionItem]]:
    def complete(ctx: click.Context, _: click.Parameter, incomplete: str) -> list[CompletionItem]:
        from mcrl2_cleave.cli.commands.plugins import everything_provided

        return [
            CompletionItem(item.name, help=item.description)
            for item in everything_provided(ctx.params.get("plugins") or ())
            if item.kind == kind and item.name.startswith(incomplete) and item.name.isprintable()
        ]

    return complete
