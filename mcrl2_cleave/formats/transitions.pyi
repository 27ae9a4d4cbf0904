from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts

class Emitter:
    @property
    def transitions(self) -> int: ...
    def add(self, triples: bytes) -> None:
        """Write transitions given as native uint32 triples: source, label, target."""
    def add_rows(self, first: int, words: bytes, /) -> None:
        """Write the rows of the states from `first` on, as `Shard.export` gives them."""
    def add_all(self, lts: Lts, pulse: Pulse) -> None: ...
    def check_states(self, states: int) -> None:
        """Raise `ValueError` unless every state written so far is below `states`."""
