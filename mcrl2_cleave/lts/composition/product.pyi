from collections.abc import Collection, Sequence

from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts

class Product:
    """The reachable product of components under synchronisation vectors, built breadth first.

    A vector is (result label, ((component, label), ...)): the components named, at least one,
    step together and the others stand still. Labels in `escapes` are recorded, not followed.
    With `keep=False` transitions are only counted, so that memory follows the states.
    """

    def __init__(
        self,
        components: Sequence[Lts],
        vectors: Sequence[tuple[int, Sequence[tuple[int, int]]]],
        *,
        escapes: Collection[int] = (),
        keep: bool = True,
        threads: int = 1,
    ) -> None: ...
    def run(
        self, max_states: int | None = None, max_transitions: int | None = None, pulse: Pulse = ...
    ) -> bool:
        """Go on until the product is complete (True), passes a bound, or has just escaped.

        Bounds are on the totals, and are checked after each state. Only an escape label not met
        before stops the run, which then returns False even if no state is left. A run that the
        pulse stopped can be resumed too. Nothing depends on the number of threads.
        """
    @property
    def states(self) -> int: ...
    @property
    def expanded(self) -> int: ...
    @property
    def transitions(self) -> int: ...
    @property
    def escaped(self) -> set[int]:
        """The escape labels reached so far."""
    def drain(self) -> bytes:
        """Hand over the transitions kept since the last call, as native uint32 triples."""
    def take(self) -> Lts:
        """Hand over the complete product, once, and only if nothing was drained."""
