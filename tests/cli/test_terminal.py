import os
import re
from contextlib import contextmanager, suppress

import pytest
from command_line import BUILTIN, started, write

from mcrl2_cleave import Progress
from mcrl2_cleave.cli.display import progress

pytestmark = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")


@contextmanager
def on_a_terminal(*arguments):
    """The run, and a function that reads its screen up to a pattern or to the end."""
    screen, device = os.openpty()

    def read(until=None):
        shown = b""
        with suppress(OSError):
            while not (until and re.search(until, shown)) and (more := os.read(screen, 4096)):
                shown += more
        return shown

    streams = dict.fromkeys(("stdin", "stdout", "stderr"), device)
    with started(*arguments, env={"TERM": "xterm", "COLUMNS": "120"}, **streams) as run:
        os.close(device)
        yield run, read
    os.close(screen)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", b"no input"),
        ("reduce -", b"no input"),
        ("reduce abp.lps -", b"not for a terminal"),
        ("combine left.lts right.lts", b"not for a terminal"),
    ],
)
def test_a_terminal_neither_gives_nor_gets_binary_data(line, cause):
    with on_a_terminal(*line.split()) as (run, read):
        shown = read()
        assert (run.wait(), cause in shown, shown.count(b"\n")) == (2, True, 1)


def test_progress_is_live_and_gives_the_cursor_back():
    write("endless.mcrl2", "act a; proc P(n: Nat) = a . P(n + 1); init P(0);")
    live = rb"0:\d\d [a-z ]+: [\d,]+ states, [\d,]+/s, [\d.]+ [MG]iB"
    with on_a_terminal("reduce", *BUILTIN, "--timeout=30", "endless.mcrl2") as (run, read):
        assert re.search(live, read(until=live))
        run.terminate()
        assert re.search(rb"\x1b\[\?25h.*stopped by SIGTERM", read(), re.S)


def test_a_log_gets_ever_fewer_plain_lines(monkeypatch, caplog):
    seconds = 0
    monkeypatch.setattr(progress, "monotonic", lambda: seconds)
    with caplog.at_level("INFO", "mcrl2_cleave"), progress.progress_display() as update:
        for seconds in range(3600):
            update(Progress("composing", 2000 * seconds))
    assert caplog.messages[0].startswith("0:10 composing: 20,000 states, 2,000/s, ")
    assert 12 < len(caplog.messages) < 40
