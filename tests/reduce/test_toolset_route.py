"""Which options lps2lts is run with on the whole, and when it gets the job."""

import time
from dataclasses import replace

import pytest
from models import as_lps, parse

from mcrl2_cleave import Cut, Resources, Size, reduce_process
from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.discovery import find_toolset
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.close.exploring import explore_batch
from mcrl2_cleave.reduce.close.interfaces import CrowdedError
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.routes.toolset_settings import ToolsetSetting, settings_for

TOOLS = ToolsetEngine(None)


def test_the_users_rewriter_is_the_only_one_tried():
    assert {s.compiled for s in settings_for(TOOLS, 3, 4)} == {False, True}
    assert {s.compiled for s in settings_for(replace(TOOLS, rewriter="jitty"), 3, 4)} == {False}
    assert {s.compiled for s in settings_for(replace(TOOLS, rewriter="jittyc"), 3, 4)} == {True}


@pytest.mark.parametrize(("with_cache", "cached"), [(1000, False), (1200, False), (5000, True)])
def test_the_cache_is_compiled_in_only_where_it_clearly_pays(with_cache, cached):
    settings = settings_for(TOOLS, 1, 2)
    settings[0].rate, settings[1].rate = with_cache, 1000
    best = max(settings, key=lambda setting: setting.expected_rate(settings))
    assert (best.cached, best.compiled, best.threads) == (cached, True, 2)


def test_a_run_that_shows_no_progress_makes_way_for_the_compiler(monkeypatch):
    monkeypatch.setattr(budgets, "PROBATION_SECONDS", 0.001)
    settings = stalled, _, compiled, _ = settings_for(TOOLS, 1, 2)
    stalled.job = Background(lambda pulse: time.sleep(0.01))
    stalled.job.wait(None, no_pulse)
    stalled.measure()
    assert compiled.time_to(1, settings) < stalled.time_to(1, settings) / 2
    assert Pace(0, rate=0.1).time_to(1) < stalled.time_to(1, settings)


@pytest.mark.toolset
def test_a_tool_that_fills_its_budget_between_two_reports_is_not_stuck():
    endless = parse("act a; proc P(n: Nat) = a . P(n + 1); init P(0);")
    jobs = {0: (endless, Budget(40_000, None, 600))}
    with pytest.raises(CrowdedError, match="more than 40,000 states") as crowded:
        explore_batch((ToolsetEngine(find_toolset()),), jobs, no_pulse)
    assert crowded.value.reached is None


class StartedError(Exception):
    pass


@pytest.mark.toolset
def test_an_endless_run_tries_without_the_cache_and_then_compiles(monkeypatch):
    started, start = [], ToolsetSetting.start

    def spy(setting, tools, process):
        started.append((setting.cached, setting.compiled))
        if setting.compiled:
            raise StartedError
        return start(setting, tools, process)

    monkeypatch.setattr(ToolsetSetting, "start", spy)
    monkeypatch.setattr(budgets, "COMPILE_SECONDS", 1)
    monkeypatch.setattr(budgets, "FASTEST_TOOLSET", 10**9)
    text = "act a; proc P(n: Nat) = a . P(n + 1); init P(0);"
    resources = Resources(engine="mcrl2", jobs=1, timeout=60)
    with pytest.raises(StartedError):
        reduce_process(as_lps(text), cut=Cut(whole=True), resources=resources)
    assert started[:2] == [(True, False), (False, False)]


@pytest.mark.toolset
def test_lps2lts_finishes_what_the_built_in_engine_refuses_halfway(monkeypatch):
    monkeypatch.setattr(budgets, "SAMPLE_STATES", 10)
    text = """act a: Bool; proc P(n: Nat) =
        (n < 50) -> a(n < 49 || forall k: Nat. k * k >= n * k) . P(n + 1); init P(0);"""
    report = reduce_process(as_lps(text), resources=Resources(jobs=1))
    assert (report.result, report.explorer) == (Size(51, 50), "mcrl2")
