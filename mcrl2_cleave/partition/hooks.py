"""The plugin hooks, and the values that they return."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import final

import pluggy

from mcrl2_cleave.partition.view import ProcessView

PROJECT = "mcrl2_cleave"

hookimpl = pluggy.HookimplMarker(PROJECT)
"""Marks a function as the implementation of the hook with its name."""

_hookspec = pluggy.HookspecMarker(PROJECT)


@final
@dataclass(frozen=True)
class Heuristic:
    """A way to choose a partition, selected by `--partition NAME` and tried by `auto`."""

    name: str
    propose: Callable[[ProcessView], Iterable[Iterable[str]]]
    """Gives disjoint groups of parameter names. Those left out form one more group.

    Fewer than two groups in all mean that the heuristic sees no cut.
    """
    description: str = ""


@final
@dataclass(frozen=True)
class ExternalEngine:
    """Another explorer or minimiser, selected by `--engine NAME`. It works on files.

    What it leaves as None is done by the default engine. Unlike a heuristic, it is trusted.
    """

    name: str
    explore: Callable[[Path, Path, int | None], None] | None = None
    """Given an .lps, writes its state space as an .lts.

    It may stop once it has found as many states as the third argument says, but not before.
    """
    minimise: Callable[[Path, Path, str], None] | None = None
    """Given an .aut, writes its quotient as an .aut, modulo the equivalence named third."""
    description: str = ""


@_hookspec
def cleave_heuristics() -> Iterable[Heuristic]:  # type: ignore[empty-body]
    """The partition heuristics that this plugin provides."""


@_hookspec
def cleave_invariants(process: ProcessView) -> Iterable[str]:  # type: ignore[empty-body]
    """State invariants of this process, each a Boolean mCRL2 expression over its parameters.

    `reduce` restricts the components by them, and starts again without them if one is false.
    """


@_hookspec
def cleave_engines() -> Iterable[ExternalEngine]:  # type: ignore[empty-body]
    """The engines that this plugin provides."""
