"""The equivalences that are coarser than ours, which ltsconvert finishes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple, cast

from mcrl2_cleave.errors import unknown
from mcrl2_cleave.lts.equivalence import EQUIVALENCES, Equivalence

if TYPE_CHECKING:
    from mcrl2_cleave.engines.toolset.discovery import Toolset
    from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
    from mcrl2_cleave.lts.pulse import Pulse
    from mcrl2_cleave.lts.system import Lts

AnyEquivalence = Literal[Equivalence, "weak-bisim", "dpweak-bisim", "trace", "weak-trace"]

FINER: dict[str, Equivalence] = {
    **{name: name for name in EQUIVALENCES},
    "weak-bisim": "branching-bisim",
    "dpweak-bisim": "dpbranching-bisim",
    "trace": "bisim",
    "weak-trace": "branching-bisim",
}
"""For each equivalence, the coarsest of ours that implies it.

Whatever reduces modulo that one thus keeps the other, which need not be a congruence itself.
"""


class TargetEquivalence(NamedTuple):
    """An equivalence, with what it takes to get there from the finer one of ours."""

    name: str
    own: Equivalence
    tools: ToolsetEngine | None
    """ltsconvert and ltscompare, unless the two equivalences are the same."""

    @property
    def for_tools(self) -> Equivalence:
        """The name, for an engine that is `tools` unless the two equivalences are the same."""
        return cast(Equivalence, self.name)

    def finished(self, lts: Lts, pulse: Pulse) -> Lts:
        return lts if self.tools is None else self.tools.minimise(lts, self.name, pulse)


def modulo_of(name: str, toolset: Toolset | None) -> TargetEquivalence:
    """Fails at once if the equivalence needs a toolset that is not there."""
    from mcrl2_cleave.engines.toolset.conversion import required
    from mcrl2_cleave.engines.toolset.engine import ToolsetEngine

    if name not in FINER:
        raise unknown("equivalence", name, FINER)
    own = FINER[name]
    if name == own:
        return TargetEquivalence(name, own, None)
    found = required(toolset, f"reducing modulo {name}", f"use -e {own}, which implies it")
    return TargetEquivalence(name, own, ToolsetEngine(found))
