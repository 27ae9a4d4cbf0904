"""The equivalences and preorders of ltscompare, and what each of them can tell apart."""

from __future__ import annotations

from typing import Literal, NamedTuple

from mcrl2_cleave.errors import InputError, unknown
from mcrl2_cleave.lts.equivalence import Equivalence

Observation = Literal["refusal", "stable refusal", "weak refusal", "future", "divergence"]
"""What may be seen at the end of a trace."""

Matching = Literal["strong", "branching", "weak", "sim", "ready-sim", "coupled-sim"]
"""How steps are matched: by one of three kinds of bisimulation, or of simulation."""


class BehaviouralRelation(NamedTuple):
    name: str
    is_preorder: bool
    modulo: Equivalence
    """The coarsest of our equivalences under which each side may be replaced."""
    observations: tuple[Observation, ...]
    """Related systems agree on these after every trace."""
    matching: Matching | None
    """None if the traces and those observations are all that the relation asks for."""

    @property
    def is_weak(self) -> bool:
        return self.modulo != "bisim"

    @property
    def is_ours(self) -> bool:
        """Whether the built-in minimiser decides it."""
        return self.name == self.modulo

    @property
    def option(self) -> str:
        return f"--{'preorder' if self.is_preorder else 'equivalence'}={self.name}"


_Row = tuple[Equivalence, tuple[Observation, ...], Matching | None]

EQUIVALENCE_TABLE: dict[str, _Row] = {
    "bisim": ("bisim", ("refusal",), "strong"),
    "branching-bisim": ("branching-bisim", ("weak refusal",), "branching"),
    "dpbranching-bisim": ("dpbranching-bisim", ("weak refusal", "divergence"), "branching"),
    "weak-bisim": ("branching-bisim", ("weak refusal",), "weak"),
    "dpweak-bisim": ("dpbranching-bisim", ("weak refusal", "divergence"), "weak"),
    "sim": ("bisim", (), "sim"),
    "ready-sim": ("bisim", ("refusal",), "ready-sim"),
    "coupled-sim": ("branching-bisim", ("weak refusal",), "coupled-sim"),
    "trace": ("bisim", (), None),
    "weak-trace": ("branching-bisim", (), None),
}
PREORDER_TABLE: dict[str, _Row] = {
    "sim": ("bisim", (), "sim"),
    "ready-sim": ("bisim", ("refusal",), "ready-sim"),
    "trace": ("bisim", (), None),
    "trace-ac": ("bisim", (), None),
    "weak-trace": ("branching-bisim", (), None),
    "weak-trace-ac": ("branching-bisim", (), None),
    "failures": ("bisim", ("refusal",), None),
    "weak-failures": ("dpbranching-bisim", ("stable refusal",), None),
    "failures-divergence": ("dpbranching-bisim", ("divergence", "stable refusal"), None),
    "impossible-futures": ("branching-bisim", ("future",), None),
}


def relation_of(equivalence: str | None, preorder: str | None) -> BehaviouralRelation:
    if equivalence is not None and preorder is None:
        name, kind, table = equivalence, "equivalence", EQUIVALENCE_TABLE
    elif preorder is not None and equivalence is None:
        name, kind, table = preorder, "preorder", PREORDER_TABLE
    else:
        raise InputError("give either an equivalence or a preorder to compare by")
    if name not in table:
        raise unknown(kind, name, table)
    return BehaviouralRelation(name, kind == "preorder", *table[name])
