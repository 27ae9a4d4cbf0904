"""The kinds of values that options take."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

import click

# The jobs check paths themselves, since a missing file is bad input and not wrong usage.
FILE = click.Path(readable=False)


class _FolderType(click.Path):
    def convert(self, value: str, param: object, ctx: object) -> str:  # type: ignore[override]
        return value


FOLDER = _FolderType(file_okay=False)

_BYTES = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}
_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(","))))


def indices(text: str) -> tuple[int, ...]:
    if not all(word.isdecimal() for word in names(text)):
        raise ValueError(f"{text!r} is not a list of numbers such as 0,3,4")
    return tuple(map(int, names(text)))


def natural(least: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) < 1 << 31:
            raise ValueError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return number


def size(text: str) -> int:
    amount = _amount(text.lower().removesuffix("ib").removesuffix("b"), _BYTES)
    # A small bare number was meant in some unit, and guessing which could end a long run.
    if amount is None or (text.isdecimal() and amount < _BYTES["m"]):
        raise ValueError(f"{text!r} is not a size such as 500M or 2G")
    return int(amount)


def duration(text: str) -> float:
    amount = _amount(text.lower(), _SECONDS)
    if amount is None:
        raise ValueError(f"{text!r} is not a time such as 90, 15m or 2h")
    return amount


def _amount(text: str, units: Mapping[str, int]) -> float | None:
    found = re.fullmatch(r"(\d{1,18}\.?\d*|\.\d+) ?([a-z]*)", text.strip())
    if found is None or found[2] not in units:
        return None
    return float(found[1]) * units[found[2]] or None
