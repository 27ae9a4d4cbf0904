"""The kinds of process for which some release stored a wrong state space.

Each kind that applies goes into the key, so that a wrong entry is never found again while all
other entries of that release are.
"""

from __future__ import annotations

from mcrl2_cleave.engines.toolset.quirks import enumerates_functions, has_confluent_tau
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Apply, Symbol


def corrections_for(process: LinearProcess) -> list[str]:
    kinds = {
        "global variables": bool(process.global_variables),
        "ctau": has_confluent_tau(process),
        "enumerated functions": enumerates_functions(process),
        "equations on other symbols": _redefines(process),
    }
    return [kind for kind, applies in kinds.items() if applies]


def _redefines(process: LinearProcess) -> bool:
    """Whether an equation is about a constructor or a built-in symbol, `==` included."""
    mappings = set(process.data.mappings)
    for equation in process.data.equations:
        head = equation.left
        while isinstance(head, Apply):
            head = head.head
        if not isinstance(head, Symbol) or head not in mappings:
            return True
    return False
