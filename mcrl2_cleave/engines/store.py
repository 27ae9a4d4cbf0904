"""A folder of finished results, each under a hash of its inputs."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, TypeVar

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.files import whole_file
from mcrl2_cleave.lts.system import Lts

T = TypeVar("T")

Part = bytes | str | Lts
"""A system stands for its serialised form, which may be too large for memory."""

LAYOUT_VERSION = 1
RESULTS_REVISION = "1"
"""Part of every key. Raising it discards all stored results; `corrections` discards some."""

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_BYTES_AT_ONCE = 2**20


def key_of(*inputs: Part) -> str:
    """A hash that tells sequences of inputs apart, also where they join to the same bytes."""
    return _digest((_length(part), _pieces(part)) for part in inputs).hex()


def _length(part: Part) -> int:
    return part.byte_count if isinstance(part, Lts) else sum(map(len, _pieces(part)))


def _pieces(*parts: Part) -> Iterator[bytes]:
    for part in parts:
        if isinstance(part, Lts):
            yield from part.pieces()
        else:
            yield part.encode() if isinstance(part, str) else part


def _digest(inputs: Iterable[tuple[int, Iterable[bytes]]]) -> bytes:
    digest = hashlib.sha256()
    for length, pieces in inputs:
        digest.update(length.to_bytes(8))
        for piece in pieces:
            digest.update(piece)
    return digest.digest()


class Store:
    """The entry for a key is FOLDER/v1/KEY: a checksum of key and data, and then the data.

    Several runs may share a folder, since an entry appears whole and never changes its meaning.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self._entries = self.folder / f"v{LAYOUT_VERSION}"
        self._create()

    def _create(self) -> None:
        try:
            self._entries.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot keep work in {self.folder}: {error.strerror}; choose another --work-dir"
            ) from error

    def get(self, key: str) -> bytes | None:
        """The data, or None if the entry is missing or damaged."""
        return self.read(key, lambda entry: entry.read())

    def read(self, key: str, parse: Callable[[IO[bytes]], T]) -> T | None:
        """What `parse` makes of the data. If it raises `ValueError`, the entry counts as damaged.

        That is also the case for a system from a machine with another byte order.
        """
        with suppress(OSError, ValueError), (self._entries / key).open("rb") as entry:
            length = max(0, os.fstat(entry.fileno()).st_size - _CHECKSUM_BYTES)
            checksum = entry.read(_CHECKSUM_BYTES)
            if checksum == _checksum(key, length, iter(partial(entry.read, _BYTES_AT_ONCE), b"")):
                entry.seek(_CHECKSUM_BYTES)
                return parse(entry)
        return None

    def put(self, key: str, *parts: Part) -> None:
        """The data is the parts, one after the other."""
        self._create()  # a worker in a cluster has a disk of its own
        with whole_file(self._entries / key) as entry:

            def written() -> Iterator[bytes]:
                for piece in _pieces(*parts):
                    entry.write(piece)
                    yield piece

            entry.write(bytes(_CHECKSUM_BYTES))
            checksum = _checksum(key, sum(map(_length, parts)), written())
            entry.seek(0)
            entry.write(checksum)


def _checksum(key: str, length: int, data: Iterable[bytes]) -> bytes:
    return _digest([(_length(key), _pieces(key)), (length, data)])
