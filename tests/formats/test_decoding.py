import codecs

import pytest

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.decoding import decode_text

TEXT = "% café\nact a;\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32"],
)
def test_any_editor_gives_the_same_text(encoding, newline):
    assert decode_text(TEXT.replace("\n", newline).encode(encoding), "m") == TEXT


def test_big_endian_mark():
    assert decode_text(codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"), "m") == TEXT


def test_empty_file():
    assert decode_text(b"", "m") == ""


@pytest.mark.parametrize(
    "data", [b"\x00\x8b\xaf\x83\x08\x01", bytes(range(256)), bytes(64), TEXT.encode("utf-16")[:-1]]
)
def test_binary_data_is_refused_in_one_line(data):
    with pytest.raises(InputError, match=r"\Am\.mcrl2 is not a text file.*\Z"):
        decode_text(data, "m.mcrl2")
