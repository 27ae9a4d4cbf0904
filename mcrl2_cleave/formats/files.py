"""Output files that appear whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from mcrl2_cleave.errors import InputError, LimitError

NO_SPACE = frozenset({errno.ENOSPC, errno.EDQUOT, errno.EFBIG})
"""The errors that a full disk, a quota or a limit on the size of files gives."""


def check_outputs(paths: Sequence[Path], inputs: Iterable[Path | int] = ()) -> None:
    """Refuse outputs that cannot or must not be written; worth calling before a long run.

    An input is a path or a file descriptor, such as 0 for standard input.
    """
    protected = [found for source in inputs if (found := _status(source))]
    taken: set[str] = set()
    for path in paths:
        found = _status(path)
        if found and stat.S_ISDIR(found.st_mode):
            raise InputError(f"cannot write {path}: it is a folder; give the name of a file")
        if found and not stat.S_ISREG(found.st_mode):
            continue
        if found and any(os.path.samestat(found, source) for source in protected):
            raise InputError(f"{path} is an input and will not be overwritten; choose another name")
        target = os.path.realpath(path)
        if os.path.normcase(target) in taken:
            raise InputError(f"{path} is given for two outputs; give each a name of its own")
        taken.add(os.path.normcase(target))
        if _standard_stream(found) is None:
            _check_access(path, target)


def _check_access(path: Path, target: str) -> None:
    folder = os.path.dirname(target)
    if not os.path.isdir(folder):
        raise InputError(f"cannot write {path}: there is no folder {folder}; create it first")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {path}: its folder is not writable; choose another place")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only; choose another name")


@contextmanager
def whole_files(
    paths: Sequence[Path], inputs: Iterable[Path | int] = ()
) -> Iterator[list[IO[bytes]]]:
    """Seekable streams, whose contents reach `paths` together if the block ends normally."""
    check_outputs(paths, inputs)
    with ExitStack() as cleanup:
        drafts = []
        for path in paths:
            draft = _PartFile(path)
            cleanup.callback(draft.discard)
            with _explained(path):
                draft.open()
            drafts.append(draft)
        yield [draft.stream for draft in drafts]
        for draft in drafts:
            with _explained(draft.path):
                draft.complete()
        with ExitStack() as undo:
            # New files beside old ones would pass for a set. Devices go first: they fail more.
            for draft in sorted(drafts, key=lambda draft: draft.target is not None):
                with _explained(draft.path):
                    draft.publish()
                undo.callback(draft.withdraw)
            undo.pop_all()


@contextmanager
def whole_file(path: Path, inputs: Iterable[Path | int] = ()) -> Iterator[IO[bytes]]:
    """As `whole_files`, for one."""
    with whole_files([path], inputs) as (stream,):
        yield stream


def _status(file: Path | int) -> os.stat_result | None:
    try:
        return os.stat(file)
    except OSError:
        return None


def _standard_stream(found: os.stat_result | None) -> int | None:
    """The descriptor of standard output or error, if that is this file."""
    for descriptor in (1, 2):
        stream = _status(descriptor)
        if found and found.st_ino and stream and os.path.samestat(found, stream):
            return descriptor
    return None


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot write {path}: {error.strerror or error}"
        if error.errno in NO_SPACE:
            raise LimitError(f"{cause}; free some space or choose another disk") from error
        raise InputError(f"{cause}; choose another place") from error


class _ExplainedFile(io.FileIO):
    """Names the output when a write fails, whoever was writing."""

    output: Path

    def write(self, data: Any, /) -> int:
        with _explained(self.output):
            return super().write(data)


class _PartFile:
    """A hidden file that is renamed to its target, or copied if that is a device or a pipe."""

    stream: IO[bytes]

    def __init__(self, path: Path) -> None:
        self.path = path
        found = _status(path)
        self._descriptor = _standard_stream(found)
        self._mode = found and stat.S_IMODE(found.st_mode)
        self.target: Path | None = None
        if self._descriptor is None and (not found or stat.S_ISREG(found.st_mode)):
            self.target = Path(os.path.realpath(path))
            folder = self.target.parent
        else:
            from tempfile import gettempdir

            folder = Path(gettempdir())
            self._mode = 0o600
        self._name = folder / f".mcrl2-cleave-{os.urandom(8).hex()}.part"

    def open(self) -> None:
        mode = self._mode or 0o666
        raw = _ExplainedFile(self._name, "x", opener=lambda name, flags: os.open(name, flags, mode))
        raw.output = self.path
        self.stream = io.BufferedWriter(raw)

    def complete(self) -> None:
        self.stream.close()
        if self._mode:
            # Some shared file systems have no permissions to keep.
            with suppress(OSError):
                os.chmod(self._name, self._mode)

    def publish(self) -> None:
        if self.target is not None:
            os.replace(self._name, self.target)
            return
        from shutil import copyfileobj

        # Opening /dev/stdout anew would empty a file to which the shell appends.
        device = self.path if self._descriptor is None else os.dup(self._descriptor)
        with open(device, "wb") as destination, self._name.open("rb") as contents:
            copyfileobj(contents, destination)

    def withdraw(self) -> None:
        if self.target is not None:
            with suppress(OSError):
                self.target.unlink()

    def discard(self) -> None:
        if hasattr(self, "stream"):
            with suppress(OSError, InputError, LimitError):
                self.stream.close()
        with suppress(OSError):
            self._name.unlink()
