"""reduce in the place of ltsconvert: state spaces as input, and the coarser equivalences."""

import json
import random
import re
from pathlib import Path

import pytest
from command_line import ABP_SIZE, BUILTIN, files, run_process, tool, write

from mcrl2_cleave import reduce_process

# State 2 is initial, and state 5 is not reachable.
LOCK = """des (2,8,6)
(2,"knock|wait(1)",0)
(2,"wait(1)|knock",1)
(0,"turn(left, 2)",3)
(1,"turn(left, 2)",4)
(3,"open",2)
(4,"open",2)
(4,"open",2)
(5,"open",5)
"""
COARSER = ["weak-bisim", "dpweak-bisim", "trace", "weak-trace"]


def size_of(text):
    transitions, states = re.match(r"des \(\d+,(\d+),(\d+)\)", text).groups()
    return int(states), int(transitions)


def labels_of(text):
    return set(re.findall('"(.*)"', text))


def equivalent(equivalence, *arguments):
    return tool("ltscompare", f"-e{equivalence}", *arguments).split()[-1] == b"true"


@pytest.mark.parametrize(
    ("options", "size", "labels"),
    [
        ("", (3, 3), {"knock|wait(1)", "turn(left, 2)", "open"}),
        ("--tau=wait", (3, 3), {"knock", "turn(left, 2)", "open"}),
        ("--tau=wait,knock -ebranching-bisim", (2, 2), {"turn(left, 2)", "open"}),
        ("--keep=wait -edpbranching-bisim", (1, 1), {"wait(1)"}),
        ("--keep=open,turn --tau=turn -ebranching-bisim-gv --verify", (1, 1), {"open"}),
    ],
)
def test_an_aut_is_hidden_and_minimised(cli, no_toolset, options, size, labels):
    result = cli("reduce", *options.split(), "-", "-", stdin=LOCK.encode()).out
    assert (size_of(result), labels_of(result)) == (size, labels)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_an_aut_is_known_by_its_contents_however_it_was_saved(cli, encoding):
    Path("saved.txt").write_bytes(f"\n {LOCK}".replace("\n", "\r\n").encode(encoding))
    assert cli("reduce", "saved.txt").out == "3 states, 3 transitions\n"


def test_an_lts_gives_what_its_process_gives(cli):
    cli("reduce", *BUILTIN, "--no-final-minimise", "abp.lps", "abp.lts")
    assert cli("reduce", *BUILTIN, stdin=Path("abp.lts").read_bytes()).out == ABP_SIZE
    options = ["reduce", *BUILTIN, "-ebranching-bisim", "--keep=deliver"]
    cli(*options, "abp.lts", "small.lts", "--report=report.json", "--report=report.html")
    text = cli("reduce", *BUILTIN, "--out=aut", "small.lts").out
    assert labels_of(text) == labels_of(cli(*options, "-oaut", "abp.lps").out)
    report = json.loads(Path("report.json").read_text())
    assert tuple(report["result"].values()) == size_of(text)
    assert (report["strategy"], report["components"]) == ("monolithic", [])


def test_what_is_left_of_a_multi_action_may_be_tau(cli, no_toolset):
    write("m.aut", 'des (0,3,3)\n(0,"tau|h",1)\n(1,"tau|go",2)\n(2,"h|tau|tau",0)\n')
    result = cli("reduce", "-ebranching-bisim", "--tau=h", "m.aut", "-").out
    assert (size_of(result), labels_of(result)) == ((2, 2), {"go|tau", "tau|tau"})


def test_a_name_that_is_not_there(cli):
    outcome = cli("reduce", "--tau=opne", write("lock.aut", LOCK))
    assert outcome.status == 0
    assert "no label of lock.aut has the action opne" in outcome.err
    cli("reduce", *BUILTIN, "abp.lps", "abp.lts")
    assert "did you mean accept?" in cli("reduce", "--keep=acept", "abp.lts").complaint()


def test_an_aut_becomes_an_lts_if_its_actions_have_no_arguments(cli, no_toolset):
    assert "wait(1) needs one" in cli("reduce", write("lock.aut", LOCK), "lock.lts").complaint()
    assert "lock.lts" not in files()
    assert cli("reduce", "--tau=wait,turn", "lock.aut", "lock.lts").status == 0
    assert labels_of(cli("reduce", "-oaut", "lock.lts").out) == {"knock", "tau", "open"}


