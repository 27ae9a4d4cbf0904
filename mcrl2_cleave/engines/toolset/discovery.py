"""Finding the mCRL2 tools, without starting any."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from mcrl2_cleave.errors import ToolError

PATH_VARIABLE = "MCRL2_PATH"
OLDEST_RELEASE = 202407
TOOLS = ("mcrl22lps", "lps2lts", "ltsconvert", "ltscompare")
"""The tools that this package runs on processes and state spaces."""
SOLVERS = ("lts2pbes", "pbessolve")
"""Those that it runs on formulas."""

_SUFFIX = ".exe" if sys.platform == "win32" else ""
# Where the tools are below an installation, a macOS bundle, or a build tree.
_BELOW = ("", "bin", "Contents/bin", "stage/bin")


class Toolset(NamedTuple):
    """A folder with the mCRL2 tools, and how it was found."""

    folder: Path
    origin: str
    """How it was found, in words for the user."""

    def program(self, tool: str) -> Path:
        return self.folder / f"{tool}{_SUFFIX}"

    def has(self, tool: str) -> bool:
        program = self.program(tool)
        return os.path.isfile(program) and os.access(program, os.X_OK)

    def __reduce__(self) -> tuple[Any, ...]:
        return _on_this_machine, (str(self.folder), self.origin)


def _on_this_machine(folder: str, origin: str) -> Toolset:
    """A worker in a cluster may have its tools elsewhere. If nowhere, running one says so."""
    toolset = Toolset(Path(folder), origin)
    if not any(map(toolset.has, TOOLS)):
        with suppress(ToolError):
            return find_toolset() or toolset
    return toolset


def find_toolset(path: Path | None = None) -> Toolset | None:
    """The tools at `path`, else at MCRL2_PATH, on the PATH, or in a usual folder."""
    if path is not None:
        return _named(path, "--mcrl2-path")
    if named := os.environ.get(PATH_VARIABLE):
        return _named(Path(named), PATH_VARIABLE)
    return next((toolset for toolset in _candidates() if toolset.has("lps2lts")), None)


def _named(path: Path, origin: str) -> Toolset:
    # Tools run in a folder of their own, from where a relative path would lead nowhere.
    root = Path(os.path.abspath(os.path.expanduser(path)))
    if os.path.isfile(root):
        root = root.parent
    for below in _BELOW:
        toolset = Toolset(root / below, origin)
        if any(map(toolset.has, TOOLS)):
            return toolset
    raise ToolError(
        f"{origin} names {path}, which holds no mCRL2 tools; name the folder that holds lps2lts"
    )


def _candidates() -> Iterator[Toolset]:
    for folder in filter(None, os.get_exec_path()):
        yield Toolset(Path(os.path.abspath(folder)), "PATH")
    for folder in _usual_folders():
        yield Toolset(Path(os.path.expanduser(folder)), "a usual install folder")


def _usual_folders() -> list[str]:
    if sys.platform == "win32":
        roots = map(os.environ.get, ("ProgramFiles", "ProgramW6432", "LocalAppData"))
        return [os.path.join(root, "mCRL2", "bin") for root in roots if root]
    bundles = ["/Applications/mCRL2.app/Contents/bin", "~/Applications/mCRL2.app/Contents/bin"]
    prefixes = ["/usr/local/bin", "/usr/bin", "/opt/mcrl2/bin", "/opt/homebrew/bin", "~/.local/bin"]
    return [*bundles, *prefixes] if sys.platform == "darwin" else prefixes
