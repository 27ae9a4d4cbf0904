import io
import shutil
import sys

import pytest
from command_line import EXAMPLES, Outcome

from mcrl2_cleave.cli.main import run
from mcrl2_cleave.engines.toolset import discovery


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, which holds two small models."""
    for name in ("abp.lps", "machine.mcrl2"):
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(capfdbinary, monkeypatch):
    """Runs a command line in this process, which saves the start-up of `run_process`."""

    def invoke(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        capfdbinary.readouterr()
        status = run(list(map(str, arguments)))
        data, err = capfdbinary.readouterr()
        return Outcome(status, data, err.decode())

    return invoke


@pytest.fixture
def no_toolset(monkeypatch):
    monkeypatch.delenv("MCRL2_PATH", raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(discovery, "_usual_folders", list)
