"""What a run reports about itself."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal, final

from mcrl2_cleave.lts.composition.product import Product
from mcrl2_cleave.lts.system import Lts

REPORT_VERSION = 1


@final
@dataclass(frozen=True)
class Size:
    states: int
    transitions: int


def size_of(system: Lts | Product) -> Size:
    return Size(system.states, system.transitions)


@final
@dataclass(frozen=True)
class ComponentReport:
    """A component as explored. The sizes count the steps that offer values, too."""

    parameters: tuple[str, ...]
    states: int
    transitions: int
    minimised: Size
    engine: str
    checked_states: int = 0
    """The states whose steps lps2lts found or confirmed."""


@final
@dataclass(frozen=True)
class GroupReport:
    """An intermediate composition of components, given by their indices in the report."""

    components: tuple[int, ...]
    product: Size
    minimised: Size


@final
@dataclass(frozen=True)
class SummandReport:
    """One row of the dependency matrix."""

    actions: tuple[str, ...]
    reads: tuple[str, ...]
    writes: tuple[str, ...]


@final
@dataclass(frozen=True)
class ReductionReport:
    engine: str
    equivalence: str
    strategy: Literal["cleave", "monolithic"]
    heuristic: str | None
    reason: str
    """Why this strategy and this partition were chosen."""
    components: tuple[ComponentReport, ...]
    groups: tuple[GroupReport, ...]
    product: Size
    result: Size
    peak_states: int
    """The largest state space built on the way to the result, samples and dropped trials aside."""
    verified: bool | None
    """None unless verification was asked for."""
    seconds: float
    parameters: tuple[str, ...]
    summands: tuple[SummandReport, ...]
    explorer: str | None = None
    """The engine that explored the whole process; None if components were composed."""
    checked_states: int = 0
    """The states of the whole process whose steps lps2lts found or confirmed."""
    minimiser: str | None = None
    unfolded: tuple[str, ...] = ()
    """The parameters that were replaced by their leaves."""

    def to_json(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, "command": "reduce", **asdict(self)}


@final
@dataclass(frozen=True)
class WrittenComponent:
    parameters: tuple[str, ...]
    summands: int
    path: str


@final
@dataclass(frozen=True)
class Validation:
    """How a part of what `split` wrote was read back and compared with the original."""

    part: Literal["components", "composition"]
    reader: Literal["builtin", "mcrl22lps"]
    engine: str
    """The engine that found the steps on both sides."""
    states: int
    """The states of the original whose steps were found to agree."""
    complete: bool
    """Whether those are all its states."""


@final
@dataclass(frozen=True)
class SplitReport:
    engine: str
    heuristic: str | None
    components: tuple[WrittenComponent, ...]
    composition: str | None
    """The path of the composition, if one was written."""
    prefix: str
    """What the names of the tag and sync actions start with."""
    warnings: tuple[str, ...]
    verified: bool | None
    seconds: float
    parameters: tuple[str, ...]
    summands: tuple[SummandReport, ...]
    validations: tuple[Validation, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, "command": "split", **asdict(self)}
