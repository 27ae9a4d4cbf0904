"""The states of a trace, under the names that the user wrote."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property

from mcrl2_cleave.engines.toolset.probe import Valuation
from mcrl2_cleave.formats.lts import LtsFile
from mcrl2_cleave.formats.text.printer import show_term
from mcrl2_cleave.lps.process_names import PROGRAM_COUNTER
from mcrl2_cleave.lps.specification import LinearProcess

# mcrl22lps ends the name of each parameter in that of its process.
_CAPITALISED = re.compile(r"(.+?)_([A-Z].*)")


class ParameterNames:
    """A parameter loses the suffix that mcrl22lps gave it, unless that would confuse it."""

    def __init__(self, model: LinearProcess | LtsFile) -> None:
        self._given = [parameter.name for parameter in model.parameters]

    def values(self, state: Valuation) -> dict[str, str]:
        return dict(zip(self._shown, map(show_term, state), strict=True))

    @cached_property
    def processes(self) -> dict[str, tuple[str, ...]]:
        """The parameters of each process; where names tell of none, each parameter is one."""
        groups: list[tuple[str, list[str]]] = []
        last_suffix = None
        for given, shown, (_, suffix) in zip(self._given, self._shown, self._parts, strict=True):
            # The data of a second instance has a number that its counter lacks: s2_K, d_K1.
            process = suffix.rstrip("0123456789") or shown
            if groups and PROGRAM_COUNTER.fullmatch(given):
                starts = True
            else:
                follows = groups and groups[-1][0] == process and suffix
                starts = not (follows and last_suffix in (suffix, None))
            if starts:
                groups.append((process, []))
            groups[-1][1].append(shown)
            last_suffix = None if PROGRAM_COUNTER.fullmatch(given) else suffix
        instances, seen = Counter(name for name, _ in groups), Counter[str]()
        named = {}
        for name, parameters in groups:
            seen[name] += 1
            named[name if instances[name] == 1 else f"{name} {seen[name]}"] = tuple(parameters)
        return named

    @cached_property
    def _shown(self) -> list[str]:
        short = [
            given if PROGRAM_COUNTER.fullmatch(given) else stem
            for given, (stem, _) in zip(self._given, self._parts, strict=True)
        ]
        uses = Counter(short)
        names = [s if uses[s] == 1 else given for s, given in zip(short, self._given, strict=True)]
        # Parameters of different sorts may have one name.
        return [n if names.count(n) == 1 else f"{n}#{i + 1}" for i, n in enumerate(names)]

    @cached_property
    def _parts(self) -> list[tuple[str, str]]:
        """Each name as written and its suffix; no suffixes at all unless every name has one."""
        counted = {found[1] for name in self._given if (found := PROGRAM_COUNTER.fullmatch(name))}
        stems = sorted({name.rstrip("0123456789") for name in counted}, key=len, reverse=True)
        suffixed = re.compile(rf"(.+?)_((?:{'|'.join(map(re.escape, stems)) or '$^'})\d*)")
        parts = [suffixed.fullmatch(name) or _CAPITALISED.fullmatch(name) for name in self._given]
        if None in parts and counted:
            parts = [
                p or re.fullmatch(r"(.+)_(.+)", n) for p, n in zip(parts, self._given, strict=True)
            ]
        if None in parts:
            return [(name, "") for name in self._given]
        return [(part[1], part[2]) for part in parts if part]
