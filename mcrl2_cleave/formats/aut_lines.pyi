from collections.abc import Callable, Iterable
from typing import IO

from mcrl2_cleave.formats.transitions import Emitter
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts

class LineReader:
    """`number_label` gets each distinct spelling of a label, and the line where it first is."""

    def __init__(
        self, source: str, number_label: Callable[[bytes, int], int], pulse: Pulse
    ) -> None: ...
    def feed(self, block: bytes) -> bytes:
        """Scan whole lines. A transition that goes on after them is given back, to be fed again."""
    def finish(self) -> Lts: ...

class LineWriter(Emitter):
    def __init__(self, stream: IO[bytes], labels: Iterable[bytes]) -> None:
        """The labels are written as they are given, so with their quotes."""
    def flush(self) -> None: ...
