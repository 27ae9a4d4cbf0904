"""The equivalences, by the names that ltsconvert gives them."""

from typing import Literal, get_args

Equivalence = Literal["bisim", "branching-bisim", "dpbranching-bisim"]
EQUIVALENCES: tuple[Equivalence, ...] = get_args(Equivalence)
