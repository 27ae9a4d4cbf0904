"""The kinds of process for which some release stored a wrong state space.

Each kind that applies goes into the key, so that a wrong entry is never found again while all
other entries of that release are.
"""

from __future__ import annotations

from mcrl2_cleave.cleave.rules import sorts_inside
from mcrl2_cleave.engines.toolset.quirks import enumerates_functions, has_confluent_tau
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Apply, Symbol


def corrections_for(process: LinearProcess) -> list[str]:
    kinds = {
        "global variables": bool(process.global_variables),
        "ctau": has_confluent_tau(process),
        "enumerated functions": enumerates_functions(process),
        "equations on other symbols": _redefines(process),
        "undefined records": _may_hold_undefined_record(process),
    }
    return [kind for kind, applies in kinds.items() if applies]


def _may_hold_undefined_record(process: LinearProcess) -> bool:
    """Unfolding could take such a value apart, and its state space was kept as the model's."""
    signature = signature_of(process.data)
    holders = [
        parameter
        for parameter in process.parameters
        if any(
            len(signature.alternatives(s)) == 1 for s in sorts_inside([parameter.sort], signature)
        )
    ]
    return bool(holders) and not all(map(Facts(process).is_total, holders))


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
