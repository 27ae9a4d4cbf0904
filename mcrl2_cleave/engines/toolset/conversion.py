"""What is left to ltsconvert: the coarser equivalences, and the formats that we do not write."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.failures import one_line
from mcrl2_cleave.engines.toolset.runner import ToolRun, scratch_folder
from mcrl2_cleave.errors import InputError, ToolError
from mcrl2_cleave.lts.pulse import Pulse


def required(toolset: Toolset | None, purpose: str, otherwise: str) -> Toolset:
    """The toolset, asked for before the work starts."""
    if toolset is None:
        raise ToolError(
            f"{purpose} takes ltsconvert, and the mCRL2 tools were not found; install them from "
            f"https://www.mcrl2.org, give --mcrl2-path, or {otherwise}"
        )
    return toolset


@contextmanager
def converting(
    toolset: Toolset, target: IO[bytes], format: str, declarations: Path | None, pulse: Pulse
) -> Iterator[IO[bytes]]:
    """A stream for an .aut file, which is written to `target` in this format after the block.

    After an error `target` may hold a part. An .lts takes its declarations from a linear process.
    """
    with scratch_folder() as folder:
        with (folder / "system.aut").open("wb") as stream:
            yield stream
        lps = [] if declarations is None else [f"--lps={declarations.absolute()}"]
        # It does not notice when a file cannot be written in full, so the writing is left to us.
        arguments = [*lps, f"--out={format}", "system.aut"]
        with ToolRun(toolset, "ltsconvert", arguments, folder, target) as run:
            run.finish(pulse)
        if run.status == 1 and declarations is not None:
            raise InputError(
                f"ltsconvert cannot read the labels with the declarations of {declarations} "
                f"({one_line(' '.join(run.lines))}); give --lps the process that they come from"
            )
        if run.status:
            raise run.failure()
