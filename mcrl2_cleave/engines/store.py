"""A folder of finished results, each under a hash of its inputs."""

from __future__ import annotations

import hashlib
from pathlib import Path

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.files import whole_file

LAYOUT_VERSION = 1
RESULTS_REVISION = "1"
"""Part of every key. Raising it discards all stored results; `corrections` discards some."""

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def key_of(*inputs: bytes | str) -> str:
    """A hash that tells sequences of inputs apart, also where they join to the same bytes."""
    digest = hashlib.sha256()
    for part in inputs:
        data = part.encode() if isinstance(part, str) else part
        digest.update(len(data).to_bytes(8))
        digest.update(data)
    return digest.hexdigest()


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
        try:
            with (self._entries / key).open("rb", buffering=0) as entry:
                checksum, data = entry.read(_CHECKSUM_BYTES), entry.readall()
        except OSError:
            return None
        return data if checksum == _checksum(key, data) else None

    def put(self, key: str, data: bytes) -> None:
        self._create()  # a worker in a cluster has a disk of its own
        with whole_file(self._entries / key) as entry:
            entry.write(_checksum(key, data))
            entry.write(data)


def _checksum(key: str, data: bytes) -> bytes:
    return bytes.fromhex(key_of(key, data))
