import logging
import os
import signal
import time
from contextlib import suppress

import psutil
import pytest

from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.failures import explain_failure
from mcrl2_cleave.engines.toolset.linearisation import linearise
from mcrl2_cleave.engines.toolset.runner import run_tool, scratch_folder
from mcrl2_cleave.errors import InputError, LimitError, ToolError
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lts.pulse import no_pulse

ENDLESS = read_specification("act a; proc P(n: Nat) = a . P(n + 1); init P(0);", "endless")

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def descendants():
    tools = [child for child in psutil.Process().children() if child.name() == "lps2lts"]
    return [member for tool in tools for member in (tool, *tool.children(recursive=True))]


def has_ended(process):
    """Only a parent can reap, so a grandchild may linger as a zombie."""
    for _ in range(200):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.01)
    return False


def signalling(number):
    sent = []

    def pulse(states, transitions):
        if states and not sent:
            sent.append(number)
            descendants()[0].send_signal(number)

    return pulse


def test_a_missing_tool_is_named(tmp_path):
    with pytest.raises(ToolError, match=r"cannot start .*ltsconvert"):
        run_tool(Toolset(tmp_path, ""), "ltsconvert", [], tmp_path, no_pulse)


@pytest.mark.parametrize(
    ("said", "kind", "message"),
    [
        ("The BAF version (33544) is incompatible with the version (33543)", ToolError, "too old"),
        ("The BAF version (33544) is incompatible with the version (33545)", ToolError, "newer"),
        ("what(): std::bad_alloc", LimitError, "out of memory"),
        ("Something\x1b\tunheard of.", ToolError, r"status 1 (Something unheard of)"),
    ],
)
def test_failures_are_explained(tmp_path, said, kind, message):
    error = explain_failure(Toolset(tmp_path, ""), "lps2lts", 1, [said])
    assert type(error) is kind
    assert message in str(error)


@pytest.mark.toolset
def test_the_command_line_is_logged_and_sees_no_shell(toolset, caplog):
    caplog.set_level(logging.DEBUG, "mcrl2_cleave")
    with scratch_folder() as folder, pytest.raises(ToolError, match=r"\$HOME; x"):
        run_tool(toolset, "ltsconvert", ["$HOME; x.aut", "out.aut"], folder, no_pulse)
    assert caplog.messages[0].endswith("'$HOME; x.aut' out.aut")


@pytest.mark.toolset
def test_the_pulse_sees_progress_and_stops_the_tool(engine):
    def pulse(states, transitions):
        if states and transitions:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        engine.explore(ENDLESS, Budget(), pulse)


@posix
@pytest.mark.toolset
def test_stopping_kills_the_compiler_too(toolset):
    family = []

    def pulse(states, transitions):
        if len(members := descendants()) >= 4:
            family.extend(members)
            raise KeyboardInterrupt
        if states:
            pytest.skip("the compiler started no process of its own")

    with pytest.raises(KeyboardInterrupt):
        ToolsetEngine(toolset, "jittyc").explore(ENDLESS, Budget(), pulse)
    assert all(map(has_ended, family))


@posix
@pytest.mark.toolset
@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupted_tool_does_not_pass_for_complete(toolset, threads):
    engine = ToolsetEngine(toolset, threads=threads)
    with pytest.raises(ToolError, match="left states unexplored"):
        engine.explore(ENDLESS, Budget(), signalling(signal.SIGINT))


@posix
@pytest.mark.toolset
@pytest.mark.parametrize(("name", "message"), [("SIGKILL", "was killed"), ("SIGTERM", "signal 15")])
def test_a_killed_tool_is_reported(engine, name, message):
    with pytest.raises(ToolError, match=message):
        engine.explore(ENDLESS, Budget(), signalling(getattr(signal, name)))


@pytest.mark.toolset
@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs limits on other processes")
def test_a_full_disk_is_reported(engine):
    def pulse(states, transitions):
        with suppress(psutil.NoSuchProcess):
            for tool in descendants():
                tool.rlimit(psutil.RLIMIT_CORE, (0, 0))
                tool.rlimit(psutil.RLIMIT_FSIZE, (1000, 1000))

    with pytest.raises(LimitError, match="ran out of space"):
        engine.explore(ENDLESS, Budget(), pulse)


@pytest.mark.toolset
def test_linearising_leaves_summands_unclustered(toolset):
    text = "act a; % é\nproc P(n: Nat) = (n < 2) -> a . P(n + 1) + (n > 1) -> a . P(0); init P(0);"
    assert len(read_lps(linearise(toolset, text, "m.mcrl2", no_pulse), "m").summands) == 2


@pytest.mark.toolset
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("act a;\nproc P = a . . P;\ninit P;", r"^my model.mcrl2:2:14: syntax error after '\.'$"),
        ("act a: Nat; init a(true);", r"^my model.mcrl2: mcrl22lps rejects it: .*a\(true\).*$"),
        ("act a; proc P = P + a; init P;", "Unguarded recursion"),
        ("act a; init a . delta@2;", "^my model.mcrl2 is timed"),
    ],
)
def test_a_bad_specification_is_the_users_file(toolset, text, message):
    with pytest.raises(InputError, match=message):
        linearise(toolset, text, "my model.mcrl2", no_pulse)
