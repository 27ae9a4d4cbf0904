import pickle
from pathlib import Path

import pytest

from mcrl2_cleave.engines.toolset.diagnosis import diagnose
from mcrl2_cleave.engines.toolset.discovery import TOOLS, Toolset, find_toolset
from mcrl2_cleave.errors import ToolError


def install(folder):
    """Empty files suffice, since finding the tools starts none."""
    folder.mkdir(parents=True)
    Toolset(folder, "").program("lps2lts").touch(0o755)
    return folder


def test_the_order_of_the_search(tmp_path, monkeypatch):
    option, variable, path = (install(tmp_path / name) for name in "abc")
    monkeypatch.setenv("PATH", str(path))
    monkeypatch.setenv("MCRL2_PATH", str(variable))
    assert find_toolset(option) == (option, "--mcrl2-path")
    assert find_toolset(None) == (variable, "MCRL2_PATH")
    monkeypatch.setenv("MCRL2_PATH", "")
    assert find_toolset(None) == (path, "PATH")


@pytest.mark.parametrize("below", ["bin", "Contents/bin", "stage/bin"])
def test_a_path_may_be_relative_and_name_the_installation_or_a_tool(tmp_path, monkeypatch, below):
    folder = install(tmp_path / "mcrl2" / below)
    monkeypatch.chdir(tmp_path)
    found = find_toolset(Path("mcrl2"))
    assert found.folder == folder.resolve()
    assert find_toolset(found.program("lps2lts")) == found


def test_a_named_folder_without_tools_is_an_error(tmp_path, monkeypatch):
    with pytest.raises(ToolError, match=r"--mcrl2-path names .* no mCRL2 tools"):
        find_toolset(tmp_path)
    monkeypatch.setenv("MCRL2_PATH", str(tmp_path / "missing"))
    with pytest.raises(ToolError, match="MCRL2_PATH names"):
        find_toolset(None)


def test_another_machine_finds_its_own_tools(tmp_path, monkeypatch):
    monkeypatch.setenv("MCRL2_PATH", str(install(tmp_path / "there")))
    here = Toolset(install(tmp_path / "here"), "PATH")
    sent = pickle.dumps(here)
    assert pickle.loads(sent) == here
    here.program("lps2lts").unlink()
    assert pickle.loads(sent).folder == tmp_path / "there"


def test_the_diagnosis_of_tools_that_cannot_run(tmp_path):
    diagnosis = diagnose(find_toolset(install(tmp_path / "bin")))
    assert (diagnosis.version, diagnosis.jittyc) == (None, None)
    assert (diagnosis.tools["lps2lts"], diagnosis.tools["mcrl22lps"]) == (True, False)
    assert not diagnosis.round_trip.works
    assert "cannot start" in diagnosis.round_trip.problem


@pytest.mark.toolset
def test_the_diagnosis_without_a_compiler(toolset, tmp_path, monkeypatch):
    monkeypatch.setenv("MCRL2_COMPILEREWRITER", str(tmp_path / "missing"))
    diagnosis = diagnose(toolset)
    assert int(diagnosis.version[:4]) >= 2024
    assert all(diagnosis.tools[tool] for tool in TOOLS)
    assert diagnosis.round_trip.works
    assert "--rewriter jitty" in diagnosis.jittyc.problem
