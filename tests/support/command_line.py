"""Running mcrl2-cleave as a user does."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
PROGRAM = [sys.executable, "-m", "mcrl2_cleave"]
BUILTIN = ("--engine", "builtin")
ABP_SIZE = "24 states, 28 transitions\n"


class Outcome(NamedTuple):
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode().replace("\r\n", "\n")

    def complaint(self, status=1):
        """The error, which is all that the run may have said besides progress and an excerpt."""
        assert (self.status, self.data) == (status, b""), self.err
        assert "Traceback" not in self.err
        assert "internal error" not in self.err
        _, line = self.err.split("mcrl2-cleave: error: ")
        first, *excerpt = line.splitlines()
        assert not excerpt or excerpt[-1].strip().startswith("^")
        return first


def _heed_signals():
    """Tests may run in the background or under nohup, where these are ignored."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def started(*arguments, **settings):
    """A real process, with a folder `scratch` for its temporary files. None outlives the test."""
    scratch = Path("scratch").absolute()
    scratch.mkdir(exist_ok=True)
    environment = {**os.environ, "TMPDIR": str(scratch), **settings.pop("env", {})}
    if sys.platform != "win32":
        settings.setdefault("preexec_fn", _heed_signals)
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with psutil.Popen(
        [*PROGRAM, *map(str, arguments)], env=environment, **streams | settings
    ) as run:
        try:
            yield run
        finally:
            with suppress(psutil.NoSuchProcess):
                for process in (*run.children(recursive=True), run):
                    process.kill()


def finished(run):
    data, err = run.communicate(timeout=120)
    return Outcome(run.returncode, data or b"", (err or b"").decode(errors="replace"))


def run_process(*arguments, **settings):
    with started(*arguments, **settings) as run:
        return finished(run)


def tool(*command, stdin=None):
    """What an mCRL2 tool prints on standard output."""
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout


def bisimilar(left, right):
    return tool("ltscompare", "-ebisim", left, right).split()[-1] == b"true"


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def files():
    """Everything below the current folder, hidden files too."""
    found = (path for path in Path().rglob("*") if "__pycache__" not in path.parts)
    return {path.as_posix() for path in found} - {"scratch"}
