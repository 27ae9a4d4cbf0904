"""What unfolding gives."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable


class Unfolding(NamedTuple):
    process: LinearProcess
    shapes: dict[Variable, Term]
    """Each replaced parameter as a term over the new parameters."""
    origins: tuple[int, ...]
    """For each summand, the index of the original summand that it comes from."""
    proved: bool
    """If not, `process` equals the original only as long as it takes no `MISSHAPEN` step and meets
    no undefined condition."""
