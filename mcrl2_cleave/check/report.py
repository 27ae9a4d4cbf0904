"""What a check reports."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, final

from mcrl2_cleave.compare.report import ComparisonReport
from mcrl2_cleave.reduce.report import Size

REPORT_VERSION = 1

FailureKind = Literal["state", "cycle", "impossible"]


@final
@dataclass(frozen=True, kw_only=True)
class Failure:
    """The part of a formula that fails, and for which values."""

    kind: FailureKind
    """It fails in the last `state`, or on the `cycle`, or is `impossible` from the last state."""
    text: str
    line: int
    column: int
    negated: bool
    """If so, the part stands under a negation, and the trouble is that it holds."""
    variables: dict[str, str] = field(hash=False)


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
    """None if nothing was reduced, as when a part of the state space settled the property."""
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
    """The file that the trace, or else the part of the reduced system that proves it, is in."""
    seconds: float = 0.0
    """A reduction that several properties share counts for the first."""
    explored: Size | None = None
    """How much of the state space had been found, if that part settled the property."""
    solver: str | None = None
    """`builtin` or `pbessolve`."""
    confirmed_by: tuple[str, ...] = ()
    """`verifier` if the built-in solver's proof was checked, and `pbessolve` if that agreed."""
    never_happens: tuple[str, ...] = ()
    """The actions that the formula names, and that no reachable step has."""
    loop: int | None = None
    """The index in `trace` of the first step of a cycle."""
    values: tuple[dict[str, str], ...] | None = field(default=None, hash=False)
    """The parameters in each state on the trace, the initial one first."""
    processes: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """Which of those parameters belong to which process."""
    formula: str | None = None
    """The text of its file."""
    failure: Failure | None = None
    system: tuple[tuple[int, str, int], ...] | None = None
    """The transitions of the reduced system, if it is small enough to draw. State 0 is initial."""
    comparison: ComparisonReport | None = None
    """For an equivalence property: how it was decided, and any difference."""


@final
@dataclass(frozen=True)
class CheckReport:
    engine: str
    verdicts: tuple[Verdict, ...]
    """In the order in which the properties were given."""
    seconds: float

    def to_json(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, "command": "check", **asdict(self)}
