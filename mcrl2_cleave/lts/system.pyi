from collections.abc import Iterable, Iterator, Sequence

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
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> Lts:
        """The inverse of `to_bytes`. Raises `ValueError` if the data is malformed."""
