"""The ways to run lps2lts on the whole process, and how fast each is or promises to be."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic
from typing import NamedTuple

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.reduce import budgets

# lps2lts reports after its first state and then on each second, so two reports can be very close.
_LEAST_MEASURED_SECONDS = 0.3
_LONGEST_PROBATION_SECONDS = 3.0


class Setting(NamedTuple):
    cached: bool
    compiled: bool
    threads: int


def settings_for(tools: ToolsetEngine, spare: int, cores: int) -> list[Setting]:
    """Interpreted ones first. Only a compiled one is worth taking the last core from us."""
    kinds = (False, True) if tools.rewriter is None else (tools.rewriter == "jittyc",)
    return [
        Setting(cached, compiled, cores if compiled else spare)
        for compiled in kinds
        for cached in (True, False)
    ]


def expected_rate(setting: Setting, measured: Mapping[Setting, float]) -> float:
    """In transitions a second: as measured, or else the most that the other settings suggest."""
    if setting in measured:
        return measured[setting]
    known = {s.cached: rate / s.threads for s, rate in measured.items() if not s.compiled}
    per_core = known.get(setting.cached) or 2 * max(known.values(), default=inf)
    if not setting.compiled:
        return min(per_core, budgets.FASTEST_TOOLSET / 4) * setting.threads
    # Compiling speeds up rewriting, and not the cache.
    per_core *= budgets.COMPILED_SPEEDUP / (1.5 if setting.cached else 1)
    return min(per_core, budgets.FASTEST_TOOLSET) * setting.threads


class Attempt:
    """One run of lps2lts, in the background."""

    def __init__(self, tools: ToolsetEngine, setting: Setting, process: LinearProcess) -> None:
        rewriter = "jittyc" if setting.compiled else tools.rewriter
        engine = replace(
            tools,
            rewriter=rewriter,
            threads=setting.threads,
            cached=setting.cached,
            all_rules=False,
        )
        self.setting = setting
        self.job = Background(partial(engine.explore, process, Budget()))

    @property
    def age(self) -> float:
        return monotonic() - self.job.started

    @property
    def done(self) -> int:
        return self.job.progress[1]

    @property
    def exploring(self) -> bool:
        """As opposed to starting or compiling, which takes one core."""
        return bool(self.job.reports)

    @property
    def rate(self) -> float | None:
        """None while it is on probation. One that is too slow to show its rate gets the least."""
        reports = self.job.reports
        if len(reports) == 2:
            (then, _, before), (now, _, done) = reports
            if now - then >= _LEAST_MEASURED_SECONDS:
                return max(1, done - before) / (now - then)
        waited = (
            monotonic() - reports[0][0] if reports else 0 if self.setting.compiled else self.age
        )
        return 1.0 if waited > _LONGEST_PROBATION_SECONDS else None
