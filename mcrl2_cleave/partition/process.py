"""One component per parallel process of the specification that was linearised.

mcrl22lps lists each process's parameters together, its program counter first, and ends their
names with the process's. That suffix tells processes apart but not instances of one (`s1_K, d_K,
s2_K, d_K1`), so the instances are found by use: data is only touched together with its counter.
"""

from __future__ import annotations

import re

from mcrl2_cleave.partition.hooks import Heuristic, hookimpl
from mcrl2_cleave.partition.view import ParameterView, ProcessView

_COUNTER = re.compile(r"(s\d+|bst\d*)_.*")
_UNFOLDED = re.compile(r"(_pp\d*)+$")  # what lpsparunfold appends


def propose(process: ProcessView) -> list[list[str]]:
    touched: dict[str, set[int]] = {parameter.name: set() for parameter in process.parameters}
    for index, summand in enumerate(process.summands):
        for name in summand.reads | summand.writes:
            touched[name].add(index)
    if _is_sequential(touched, len(process.summands)):
        return [list(touched)]
    groups: list[list[str]] = []
    for parameter in process.parameters:
        name = parameter.name
        # Looking two groups back reunites a process that has two counters of its own.
        governed = [
            back
            for back, group in enumerate(reversed(groups[-2:]), start=1)
            if not _COUNTER.fullmatch(name)
            and _stem(group[0]) == _stem(name)
            and any(touched[name] <= touched[other] for other in group)
        ]
        if governed[:1] == [2]:
            groups[-2:] = [groups[-2] + groups[-1]]
        if governed or (groups and _continues(groups[-1][-1], parameter)):
            groups[-1].append(name)
        else:
            groups.append([name])
    return groups


def _is_sequential(touched: dict[str, set[int]], summands: int) -> bool:
    """One process named everything, and one parameter takes part in every step."""
    return (
        len(set(map(_suffix, touched))) == 1
        and sum(_COUNTER.fullmatch(name) is not None for name in touched) <= 1
        and any(len(indices) == summands for indices in touched.values())
    )


def _continues(previous: str, parameter: ParameterView) -> bool:
    """Whether the names put a parameter in the same instance as the one before it."""
    counter = _COUNTER.fullmatch(parameter.name) or (
        parameter.control_flow and parameter.sort != "Bool"
    )
    return not counter and _suffix(previous) == _suffix(parameter.name) != ""


def _suffix(name: str) -> str:
    stem, _, suffix = _UNFOLDED.sub("", name).rpartition("_")
    return suffix if stem and not suffix.isdigit() else ""


def _stem(name: str) -> str:
    return _suffix(name).rstrip("0123456789")


@hookimpl
def cleave_heuristics() -> list[Heuristic]:
    return [Heuristic("process", propose, "one component per parallel process")]
