"""Unfolding: the same behaviour, with one parameter for each leaf of a structured one."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable

if TYPE_CHECKING:
    from mcrl2_cleave.lts.pulse import Pulse


class Unfolding(NamedTuple):
    process: LinearProcess
    shapes: dict[Variable, Term]
    """Each replaced parameter as a term over the new parameters."""
    origins: tuple[int, ...]
    """For each summand, the index of the original summand that it comes from."""
    proved: bool
    """If not, `process` equals the original only as long as it takes no `MISSHAPEN` step and meets
    no undefined condition."""


def may_unfold(process: LinearProcess) -> bool:
    """Whether any parameter has a sort with parts."""
    return bool(_candidates(process))


def unfold(process: LinearProcess, pulse: Pulse) -> Unfolding | None:
    """None if no parameter keeps a shape, or finding out takes too long.

    The process must have no global variables.
    """
    from mcrl2_cleave.unfold.assembly import assemble

    candidates = _candidates(process)
    parts = assemble(process, candidates, pulse) if candidates else None
    return parts and Unfolding(*parts)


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