@pytest.mark.toolset
def test_an_aut_becomes_an_lts_by_the_declarations_of_its_process(cli):
    tool("lps2lts", "abp.lps", "abp.aut")
    assert cli("reduce", "-l", "abp.lps", "abp.aut", "abp.lts").status == 0
    assert size_of(tool("ltsconvert", "--out=aut", "abp.lts").decode()) == (24, 28)
    wrong = cli("reduce", "--lps=abp.lps", write("lock.aut", LOCK), "lock.lts")
    assert "the declarations of abp.lps" in wrong.complaint()
    assert "lock.lts" not in files()


@pytest.mark.toolset
@pytest.mark.parametrize("options", [[], ["--no-final-minimise", "--partition=process"]])
def test_ltsconvert_writes_the_other_formats(cli, options):
    assert cli("reduce", *options, "abp.lps", "abp.fsm").status == 0
    assert size_of(tool("ltsconvert", "-ebisim", "--out=aut", "abp.fsm").decode()) == (24, 28)
    assert cli("reduce", *options, "--out=dot", "abp.lps").out.startswith("digraph")


@pytest.mark.toolset
def test_a_converted_file_is_never_cut_off():
    """There is room for the .aut and not for what ltsconvert makes of it, which it ignores."""
    resource = pytest.importorskip("resource")
    ring = "".join(f'({n},"{"ab"[n == 0]}",{(n + 1) % 99})\n' for n in range(99))
    room = len(text := f"des (0,99,99)\n{ring}")
    write("ring.aut", text)

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    outcome = run_process("reduce", "ring.aut", "ring.dot", preexec_fn=fill_the_disk)
    assert "cannot write ring.dot" in outcome.complaint()
    assert "ring.dot" not in files()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-p n lock.aut", "nothing to cut"),
        ("--no-fallback lock.aut", "nothing to cut"),
        ("lock.aut lock.aut", "is an input"),
        ("lock.aut lock.dot", "writing .dot takes ltsconvert"),
        ("-e weak-trace lock.aut", "takes ltsconvert, and the mCRL2 tools were not found"),
        ("-e dpweak-bisim abp.lps", "use -e dpbranching-bisim"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, no_toolset, line, cause):
    write("lock.aut", LOCK)
    assert cause in cli("reduce", *line.split()).complaint()


@pytest.mark.toolset
@pytest.mark.parametrize("equivalence", ["bisim", "branching-bisim", "dpbranching-bisim", *COARSER])
def test_random_systems_reduce_as_in_ltsconvert(equivalence):
    for seed in range(4):
        rng = random.Random(seed)
        steps = [
            (rng.randrange(9), rng.choice(["tau", "a", "b(1)", "h", "a|h"]), rng.randrange(9))
            for _ in range(20)
        ]
        write("in.aut", "des (0,20,9)\n" + "".join(f'({s},"{a}",{t})\n' for s, a, t in steps))
        report = reduce_process("in.aut", "out.aut", equivalence=equivalence, tau=["h"])
        theirs = tool("ltsconvert", f"-e{equivalence}", "--tau=h", "--out=aut", "in.aut").decode()
        assert (report.result.states, report.result.transitions) == size_of(theirs)
        assert equivalent(equivalence, "--tau=h", "in.aut", "out.aut")


@pytest.mark.toolset
@pytest.mark.parametrize("equivalence", COARSER)
def test_a_process_is_reduced_modulo_a_coarser_equivalence(cli, equivalence):
    options = f"-e{equivalence}", "--tau=deliver"
    tool("lps2lts", "abp.lps", "whole.aut")
    theirs = tool("ltsconvert", *options, "--out=aut", "whole.aut").decode()
    outcome = cli("reduce", *options, "--partition=process", "--verify", "abp.lps", "ours.aut")
    assert f"modulo {equivalence}" in outcome.err
    assert ", verified" in outcome.err
    assert size_of(Path("ours.aut").read_text()) == size_of(theirs)
    assert equivalent(equivalence, "--tau=deliver", "whole.aut", "ours.aut")
