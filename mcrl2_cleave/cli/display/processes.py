"""Naming a group by its processes, which mcrl22lps leaves in the names of the parameters."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from mcrl2_cleave.lps.process_names import PROGRAM_COUNTER
from mcrl2_cleave.reduce.report import GroupReport, ReductionReport

# Either name may have underscores, but that of a process mostly starts with a capital.
_SUFFIX = re.compile(r".+?_([A-Z].*)|.+_([a-z].*)")


def processes_of(group: GroupReport, report: ReductionReport) -> list[str]:
    """Those with the largest components first, and several of one kind with their number."""
    components = sorted((report.components[k] for k in group.components), key=lambda c: -c.states)
    counts = Counter(name for c in components for name in _processes(c.parameters))
    return [name if count == 1 else f"{count} {name}" for name, count in counts.items()]


def _processes(parameters: Sequence[str]) -> list[str]:
    """A component that was not linearised goes by its first parameter."""
    names = [found[1] for name in parameters if (found := PROGRAM_COUNTER.fullmatch(name))]
    if not names and parameters:
        found = _SUFFIX.fullmatch(parameters[0])
        names = [found[1] or found[2] if found else parameters[0]]
    # Instances of one process differ in a number at the end.
    return [name.rstrip("0123456789_") or name for name in names]
