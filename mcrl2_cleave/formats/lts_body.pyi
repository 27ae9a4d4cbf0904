from collections.abc import Callable
from typing import Any

from mcrl2_cleave.formats.term_decoder import DecodedMultiAction
from mcrl2_cleave.formats.term_stream import TermReader, TermWriter
from mcrl2_cleave.formats.transitions import Emitter
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts

class BodyReader:
    def __init__(
        self, reader: TermReader, number_label: Callable[[DecodedMultiAction], int], pulse: Pulse
    ) -> None: ...
    def read(self, keep_state_labels: bool) -> Lts: ...
    def state_labels(
        self, parameters: int, states: int
    ) -> list[tuple[tuple[Any, ...], bytes]] | None:
        """After `read`: each parameter's values, and as native uint32 which one each state has.

        None if some state has no label.
        """

class BodyWriter(Emitter):
    def __init__(
        self, writer: TermWriter, label_count: int, encode_label: Callable[[int], int]
    ) -> None: ...
    def finish(self, states: int) -> None:
        """End the file. It has no count of states, so isolated ones at the end are lost."""
