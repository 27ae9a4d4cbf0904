"""Unfolding: the same behaviour, with one parameter for each leaf of a structured one."""

from __future__ import annotations

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.redefinitions import redefined_logic
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.unfold.result import Unfolding

__all__ = ["Unfolding", "may_unfold", "unfold"]


def may_unfold(process: LinearProcess) -> bool:
    """Whether any parameter has a sort with parts."""
    return bool(_candidates(process))


def unfold(process: LinearProcess, pulse: Pulse) -> Unfolding | None:
    """None if no parameter keeps a shape, or finding out takes too long.

    The process must have no global variables.
    """
    from mcrl2_cleave.unfold.assembly import assemble
    from mcrl2_cleave.unfold.effort import Effort, GaveUpError
    from mcrl2_cleave.unfold.invariant import ShapeInvariant

    if not (candidates := _candidates(process)) or redefined_logic(process.data):
        return None
    try:
        invariant = ShapeInvariant(process, candidates, Effort(pulse))
        return assemble(process, invariant, invariant.establish())
    except (GaveUpError, UnsupportedError, RecursionError):
        return None


def _candidates(process: LinearProcess) -> list[Variable]:
    signature = signature_of(process.data)

    def has_parts(parameter: Variable) -> bool:
        sort = signature.normalise(parameter.sort)
        if isinstance(sort, FunctionSort):
            return len(sort.domain) == 1
        if isinstance(sort, ContainerSort):
            return sort.kind in ("List", "Set", "FSet")
        return any(alternative.projections for alternative in signature.alternatives(sort))

    return list(filter(has_parts, process.parameters))
