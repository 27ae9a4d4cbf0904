"""Aldebaran (.aut) files.

As in mCRL2, a label is any bytes. Those that are not UTF-8 are held as lone surrogates, and are
written back as they came.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from typing import IO

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.aut_lines import LineReader, LineWriter
from mcrl2_cleave.formats.decoding import decode_text
from mcrl2_cleave.formats.limits import MAX_LINE_BYTES, beyond_limit
from mcrl2_cleave.formats.term_stream import MAGIC
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
from mcrl2_cleave.lts.system import Lts

TAU = "tau"

_BLOCK_BYTES = 1 << 17
_HEADER_WIDTH = 48


def split_label(label: str) -> list[str]:
    """The actions of a multi-action: the parts between each `|` that is outside brackets."""
    cuts = []
    depth = 0
    for match in re.finditer(r"[()|]", label) if "|" in label else ():
        depth += (match[0] == "(") - (match[0] == ")")
        if depth == 0 and match[0] == "|":
            cuts.append(match.start())
    return [label[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(label)], strict=True)]


def actions_of(label: str) -> tuple[str, ...]:
    """As `split_label`, with none for tau."""
    return () if label == TAU else tuple(split_label(label))


def in_label_order(actions: Iterable[str]) -> tuple[str, ...]:
    """By their bytes, as mCRL2 has them. `tau` is an action like any other unless it is alone."""
    ordered = tuple(sorted(actions, key=_bytes_of))
    return () if ordered == (TAU,) else ordered


def _bytes_of(label: str) -> bytes:
    return label.encode(errors="surrogateescape")


def read_aut(
    stream: IO[bytes], source: str, pulse: Pulse = no_pulse
) -> tuple[Lts, tuple[str, ...]]:
    """The system, with the initial state as state 0, and its labels as ltscompare spells them."""
    numbers = {TAU: 0}

    def number_label(spelling: bytes, line: int) -> int:
        label = spelling.decode(errors="surrogateescape")
        parts = split_label(label)
        if not parts[-1] or label.count(")") > label.count("("):
            raise InputError(
                f"{source}:{line}: the label {label[:60]!r} is not a multi-action; "
                "write it as tau, a or a(1)|b"
            )
        actions = in_label_order(filter(None, parts))
        return numbers.setdefault("|".join(actions) or TAU, len(numbers))

    reader, unfinished = LineReader(source, number_label, pulse), b""
    for block in _whole_lines(stream, source):
        unfinished = reader.feed(unfinished + block)
        if len(unfinished) > MAX_LINE_BYTES:
            break
    return reader.finish(), tuple(numbers)


def _whole_lines(stream: IO[bytes], source: str) -> Iterator[bytes]:
    start = stream.read(4)
    if start.startswith(MAGIC):
        raise InputError(f"{source} is a binary mCRL2 file, not .aut; give it its proper extension")
    if b"\0" in start:
        # Only wide encodings put a zero byte this early, and only editors write those.
        stream, start = BytesIO(decode_text(start + stream.read(), source).encode()), b""
    rest = bytearray(start.removeprefix(codecs.BOM_UTF8))
    while chunk := stream.read(_BLOCK_BYTES):
        # A carriage return at the very end may be half of a line break.
        cut = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
        if cut:
            yield bytes(rest) + chunk[:cut]
            rest.clear()
        rest += chunk[cut:]
        if len(rest) > MAX_LINE_BYTES:
            raise beyond_limit(source, "bytes in one line", MAX_LINE_BYTES)
    yield bytes(rest) + b"\n"


def _header(states: int, transitions: int, width: int = 0) -> bytes:
    return f"des (0,{transitions},{states})".ljust(width).encode() + b"\n"


def _field(label: str) -> bytes:
    """A label between the commas of a transition. One with a quote in it can only stand bare."""
    spelling = _bytes_of(label)
    if b'"' not in spelling:
        return b'"%s"' % spelling
    if re.search(rb'^"|\s', spelling):
        raise InputError(f"an .aut file cannot hold the label {label[:60]!r}; take out its quotes")
    return spelling


class AutWriter(LineWriter):
    """Streams an .aut file: `add` transitions, then `finish`, which seeks back to the header."""

    def __init__(self, stream: IO[bytes], labels: Sequence[str]) -> None:
        super().__init__(stream, map(_field, labels))
        self._stream = stream
        self._start = stream.tell()
        # Until the counts are known the header is blank, which no reader takes for a whole file.
        stream.write(b" " * _HEADER_WIDTH + b"\n")

    def finish(self, states: int) -> None:
        self.check_states(states)
        self.flush()
        end = self._stream.tell()
        self._stream.seek(self._start)
        self._stream.write(_header(states, self.transitions, _HEADER_WIDTH))
        self._stream.seek(end)


def write_aut(stream: IO[bytes], lts: Lts, labels: Sequence[str], pulse: Pulse = no_pulse) -> None:
    writer = LineWriter(stream, map(_field, labels))
    stream.write(_header(lts.states, lts.transitions))
    writer.add_all(lts, pulse)
    writer.flush()
