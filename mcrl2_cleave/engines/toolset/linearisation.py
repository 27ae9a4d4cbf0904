"""From an mCRL2 specification to a linear process, by mcrl22lps."""

from __future__ import annotations

import logging
import re

from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.failures import one_line, unreadable_output, wrong_release
from mcrl2_cleave.engines.toolset.runner import ToolRun, scratch_folder
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.term_decoder import timed
from mcrl2_cleave.formats.term_stream import MAGIC, VERSION
from mcrl2_cleave.lts.pulse import Pulse

_log = logging.getLogger(__name__)

_POSITION = re.compile(r"^Line (\d+), column (\d+): (.*)", re.MULTILINE)
_TROUBLE_OF_ITS_OWN = re.compile(r"bad_alloc|Failed to write|command line argument")
_RUNAWAY = "Generated 625 new internal processes"


def linearise(
    toolset: Toolset, text: str, source: str, pulse: Pulse, method: str | None = None
) -> bytes:
    """The contents of an .lps file, unclustered; `source` names the text in errors."""
    with scratch_folder() as folder:
        (folder / "model.mcrl2").write_bytes(text.encode(errors="replace"))
        chosen = [] if method is None else [f"--lin-method={method}"]
        arguments = ["--no-cluster", *chosen, "model.mcrl2", "model.lps"]
        with ToolRun(toolset, "mcrl22lps", arguments, folder) as run:
            _follow(run, pulse)
        said = "\n".join(run.lines)
        if run.status == 1 and said and not _TROUBLE_OF_ITS_OWN.search(said):
            raise _rejection(said, source)
        if run.status:
            raise run.failure()
        # It drops timed deadlocks with no more than a warning, so its output need not show time.
        if "contains time" in said:
            raise timed(source)
        try:
            data = (folder / "model.lps").read_bytes()
        except FileNotFoundError as error:
            raise unreadable_output("mcrl22lps", error) from error
    if data.startswith(MAGIC) and (version := int.from_bytes(data[3:5])) != VERSION:
        raise wrong_release(toolset, version)
    return data


def _follow(run: ToolRun, pulse: Pulse) -> None:
    while run.advance(pulse):
        if run.lines and _RUNAWAY in run.lines[-1]:
            _log.warning("mcrl22lps keeps making processes; if it does not end, try -l stack")
            run.finish(pulse)
            return


def _rejection(said: str, source: str) -> InputError:
    if position := _POSITION.search(said):
        line, column = position[1], int(position[2]) + 1  # mCRL2 counts columns from 0
        return InputError(f"{source}:{line}:{column}: {one_line(position[3])}")
    return InputError(f"{source}: mcrl22lps rejects it: {one_line(said)}")
