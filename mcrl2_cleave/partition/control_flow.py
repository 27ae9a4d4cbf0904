"""The paper's cut for its larger case studies: control flow on one side, data on the other."""

from __future__ import annotations

from mcrl2_cleave.partition.hooks import Heuristic, hookimpl
from mcrl2_cleave.partition.view import ProcessView


def propose(process: ProcessView) -> list[list[str]]:
    return [[parameter.name for parameter in process.parameters if parameter.control_flow]]


@hookimpl
def cleave_heuristics() -> list[Heuristic]:
    return [Heuristic("control-flow", propose, "control-flow parameters against the others")]
