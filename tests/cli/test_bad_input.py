import os
import sys
from pathlib import Path

import pytest
from command_line import BUILTIN, EXAMPLES, files, run_process, write

from mcrl2_cleave.jobs import reduction

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")
ABP = (EXAMPLES / "abp.lps").read_bytes()


@pytest.mark.parametrize("command", ["split", "reduce", "inspect"])
@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("empty.lps", b"", "is empty"),
        ("cut.lps", ABP[:900], "truncated"),
        ("old.lps", ABP[:4] + b"\x07" + ABP[5:], "regenerate"),
        ("noise.lps", bytes(range(256)), "noise.lps"),
        ("short.aut", b'des (0,2,2)\n(0,"a",1)\n', "short.aut"),
        ("syntax.mcrl2", b"act a;\nproc P = a . ; init P;", "syntax.mcrl2:2:14"),
        ("type.mcrl2", b"act a: Nat; proc P(b: Bool) = a(b) . P(); init P(true);", "Bool"),
        ("timed.mcrl2", b"act a; proc P = a@1 . P; init P;", "timed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_model(cli, command, name, contents, cause):
    Path(name).write_bytes(contents)
    before = files()
    assert cause in cli(command, name).complaint()
    assert files() == before


def test_the_wrong_kind_of_file(cli):
    Path("space.aut").write_bytes(b'des (0,1,2)\n(0,"a",1)\n')
    assert "is a state space" in cli("split", "space.aut").complaint()
    cli("reduce", *BUILTIN, "abp.lps", "abp.lts")
    assert "not a linear process" in cli("split", "abp.lts").complaint()
    assert "not a state space" in cli("combine", "abp.lts", "abp.lps", "both.lts").complaint()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("reduce missing.lps", "cannot read missing.lps"),
        ("reduce .", "cannot read ."),
        ("reduce", "input is empty"),
        ("-p s1_Sendr abp.lps", "did you mean s1_Sender?"),
        ("-p s1_Sender -s bit_Sendr abp.lps", "did you mean bit_Sender?"),
        ("reduce --tau acept abp.lps", "did you mean accept?"),
        ("--partition proces abp.lps", "did you mean process?"),
        ("reduce --engine bultin abp.lps", "did you mean builtin?"),
        ("--components 11 abp.lps", "from 2 to 10"),
        ("-f 1x abp.lps", "prefix"),
        ("-i missing.txt abp.lps", "cannot read missing.txt"),
        ("reduce abp.lps out.svg", ".lts or .aut"),
        ("reduce abp.lps nowhere/out.lts", "no folder"),
        ("reduce abp.lps --report nowhere/run.json", "no folder"),
        ("reduce abp.lps --work-dir abp.lps", "--work-dir"),
        ("abp.lps -o machine.mcrl2", "--out-dir"),
        ("abp.lps abp.lps right.lps", "will not be overwritten"),
        ("abp.lps same.lps same.lps", "two outputs"),
        ("reduce --mcrl2-path . abp.lps", "holds no mCRL2 tools"),
        ("doctor --mcrl2-path .", "holds no mCRL2 tools"),
    ],
)
def test_a_bad_name_or_place(cli, line, cause):
    before = files()
    assert cause in cli(*line.split()).complaint()
    assert (files(), Path("abp.lps").read_bytes()) == (before, ABP)


@pytest.mark.parametrize("command", ["split", "reduce"])
@pytest.mark.parametrize(
    ("invariant", "cause"),
    [("n + 1", "Bool"), ("m < 3", "`m`"), ("n <", ":1:"), ("n < 3", "n = 3")],
)
def test_a_bad_invariant(cli, command, invariant, cause):
    write("bound.txt", invariant)
    assert cause in cli(command, *BUILTIN, "-pn", "-ibound.txt", "machine.mcrl2").complaint()


def test_a_process_without_parameters_cannot_be_split(cli):
    model = b"act a; proc P = a . P; init P;"
    assert "no parameters" in cli(*BUILTIN, stdin=model).complaint()
    assert "no parameters" in cli("reduce", *BUILTIN, "--no-fallback", stdin=model).complaint()


@pytest.mark.usefixtures("no_toolset")
def test_a_missing_toolset(cli):
    assert "mcrl2.org" in cli("reduce", "--engine=mcrl2", "abp.lps").complaint()
    assert "mcrl22lps" in cli("reduce", EXAMPLES / "abp.mcrl2").complaint()


@posix_only
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("kill -SEGV $$", "crashed"),
        ("echo 'it broke'; exit 7", "status 7 (it broke)"),
        ("exit 0", "lps2lts"),
        ("echo 'command line argument --cached not recognised'; exit 1", "too old"),
    ],
)
def test_a_broken_tool(cli, script, cause):
    Path("bin").mkdir()
    Path(write("bin/lps2lts", f"#!/bin/sh\n{script}\n")).chmod(0o755)
    assert cause in cli("reduce", "--engine=mcrl2", "--mcrl2-path=bin", "abp.lps").complaint()
    doctor = cli("doctor", "--mcrl2-path=bin")
    assert (doctor.status, "FAILS" in doctor.out, "mcrl22lps" in doctor.err) == (1, True, True)


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() == 0, reason="nothing is unwritable")
def test_an_unwritable_folder(cli):
    Path("locked").mkdir(mode=0o555)
    assert "not writable" in cli("reduce", "abp.lps", "locked/out.lts").complaint()


@posix_only
@pytest.mark.parametrize("line", ["reduce abp.lps out.aut", "split abp.lps"])
def test_a_full_disk_leaves_nothing(line):
    import resource

    before = files()
    outcome = run_process(
        *line.split(),
        *BUILTIN,
        env={"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert "free some space" in outcome.complaint()
    assert files() == before


@posix_only
@pytest.mark.parametrize("outfile", [(), ("-",)])
def test_a_broken_pipe(outfile):
    reading, writing = os.pipe()
    os.close(reading)
    outcome = run_process("reduce", *BUILTIN, "abp.lps", *outfile, stdout=writing)
    os.close(writing)
    assert "output" in outcome.complaint()


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (MemoryError(), "out of memory"),
        (OSError(5, "Input/output error", "disk"), "disk: Input/output error"),
        (KeyError("x"), "internal error (KeyError: 'x')"),
    ],
)
def test_any_failure_is_one_line(cli, monkeypatch, error, cause):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(reduction, "reduce_process", fail)
    status, _, said = cli("reduce", "abp.lps")
    assert (status, said.count("\n"), cause in said) == (1, 1, True)
    assert ("Traceback" in cli("reduce", "-v", "abp.lps").err) == isinstance(error, KeyError)
