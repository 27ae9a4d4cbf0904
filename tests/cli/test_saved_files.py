"""Files and paths as users have them."""

import shutil
import sys
from pathlib import Path

import pytest
from command_line import ABP_SIZE, BUILTIN, files, run_process

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("engine", ["builtin", pytest.param("mcrl2", marks=pytest.mark.toolset)])
@pytest.mark.parametrize("form", SAVED)
def test_a_model(cli, form, engine):
    Path("saved.mcrl2").write_bytes(SAVED[form]("% café\n" + Path("machine.mcrl2").read_text()))
    assert cli("reduce", "--engine", engine, "saved.mcrl2").out == "6 states, 6 transitions\n"


@pytest.mark.parametrize("form", SAVED)
def test_an_invariant(cli, form):
    Path("bound.txt").write_bytes(SAVED[form]("% café\nn <= 3\n"))
    outcome = cli("reduce", *BUILTIN, "-pn", "-ibound.txt", "machine.mcrl2")
    assert outcome.out == "6 states, 6 transitions\n"


@pytest.mark.parametrize("form", SAVED)
def test_a_state_space(cli, form):
    text = 'des (0,2,2)\n(0,"a|tag",1)\n(1,"b|tag",0)\n'
    Path("clean.aut").write_text(text)
    Path("saved.aut").write_bytes(SAVED[form](text))
    expected = cli("combine", "clean.aut", "clean.aut")
    assert expected.status == 0
    assert cli("combine", "clean.aut", "saved.aut") == expected


@pytest.mark.parametrize("engine", ["builtin", pytest.param("mcrl2", marks=pytest.mark.toolset)])
@pytest.mark.parametrize("stem", ["my café model", "-dash", "$(touch x); [bold] 'q' %s"])
def test_odd_paths(cli, stem, engine):
    shutil.copy("machine.mcrl2", f"{stem}.MCRL2")
    before = files()
    options = ["--engine", engine, f"--report={stem}.HTML", "--"]
    assert cli("reduce", *options, f"{stem}.MCRL2", f"{stem}.AUT").status == 0
    assert files() - before == {f"{stem}.AUT", f"{stem}.HTML"}
    assert Path(f"{stem}.AUT").read_text().startswith("des")


def test_control_characters_are_spelled_out(cli):
    assert r"cannot read a\x1b[2Jb.lps" in cli("reduce", "a\x1b[2Jb.lps").complaint()


@pytest.mark.skipif(sys.platform != "linux", reason="needs names that are bytes")
@pytest.mark.parametrize("name", ["café.lps", "caf\udce9.lps"], ids=["UTF-8", "Latin-1"])
def test_an_ascii_locale(name):
    shutil.copy("abp.lps", name)
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    outcome = run_process("reduce", "-v", *BUILTIN, "--report=run.html", name, env=ascii_only)
    assert (outcome.status, outcome.out) == (0, ABP_SIZE)
    assert "<h1>caf" in Path("run.html").read_text(encoding="utf-8")
