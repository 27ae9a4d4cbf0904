import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from text_tools import bisimilar, explored, parsed, run

from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.formats.text.syntax import NotLinearError
from mcrl2_cleave.lps.operators import disjuncts
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.unfold.unfolding import unfold

ROOT = Path(__file__).parent.parent
SCRIPT = ROOT / "benchmarks" / "generators.py"
GENERATORS = runpy.run_path(str(SCRIPT))
LINEAR = ["buffer", "chatroom", "connect_four", "machine"]
PARALLEL = ["abp", "register", "replication", "scheduler"]


def text_of(name):
    return (ROOT / "examples" / f"{name}.mcrl2").read_text(encoding="utf-8")


def binary_of(name):
    return read_lps((ROOT / "examples" / f"{name}.lps").read_bytes(), name)


def test_every_example_is_tested():
    assert {path.stem for path in (ROOT / "examples").glob("*.mcrl2")} == {*LINEAR, *PARALLEL}


@pytest.mark.parametrize(("name", "sizes"), GENERATORS["EXAMPLES"].items())
def test_examples_are_what_the_generators_give(name, sizes):
    assert text_of(name) == GENERATORS[name](*sizes)


@pytest.mark.parametrize("name", LINEAR)
def test_linear_examples_need_no_toolset(name):
    assert read_specification(text_of(name), name).summands


@pytest.mark.parametrize("name", PARALLEL)
def test_the_other_examples_come_linearised(name):
    with pytest.raises(NotLinearError):
        read_specification(text_of(name), name)
    assert binary_of(name).summands


def test_the_command_writes_scaled_models(tmp_path):
    subprocess.run([sys.executable, SCRIPT, tmp_path, "chatroom:2", "connect_four:5x4"], check=True)
    sizes = {p.stem: len(read_lps(p.read_bytes(), "m").parameters) for p in tmp_path.glob("*.lps")}
    assert sizes == {"chatroom_2": 6, "connect_four_5x4": 3}


def test_connect_four_unfolds_to_cells_and_knows_every_line():
    process = unfold(read_specification(GENERATORS["connect_four"](5, 5), "m"), no_pulse).process
    cells = [(c, r) for c in range(1, 6) for r in range(1, 6)]
    names = [f"board_{c}_{r}" for c, r in cells]
    assert [parameter.name for parameter in process.parameters] == [*names, "player", "won"]
    found = set()
    for summand in process.summands[1:]:
        (cell, _), _, (_, won) = summand.updates
        found |= {frozenset(v.name for v in line.free | {cell}) for line in disjuncts(won)}
    lines = [
        [(c + k * dc, r + k * dr) for k in range(4)]
        for c, r in cells
        for dc, dr in ((1, 0), (0, 1), (1, 1), (1, -1))
    ]
    inside = [line for line in lines if line[-1] in cells]
    assert found == {frozenset(["player", *(f"board_{c}_{r}" for c, r in it)]) for it in inside}


@pytest.mark.toolset
@pytest.mark.parametrize("name", [name for name in PARALLEL if name != "replication"])
def test_each_lps_matches_its_text(name, tmp_path):
    fresh = explored(parsed(text_of(name), tmp_path, "mcrl22lps", "-n"), tmp_path, "fresh.aut")
    assert bisimilar(fresh, explored(binary_of(name), tmp_path))


@pytest.mark.toolset
@pytest.mark.parametrize(("name", "options"), [("replication", ["-n"]), ("canal/canal", [])])
def test_a_large_lps_matches_its_text(name, options, tmp_path):
    """Its whole is too large to explore, so the summands are compared."""
    fresh = parsed(text_of(name), tmp_path, "mcrl22lps", *options)
    kept = binary_of(name)
    assert (fresh.parameters, len(fresh.summands)) == (kept.parameters, len(kept.summands))


@pytest.mark.toolset
@pytest.mark.parametrize(
    ("name", "sizes", "equivalence", "states"),
    [
        ("abp", (3,), "branching-bisim", 4),  # a buffer of one place
        ("chatroom", (3,), "bisim", 8),  # who is online
        ("scheduler", (4,), "branching-bisim", 4),  # whose turn it is
    ],
)
def test_models_behave_as_their_headers_say(name, sizes, equivalence, states, tmp_path):
    whole = explored(parsed(GENERATORS[name](*sizes), tmp_path, "mcrl22lps"), tmp_path)
    run("ltsconvert", f"-e{equivalence}", whole, tmp_path / "minimal.aut")
    header = (tmp_path / "minimal.aut").read_text().splitlines()[0]
    assert header.strip().endswith(f",{states})")
