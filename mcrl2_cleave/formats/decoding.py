"""From the bytes of a text file, as any editor or shell may have saved it, to a string."""

import codecs
import re

from mcrl2_cleave.errors import InputError

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_SAMPLE = 4096


def decode_text(data: bytes, source: str) -> str:
    """The text of a file, without a byte order mark and with `\\n` at the end of each line."""
    mark, encoding = next((m for m in _MARKS if data.startswith(m[0])), (b"", _guess(data)))
    data = data[len(mark) :]
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{source} is not a text file, or is cut short") from None
        # mCRL2 itself is ASCII, so the other bytes are in comments and any reading of them will do.
        text = data.decode("latin-1")
    text = text.removesuffix("\x1a")  # DOS's end-of-file mark, which `copy` still appends
    if _CONTROL.search(text):
        raise InputError(f"{source} is not a text file: it holds binary data")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _guess(data: bytes) -> str:
    """Mostly ASCII text in UTF-16 has a zero in every other byte."""
    even, odd = data[0:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) * 4 > min(len(data), _SAMPLE) and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
