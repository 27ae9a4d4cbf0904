from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts

def minimise(
    lts: Lts,
    equivalence: Equivalence,
    pulse: Pulse = ...,
    threads: int = 1,
    *,
    hash_bits: int = 32,
) -> Lts:
    """The reachable part of the quotient, with the same label numbers; `lts` if that is it.

    The pulse gets the number of classes found so far, and the transitions of `lts`. The result
    depends neither on `threads` nor on `hash_bits`, which tests lower to force collisions.
    """

def equivalent(left: Lts, right: Lts, equivalence: Equivalence, pulse: Pulse = ...) -> bool:
    """Whether the initial states are equivalent. Both systems must number their labels alike."""
