"""Real runs, ended early."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from command_line import ABP_SIZE, BUILTIN, files, finished, run_process, started, write
from jobs import wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

RUN = ["reduce", *BUILTIN, "--partition=process", "--verify", "abp.lps", "out.lts"]
ENDLESS = "act a: Nat; proc P(n: Nat) = a(n mod 2) . P(n + 1); init P(0);"

# A plugin is the one place from which a test can act at an exact point of a real run.
AT_A_STAGE = """
import logging, os, signal, time
from mcrl2_cleave import hookimpl
from mcrl2_cleave.reduce import watch

class Trigger(logging.Handler):
    def emit(self, record):
        if record.getMessage().endswith(" s: " + {stage!r}):
            {deed}

logging.getLogger("mcrl2_cleave").addHandler(Trigger())

@hookimpl
def cleave_heuristics():
    return []
"""


def at_stage(stage, deed):
    return ["-v", "--plugin", write("trigger.py", AT_A_STAGE.format(stage=stage, deed=deed))]


def huge_product():
    """Forty switches that never interact, as the arguments of a run."""
    names = [f"x{i}" for i in range(40)]
    steps = " + ".join(f"a({i}, {x}) . P({x} = !{x})" for i, x in enumerate(names))
    write(
        "huge.mcrl2",
        f"act a: Nat # Bool; proc P({', '.join(names)}: Bool) = {steps};"
        f"init P({', '.join(['true'] * 40)});",
    )
    return [*BUILTIN, *(f"-p{x}" for x in names[1:]), "--no-final-minimise", "huge.mcrl2"]


@pytest.mark.parametrize(
    ("deed", "status", "cause"),
    [
        ("signal.raise_signal(signal.SIGINT)", -2, "SIGINT"),
        ("signal.raise_signal(signal.SIGTERM)", -15, "SIGTERM"),
        ("watch.monotonic = lambda: time.monotonic() + 9000", 1, "time limit"),
        ("self.ballast = b'x' * (160 << 20); time.sleep(0.11)", 1, "memory limit"),
    ],
    ids=["SIGINT", "SIGTERM", "timeout", "memory"],
)
def test_a_run_ends_cleanly_at_every_stage(cli, deed, status, cause):
    stages = dict.fromkeys(re.findall(r"^[\d.]+ s: (.*)", cli(*RUN, "-v").err, re.M))
    assert {"composing", "writing the result"} <= stages.keys()
    write("out.lts", "an earlier result")
    for stage in stages:
        options = [*at_stage(stage, deed), "--timeout=1h", "--max-memory=150M"]
        before = files()
        outcome = run_process(*RUN, *options, env={"PYTHONDONTWRITEBYTECODE": "1"})
        assert cause in outcome.complaint(status), stage
        assert (files(), Path("out.lts").read_text()) == (before, "an earlier result"), stage


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"])
def test_a_signal_ends_the_compiled_product(name):
    arguments, before = huge_product(), files()
    with started("reduce", *arguments, "out.aut") as run:
        wait_for(lambda: any(part.stat().st_size for part in Path().glob(".*.part")))
        run.send_signal(signal.Signals[name])
        assert name in finished(run).complaint(-signal.Signals[name])
    assert files() == before


@pytest.mark.parametrize("limit", ["--timeout=1.5", "--max-memory=100M"])
def test_a_limit_ends_the_compiled_product(limit):
    arguments, before = huge_product(), files()
    assert limit.partition("=")[0] in run_process("reduce", limit, *arguments).complaint()
    assert files() == before


@pytest.mark.toolset
@pytest.mark.parametrize("send", ["kill", "killpg"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_ends_the_tools_too(name, send):
    """Ctrl-C reaches the whole group, and lps2lts then exits as if it were done."""
    write("endless.mcrl2", ENDLESS)
    before = files()
    options = ["--engine=mcrl2", "--whole", "--work-dir=work"]
    with started("reduce", *options, "endless.mcrl2", "out.lts", process_group=0) as run:
        wait_for(lambda: any(lts.stat().st_size for lts in Path("scratch").rglob("*.lts")))
        tools = run.children(recursive=True)
        getattr(os, send)(run.pid, signal.Signals[name])
        assert name in finished(run).complaint(-signal.Signals[name])
    assert tools
    assert not any(map(psutil.Process.is_running, tools))
    assert files() - before == {"work", "work/v1"}


@pytest.mark.toolset
@pytest.mark.parametrize("send", ["kill", "killpg"])
def test_a_killed_run_leaves_no_tool_and_no_folder(send):
    """In a sum without end lps2lts prints nothing, so no broken pipe would stop it."""
    write("sum.mcrl2", "act a: Nat; proc P = sum n: Nat. (n * n == 2) -> a(n) . P; init P;")
    before = files()
    with started("reduce", "--engine=mcrl2", "--whole", "sum.mcrl2", process_group=0) as run:
        wait_for(lambda: any(Path("scratch").rglob("*.lts")))
        tools = run.children(recursive=True)
        getattr(os, send)(run.pid, signal.SIGKILL)
        try:
            wait_for(lambda: not any(map(is_alive, tools)))
        finally:
            for tool in filter(is_alive, tools):
                tool.kill()
    assert tools
    assert files() == before


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.toolset
def test_a_limit_ends_the_tools_too():
    write("endless.mcrl2", ENDLESS)
    before = files()
    assert "time limit" in run_process("reduce", "--timeout=1", "endless.mcrl2").complaint()
    assert files() == before


def test_a_signal_ends_a_run_that_waits_for_input():
    with started("reduce", "-v", stdin=subprocess.PIPE) as run:
        assert b"reading" in run.stderr.readline()
        run.terminate()
        assert run.wait(timeout=60) == -signal.SIGTERM


def test_the_time_limit_ends_a_plugin_that_hangs():
    options = at_stage("reading abp.lps", "time.sleep(600)")
    assert "time limit" in run_process(*RUN, *options, "--timeout=0.1").complaint()


def test_a_hangup_is_ignored_under_nohup():
    outcome = run_process(
        *RUN,
        *at_stage("composing", "signal.raise_signal(signal.SIGHUP)"),
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN),
    )
    assert (outcome.status, Path("out.lts").exists()) == (0, True)


def test_a_killed_run_resumes_and_redoes_what_is_damaged(cli):
    line = ["reduce", "-v", *BUILTIN, "--partition=process", "--work-dir=work", "abp.lps"]
    kill = at_stage("minimising the result", "signal.raise_signal(signal.SIGKILL)")
    assert run_process(*line, *kill).status == -signal.SIGKILL
    resumed = cli(*line)
    assert (resumed.out, "reusing the product" in resumed.err) == (ABP_SIZE, True)
    for entry in Path("work/v1").iterdir():
        entry.write_bytes(entry.read_bytes()[:-1])
    redone = cli(*line)
    assert (redone.out, "reusing the product" in redone.err) == (ABP_SIZE, False)
    assert "reusing the product" in cli(*line).err
