from collections.abc import Iterable, Iterator, Sequence
from typing import IO

class Lts:
    """An immutable transition system in flat arrays. State 0 is initial; label 0 is tau.

    The transitions of a state are sorted by label and target, without duplicates.
    """

    def __init__(self, states: int, transitions: Iterable[tuple[int, int, int]]) -> None: ...
    @staticmethod
    def from_triples(states: int, data: bytes | bytearray, initial: int = 0) -> Lts:
        """Build from native uint32 (source, label, target) triples, as `Product.drain` gives.

        They may be unsorted and repeated. States `initial` and 0 swap numbers.
        """
    @property
    def states(self) -> int: ...
    @property
    def transitions(self) -> int: ...
    @property
    def on_disk(self) -> bool:
        """Whether the transitions have moved to a file, for lack of memory."""
    def __iter__(self) -> Iterator[tuple[int, int, int]]:
        """Each transition as (source, label, target)."""
    def label_counts(self) -> dict[int, int]:
        """How many transitions carry each label that occurs, by ascending label."""
    def relabel(self, images: Sequence[Sequence[int]]) -> Lts:
        """Give each transition with label l one copy per label in images[l]; none drops it.

        The result holds only the states that stay reachable.
        """
    def label_classes(self) -> dict[int, int]:
        """For each label that occurs, the least label with exactly the same transitions."""
    def idle_labels(self) -> set[int]:
        """The labels whose transitions are exactly one self-loop on every state."""
    @property
    def byte_count(self) -> int:
        """The length of the serialised form."""
    def pieces(self) -> Iterator[bytes]:
        """The serialised form, about a megabyte at a time."""
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def read(stream: IO[bytes]) -> Lts:
        """The system that the rest of the stream holds. Raises `ValueError` if it is malformed."""
    @staticmethod
    def from_bytes(data: bytes) -> Lts: ...
