"""What works in a toolset, found out by trying."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.discovery import OLDEST_RELEASE, SOLVERS, TOOLS, Toolset
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.failures import wrong_release
from mcrl2_cleave.engines.toolset.linearisation import linearise
from mcrl2_cleave.engines.toolset.runner import run_tool, scratch_folder
from mcrl2_cleave.engines.toolset.solving import ModelCheckingProblem, ToolsetSolver
from mcrl2_cleave.errors import CleaveError, ToolError
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

COMPANIONS = ("lpspp", "txt2lps", "ltsinfo", "tracepp", "lpscleave", "lpscombine")
"""Tools that are never run from here, but take or make the same files."""

# Six states, of which two are distinct.
_PROBE = "act a: Bool; proc P(n: Nat) = a(n mod 2 == 0) . P((n + 1) mod 6); init P(0);"


class FeatureCheck(NamedTuple):
    works: bool
    problem: str = ""


class Diagnosis(NamedTuple):
    """What `doctor` reports about a toolset."""

    toolset: Toolset
    version: str | None
    tools: dict[str, bool]
    """Whether each of `TOOLS`, `SOLVERS` and `COMPANIONS` is there."""
    round_trip: FeatureCheck
    """Linearising, exploring, minimising and comparing a small model."""
    formulas: FeatureCheck | None
    """Solving a true and a false formula; None if the `SOLVERS` are not there to try."""
    jittyc: FeatureCheck | None
    """The same with the compiling rewriter; None if it was not tried."""


def diagnose(toolset: Toolset, pulse: Pulse = no_pulse, *, jittyc: bool = True) -> Diagnosis:
    """Trying `jittyc` takes some seconds of compiling; the rest a fraction of one."""
    version = _version(toolset, pulse)
    if version is not None and int(version[:6]) < OLDEST_RELEASE:
        round_trip = FeatureCheck(False, str(wrong_release(toolset, 0)))
    else:
        round_trip = _check(lambda: _round_trip(toolset, None, pulse))
    compiled = None
    if jittyc and round_trip.works:
        compiled = _check(lambda: _round_trip(toolset, "jittyc", pulse))
    tools = {tool: toolset.has(tool) for tool in (*TOOLS, *SOLVERS, *COMPANIONS)}
    formulas = None
    if round_trip.works and all(map(toolset.has, SOLVERS)):
        formulas = _check(lambda: _solve(toolset, pulse))
    return Diagnosis(toolset, version, tools, round_trip, formulas, compiled)


def _version(toolset: Toolset, pulse: Pulse) -> str | None:
    try:
        with scratch_folder() as folder:
            lines = run_tool(toolset, "lps2lts", ["--version"], folder, pulse)
    except ToolError:
        return None
    found = re.search(r"toolset (\d{6}\.\d+)", "\n".join(lines))
    return found[1] if found else None


def _check(attempt: Callable[[], None]) -> FeatureCheck:
    try:
        attempt()
    except CleaveError as error:
        return FeatureCheck(False, str(error))
    return FeatureCheck(True)


def _round_trip(toolset: Toolset, rewriter: str | None, pulse: Pulse) -> None:
    engine = ToolsetEngine(toolset, rewriter)
    source = "the test model"
    process = read_lps(linearise(toolset, _PROBE, source, pulse), source)
    whole = engine.explore(process, Budget(states=100), pulse).lts
    minimal = engine.minimise(whole, "bisim", pulse)
    sizes = whole.states, minimal.states
    if sizes != (6, 2) or not engine.compare(whole, minimal, "bisim", pulse):
        raise ToolError("the tools give a wrong answer for a small model; install mCRL2 again")


def _solve(toolset: Toolset, pulse: Pulse) -> None:
    one_step = StateSpace(Lts(2, [(0, 0, 1)]), ((),))
    for formula, expected in (("<true>true", True), ("[true*]<true>true", False)):
        problem = ModelCheckingProblem(one_step, DataSpecification(), (), formula)
        if ToolsetSolver(toolset).holds(problem, pulse) != expected:
            raise ToolError("the tools give a wrong verdict on a formula; install mCRL2 again")
