"""Numbers and lists as people read them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def elapsed(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 100 else clock(seconds)


def in_bytes(count: int) -> str:
    return f"{count / 2**30:.1f} GiB" if count >= 2**30 else f"{count / 2**20:.0f} MiB"


def ranges(numbers: Sequence[int]) -> list[str]:
    """1, 2, 3, 7 as 1-3 and 7."""
    runs = groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    spans = [[number for _, number in run] for _, run in runs]
    return [f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans]


def listed(items: Sequence[str], width: int) -> str:
    """As many items as fit, at least one, and how many more there are."""
    if len(whole := ", ".join(items)) <= width or len(items) < 2:
        return whole
    count = 1
    while len(", ".join(items[: count + 1])) + len(f" +{len(items) - count - 1}") <= width:
        count += 1
    return f"{', '.join(items[:count])} +{len(items) - count}"
