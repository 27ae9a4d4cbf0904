"""What a check reports."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, final

from mcrl2_cleave.reduce.report import Size

REPORT_VERSION = 1


@final
@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The answer for one property, and how it was reached."""

    name: str
    holds: bool | None = None
    """None if it could not be decided; `error` then says why."""
    error: str | None = None
    kept: tuple[str, ...] = ()
    """The actions that stayed visible: a name alone if all its values did."""
    equivalence: str | None = None
    """None if nothing was reduced, as when a search stopped at its first hit."""
    strong: tuple[str, ...] = ()
    """Those of `kept` that a branching equivalence had to match at once."""
    reason: str = ""
    """Which part of the formula ruled out a coarser equivalence."""
    components: int = 0
    """How many the process was cut into; none if it was explored whole."""
    reduced: Size | None = None
    trace: tuple[str, ...] | None = None
    """A path of the original process that shows the verdict, if one was found."""
    evidence: str | None = None
    """The file that the trace, or else the evidence of pbessolve, was written to."""
    seconds: float = 0.0
    """A reduction that several properties share counts for the first."""


@final
@dataclass(frozen=True)
class CheckReport:
    engine: str
    verdicts: tuple[Verdict, ...]
    """In the order in which the properties were given."""
    seconds: float

    def to_json(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, "command": "check", **asdict(self)}
