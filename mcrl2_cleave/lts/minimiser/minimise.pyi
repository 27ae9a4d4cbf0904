from collections.abc import Collection

from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts

def minimise(
    lts: Lts,
    equivalence: Equivalence,
    pulse: Pulse = ...,
    threads: int = 1,
    *,
    strong: Collection[int] = (),
    hash_bits: int = 32,
    round_budget: float = ...,
) -> Lts:
    """The reachable part of the quotient, with the same label numbers; `lts` if that is it.

    A branching equivalence becomes sharp bisimilarity if there are `strong` labels: their steps
    must be matched at once, with no tau steps before. Tau cannot be one of them.

    The pulse gets the number of classes found so far, and the transitions of `lts`. The result
    does not depend on `threads`. Tests lower `hash_bits` to force collisions, and `round_budget` to
    have the splitters take over.
    """

def equivalent(
    left: Lts,
    right: Lts,
    equivalence: Equivalence,
    pulse: Pulse = ...,
    threads: int = 1,
    *,
    strong: Collection[int] = (),
    round_budget: float = ...,
) -> bool:
    """Whether the initial states are equivalent. Both systems must number their labels alike."""
