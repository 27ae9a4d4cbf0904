"""One way to run lps2lts on the whole process, and how fast it is or promises to be."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from time import monotonic

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.pace import Pace

# So low that it holds up no other route, and that compiling is worth a try.
_STALLED = 0.01


@dataclass(eq=False)
class ToolsetSetting:
    """The options of one run of lps2lts on the whole, with its measured rate."""

    cached: bool
    compiled: bool
    threads: int
    job: Background[StateSpace] | None = None
    """Its run, while it has one."""
    rate: float | None = None
    """In transitions a second, once that has been measured."""

    def start(self, tools: ToolsetEngine, process: LinearProcess) -> Background[StateSpace]:
        rewriter = "jittyc" if self.compiled else tools.rewriter
        engine = replace(
            tools, rewriter=rewriter, threads=self.threads, cached=self.cached, all_rules=False
        )
        self.job = Background(partial(engine.explore, process, Budget()))
        return self.job

    @property
    def done(self) -> int:
        return self.job.progress[1] if self.job else 0

    @property
    def exploring(self) -> bool:
        """As opposed to starting or compiling, which takes one core."""
        return bool(self.job and self.job.reports)

    def measure(self) -> None:
        """One that is too slow to show its rate gets the least."""
        if self.job is not None and (self.exploring or not self.compiled):
            reports = self.job.reports or [(self.job.started, 0, 0)]
            (then, _, before), (now, _, done) = reports[0], reports[-1]
            # lps2lts reports after its first state and then on each second, which may be at once.
            if now - then >= budgets.PROBATION_SECONDS / 10:
                self.rate = max(1, done - before) / (now - then)
            elif monotonic() - then > budgets.PROBATION_SECONDS:
                self.rate = _STALLED

    def expected_rate(self, settings: Sequence[ToolsetSetting]) -> float:
        """As measured, or else the most that the interpreted settings suggest."""
        known = {s.cached: s.rate / s.threads for s in settings if s.rate and not s.compiled}
        per_core = known.get(self.cached) or 2 * max(known.values(), default=inf)
        # Compiling speeds up rewriting, and not the cache.
        per_core *= budgets.COMPILED_SPEEDUP / (1.5 if self.cached else 1) if self.compiled else 1
        most = budgets.FASTEST_TOOLSET / (1 if self.compiled else 4)
        return self.rate or min(per_core, most) * self.threads

    def time_to(self, horizon: float, settings: Sequence[ToolsetSetting]) -> float:
        age = monotonic() - self.job.started if self.job else 0
        compiling = max(1, budgets.COMPILE_SECONDS - age) * (self.compiled and not self.exploring)
        return compiling + Pace(self.done, self.expected_rate(settings)).time_to(horizon)


def settings_for(tools: ToolsetEngine, spare: int, cores: int) -> list[ToolsetSetting]:
    """Interpreted ones first. Only a compiled one is worth taking the last core from us."""
    kinds = (False, True) if tools.rewriter is None else (tools.rewriter == "jittyc",)
    return [
        ToolsetSetting(cached, c, cores if c else spare) for c in kinds for cached in (True, False)
    ]
