"""One line, with cause and remedy, for each way in which any tool can fail."""

from __future__ import annotations

import re
import signal
from collections.abc import Sequence

from mcrl2_cleave.engines.toolset.discovery import OLDEST_RELEASE, Toolset
from mcrl2_cleave.errors import CleaveError, LimitError, ToolError
from mcrl2_cleave.formats.term_stream import VERSION

_QUOTED_CHARACTERS = 300


def one_line(text: str) -> str:
    """What a tool said, short enough to quote."""
    line = "".join(filter(str.isprintable, " ".join(text.split()))).rstrip(". ")
    return line if len(line) <= _QUOTED_CHARACTERS else f"{line[:_QUOTED_CHARACTERS]}..."


def no_room(cause: str | None) -> LimitError:
    return LimitError(
        f"cannot write temporary files ({cause}); free some space, or point TMPDIR elsewhere"
    )


def wrong_release(toolset: Toolset, format_version: int) -> ToolError:
    if format_version > VERSION:
        return ToolError(
            f"the mCRL2 in {toolset.folder} has a newer file format than this program knows; "
            "upgrade mcrl2-cleave, or use --engine builtin"
        )
    return ToolError(
        f"the mCRL2 in {toolset.folder} is too old; install release {OLDEST_RELEASE} or later, "
        "or use --engine builtin"
    )


def unreadable_output(tool: str, cause: Exception) -> ToolError:
    return ToolError(
        f"{tool} left no usable result ({one_line(str(cause).partition(';')[0])}); "
        "check that the temporary folder has room, and run mcrl2-cleave doctor"
    )


def explain_failure(toolset: Toolset, tool: str, status: int, lines: Sequence[str]) -> CleaveError:
    said = "\n".join(lines)
    if version := re.search(r"BAF version .* with the version \((\d+)\)", said):
        return wrong_release(toolset, int(version[1]))
    if re.search(r"command line argument .* not recognised", said):
        return wrong_release(toolset, 0)
    if re.search(r"Failed to write|No space left|quota exceeded", said) or _died(status, "SIGXFSZ"):
        return no_room(f"{tool} ran out of space")
    if "bad_alloc" in said:
        return LimitError(f"{tool} ran out of memory; try another partition or a larger machine")
    if re.search(r"not compile|[Cc]ompil\w+ failed|jittyc'? (is not|for option)", said):
        return ToolError(
            f"{tool} cannot compile its rewriter, which takes a C++ compiler and Linux or macOS; "
            "use --rewriter jitty"
        )
    last = f" ({one_line(lines[-1])})" if lines else ""
    if _died(status, "SIGKILL"):
        return ToolError(f"{tool} was killed, probably for lack of memory; try a larger machine")
    if _died(status, "SIGSEGV") or _died(status, "SIGBUS"):
        return ToolError(
            f"{tool} crashed, as it does when an equation recurses without end or a term is very "
            "deep; check the equations, raise the stack size with ulimit -s, or use "
            "--engine builtin"
        )
    how = f"was stopped by signal {-status}" if status < 0 else f"failed with status {status}"
    return ToolError(f"{tool} {how}{last}; run again with -v to see all that it said")


def _died(status: int, name: str) -> bool:
    # Windows lacks most signals.
    return -status == getattr(signal, name, None)
