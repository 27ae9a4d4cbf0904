"""Telling a state space from a process by its first bytes, without using up a pipe."""

from __future__ import annotations

import io
import re
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Literal

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.term_decoder import LTS_MARKER, TermDecoder
from mcrl2_cleave.formats.term_stream import MAGIC

Kind = Literal["process", "lts", "aut"]

_HEAD_BYTES = 4096
# Without its zero bytes, wide text looks like any other after its byte-order mark.
_AUT = re.compile(rb"[\s\xef\xbb\xbf\xfe\xff]*des\s*\(")


def identified(stream: IO[bytes], name: str) -> tuple[IO[bytes], Kind]:
    """A stream with the same contents and this name, and what it holds.

    The extension decides only for a file that is neither, so that its own reader explains that.
    """
    head = b""
    while len(head) < _HEAD_BYTES and (more := stream.read(_HEAD_BYTES - len(head))):
        head += more
    return io.BufferedReader(_Rewound(head, stream, name)), _kind(head, name)


def _kind(head: bytes, name: str) -> Kind:
    suffix = Path(name).suffix.lower()
    if head.startswith(MAGIC):
        with suppress(InputError):
            TermDecoder(io.BytesIO(head), name, LTS_MARKER)
            return "lts"
        return "process"
    if _AUT.match(head.replace(b"\0", b"")) or suffix == ".aut":
        return "aut"
    if suffix in (".fsm", ".dot"):
        raise InputError(f"cannot read {name}; give the state space as .lts or .aut")
    return "lts" if suffix == ".lts" else "process"


class _Rewound(io.RawIOBase):
    """A stream with the bytes that were already read from it put back in front."""

    def __init__(self, head: bytes, rest: IO[bytes], name: str) -> None:
        self.name = name
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
