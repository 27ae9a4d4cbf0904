"""The `inspect` job."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, final

from mcrl2_cleave.jobs.loading import Source, load_process, specification_of
from mcrl2_cleave.jobs.resources import Resources, job_setup
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.prepare.model import prepare
from mcrl2_cleave.reduce.report import REPORT_VERSION, SummandReport


@final
@dataclass(frozen=True)
class InspectedParameter:
    name: str
    sort: str
    control_flow: bool
    sampled_values: int


@final
@dataclass(frozen=True)
class Proposal:
    """A partition that a heuristic proposes, with the options that select it."""

    heuristic: str
    groups: tuple[tuple[str, ...], ...]
    cost: int | None
    """Roughly the microseconds that its components take; None if the heuristic sees no cut."""
    options: tuple[str, ...]
    """The command-line arguments that select this partition."""


@final
@dataclass(frozen=True)
class Inspection:
    engine: str
    parameters: tuple[InspectedParameter, ...]
    summands: tuple[SummandReport, ...]
    sampled_states: int
    sample_complete: bool
    proposals: tuple[Proposal, ...]
    """Cheapest first."""

    def to_json(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, "command": "inspect", **asdict(self)}


def inspect_process(
    source: Source, *, resources: Resources | None = None, unfold: bool = True
) -> Inspection:
    """The parameters and dependencies of a linear process, and what each heuristic proposes."""
    cut = Cut(unfold=unfold)
    source, resources = specification_of(source, resources)
    with job_setup(resources) as setup:
        prepared = prepare(load_process(source, setup), cut, setup.run, setup.registry)
        prepared = prepared.for_cutting(proved=True)
        proposer, census = prepared.proposer, prepared.sample()
        proposals = []
        for name, partition in proposer.proposals().items():
            groups = tuple(tuple(parameter.name for parameter in group) for group in partition)
            cost = proposer.cost(partition) if len(groups) > 1 else None
            options = tuple(word for group in groups[:-1] for word in ("-p", ",".join(group)))
            proposals.append(Proposal(name, groups, cost, options))
        parameters = zip(
            proposer.view.parameters, map(census.values, prepared.process.parameters), strict=True
        )
        return Inspection(
            setup.run.engine.name,
            tuple(
                InspectedParameter(p.name, p.sort, p.control_flow, len(v)) for p, v in parameters
            ),
            prepared.matrix(),
            census.sample.states,
            census.complete,
            tuple(sorted(proposals, key=lambda p: (p.cost is None, p.cost or 0))),
        )
