from collections.abc import Callable

from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.solve.equations import GroundEquation, Proof

class ProofError(CleaveError): ...

def verify(
    proof: Proof,
    lts: Lts,
    labels: int,
    equation_of: Callable[[int], GroundEquation | None],
    position: int,
    pulse: Pulse,
) -> None:
    """Raises `ProofError` unless the proof's winner wins every play from state 0 in this position.

    A step with the label number `labels` says that its state may have further steps.
    """
