"""Starts every tool, follows it, and leaves neither a process nor a file behind."""

from __future__ import annotations

import logging
import os
import queue
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Self

from mcrl2_cleave.engines.executor import PULSE_SECONDS
from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.failures import explain_failure, no_room
from mcrl2_cleave.engines.toolset.watchdog import kill_after_us, remove_after_us
from mcrl2_cleave.errors import CleaveError, ToolError
from mcrl2_cleave.formats.files import NO_SPACE
from mcrl2_cleave.lts.pulse import Pulse

_log = logging.getLogger(__name__)

_CHUNK_BYTES = 1 << 16
_LINES_KEPT = 200
_PROGRESS = re.compile(r"(\d+)st, (\d+)tr, explored [\d.]+%\.( Last level: .*?tr\.)?")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder for a tool's input and output, removed whatever happens."""
    try:
        folder = tempfile.TemporaryDirectory(prefix="mcrl2-cleave-", ignore_cleanup_errors=True)
    except OSError as error:
        raise no_room(error.strerror) from error
    try:
        with folder as name, remove_after_us(path := Path(name).absolute()):
            yield path
    except OSError as error:
        if error.errno in NO_SPACE:
            raise no_room(error.strerror) from error
        raise


class ToolRun:
    """One tool, running for as long as the `with` block lasts at most.

    It stays in our process group, so that job control and batch systems reach it as well. What it
    prints on standard output goes to `output`, if that is given.
    """

    def __init__(
        self,
        toolset: Toolset,
        tool: str,
        arguments: Sequence[str],
        folder: Path,
        output: IO[bytes] | None = None,
    ) -> None:
        self.toolset = toolset
        self.tool = tool
        self.lines: deque[str] = deque(maxlen=_LINES_KEPT)
        """The latest of what it printed on either stream, progress aside."""
        self.states = self.transitions = 0
        self.status: int | None = None
        self._command = [str(toolset.program(tool)), *arguments]
        self._folder, self._output = folder, output
        self._cleanup = ExitStack()
        self._inbox: queue.SimpleQueue[str | int | Exception] = queue.SimpleQueue()
        self._pulse_due = 0.0

    def __enter__(self) -> Self:
        _log.debug("%s", shlex.join(self._command))
        # The compiling rewriter passes its folder to a shell unquoted, so that one is relative.
        places = {"MCRL2_COMPILEDIR": os.curdir, "TMPDIR": str(self._folder)}
        try:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT if self._output is None else subprocess.PIPE,
                cwd=self._folder,
                env={**os.environ, **places},
                bufsize=0,
            )
        except OSError as error:
            raise ToolError(
                f"cannot start {self._command[0]}: {error.strerror}; install all of mCRL2, "
                "or name its folder with --mcrl2-path or MCRL2_PATH"
            ) from error
        try:
            self._cleanup.enter_context(kill_after_us(self._process.pid))
            copier = None
            if self._output is not None:
                copier = threading.Thread(target=self._copy, args=[self._output], daemon=True)
                copier.start()
            listen = partial(self._listen, copier)
            threading.Thread(target=listen, name=self.tool, daemon=True).start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        with self._cleanup:
            if self.status is None:
                self._kill()

    def _copy(self, output: IO[bytes]) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            try:
                while chunk := pipe.read(_CHUNK_BYTES):
                    output.write(chunk)
            except Exception as error:
                self._inbox.put(error)

    def _listen(self, copier: threading.Thread | None) -> None:
        # A thread, since Windows cannot wait for a pipe with a timeout.
        messages = self._process.stderr or self._process.stdout
        assert messages is not None
        rest = b""
        try:
            with messages:
                while chunk := messages.read(_CHUNK_BYTES):
                    *lines, rest = (rest + chunk).replace(b"\r", b"\n").split(b"\n")
                    # A progress report gets its line break only from the next, a second later.
                    if rest.rstrip().endswith((b"tr.", b"%.")):
                        lines, rest = [*lines, rest], b""
                    for line in lines:
                        self._inbox.put(line.decode(errors="replace"))
            self._inbox.put(rest.decode(errors="replace"))
        finally:
            if copier is not None:
                copier.join()
            self._inbox.put(self._process.wait())

    def advance(self, pulse: Pulse) -> bool:
        """Wait for one line, for the end, or for the next pulse; False once the tool has ended."""
        if time.monotonic() >= self._pulse_due:
            pulse(self.states, self.transitions)
            self._pulse_due = time.monotonic() + PULSE_SECONDS
        try:
            message = self._inbox.get(timeout=max(0.0, self._pulse_due - time.monotonic()))
        except queue.Empty:
            return True
        if isinstance(message, Exception):
            raise message
        if isinstance(message, int):
            self.status = message
            return False
        if progress := _PROGRESS.match(message):
            self.states, self.transitions = int(progress[1]), int(progress[2])
            message = message[progress.end() :]
        if message.strip():
            self.lines.append(message.rstrip())
        return True

    def finish(self, pulse: Pulse) -> None:
        while self.advance(pulse):
            pass

    def interrupt(self) -> None:
        """Ask the tool to stop and save its work, where the system has a way to ask."""
        if sys.platform != "win32":
            self._process.send_signal(signal.SIGINT)

    def failure(self) -> CleaveError:
        _log.debug("%s ended with status %s:\n%s", self.tool, self.status, "\n".join(self.lines))
        return explain_failure(self.toolset, self.tool, self.status or 0, list(self.lines))

    def _kill(self) -> None:
        try:
            if self._process.poll() is None:
                _kill_family(self._process.pid)
        finally:
            self._process.kill()
            self._process.wait()


def _kill_family(pid: int) -> None:
    import psutil

    family: list[psutil.Process] = []
    try:
        with suppress(psutil.Error):
            # Each is stopped before its children are listed, so that none starts one unseen.
            family.append(psutil.Process(pid))
        for member in family:
            with suppress(psutil.Error):
                member.suspend()
                family.extend(member.children())
    finally:
        for member in reversed(family):
            with suppress(psutil.Error):
                member.kill()


def run_tool(
    toolset: Toolset, tool: str, arguments: Sequence[str], folder: Path, pulse: Pulse
) -> list[str]:
    """Run a tool that must succeed, and return the lines that it printed."""
    with ToolRun(toolset, tool, arguments, folder) as run:
        run.finish(pulse)
    if run.status:
        raise run.failure()
    return list(run.lines)
