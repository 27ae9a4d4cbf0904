"""What a comparison reports."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal, final

from mcrl2_cleave.reduce.report import REPORT_VERSION, Size


@final
@dataclass(frozen=True, kw_only=True)
class SideReport:
    """How one side was reduced."""

    name: str
    components: int = 0
    """How many it was cut into; none if it was explored whole, or was a state space."""
    explorers: tuple[str, ...] = ()
    """The engines that explored it or its components; none for a state space."""
    checked_states: int = 0
    """The states, of the whole and of components, whose steps lps2lts found or confirmed."""
    peak_states: int
    reduced: Size


@final
@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Something that one side has and the other lacks."""

    side: Literal["left", "right"]
    reason: str
    """In words for people."""
    formula: str
    """True on that side and false on the other, once the actions to be hidden are tau."""
    trace: tuple[str, ...] | None = None
    """A path of that side, if one shows the difference."""
    confirmed: bool = False
    """Whether `check` decided the formula on both sides as they were given."""
    evidence: tuple[str, ...] = ()
    """The files that were written."""


@final
@dataclass(frozen=True, kw_only=True)
class ComparisonReport:
    engine: str
    equivalence: str | None
    preorder: str | None
    holds: bool
    """Whether the sides are equivalent, or the left one is included in the right one."""
    modulo: str
    """What both sides were reduced modulo."""
    decided_by: Literal["ltscompare", "builtin"]
    left: SideReport
    right: SideReport
    explanation: Explanation | None = None
    """None if the relation holds, or if time or memory ran out after the verdict."""
    seconds: float

    def to_json(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, "command": "compare", **asdict(self)}
