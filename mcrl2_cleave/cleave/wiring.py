"""The tag and sync actions by which written components are put together again."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

from mcrl2_cleave.lps.names import all_names
from mcrl2_cleave.lps.sorts import Sort
from mcrl2_cleave.lps.specification import LinearProcess


class Channel(NamedTuple):
    """Actions, one per member, that communicate when they carry the same values."""

    ends: tuple[tuple[int, str], ...]
    """Each member component, with the name of its action."""
    sorts: tuple[Sort, ...] = ()


class Wiring(NamedTuple):
    """Which actions of the written components must happen together."""

    tag: str
    steps: tuple[tuple[Channel, ...], ...]
    """For each synchronised step, the channels that must all communicate at once."""


def side_name(prefix: str, component: int, components: int, number: int | str) -> str:
    """The name of a sync action. Two components get the names that lpscleave gives."""
    side = ("left", "right")[component] if components == 2 else str(component + 1)
    return f"{prefix}sync{side}_{number}"


def free_prefix(process: LinearProcess, preferred: str) -> str:
    """The preferred prefix, or a longer one if the model's own names could pass for ours.

    lpscombine takes every action whose name starts like a sync action for one.
    """
    names = all_names(process)
    return next(
        prefix for prefix in _prefixes(preferred) if not any(_clashes(n, prefix) for n in names)
    )


def _prefixes(preferred: str) -> Iterable[str]:
    yield preferred
    yield from (f"{preferred}cleave{number or ''}_" for number in count())


def _clashes(name: str, prefix: str) -> bool:
    rest = name.removeprefix(f"{prefix}sync")
    sync = rest != name and (rest.startswith(("left", "right")) or rest.partition("_")[0].isdigit())
    return sync or name == f"{prefix}tag"
