"""split reads back what it is about to write, and each way of going wrong is noticed."""

import re
from pathlib import Path

import pytest
from command_line import tool
from models import BUILTIN, ENGINES, as_lps, bisimilar, explore, load, parse

from mcrl2_cleave import CleaveError, Cut, Resources, split_process
from mcrl2_cleave.cleave import as_text
from mcrl2_cleave.formats.text.composition import read_composition
from mcrl2_cleave.lps.parallel import as_one_process
from mcrl2_cleave.lps.tables import TableExpander
from mcrl2_cleave.split import files, read_back

LEVELS = """act raise: Nat; gauge: Nat # Nat # Nat # Nat # Nat; tick;
    proc P(hall, porch, shed, clock: Nat) = raise(1) . P(hall = 2) + raise(2) . P(porch = 3)
      + raise(3) . P(shed = 4) + gauge(hall, porch, shed, shed + 1, clock) . P()
      + (clock < {ticks}) -> tick . P(clock = clock + 1);
    init P(0, 0, 0, 0);"""
SMALL, HUGE = LEVELS.format(ticks=0), LEVELS.format(ticks=10**9)
SHELVES = """map bare: Nat -> Bool; var n: Nat; eqn bare(n) = false;
    act stock: Nat; show: {sort};
    proc P(full: {sort}) = sum n: Nat. (n < 3) -> stock(n) . P({update}) + show(full) . P();
    init P({start});"""
FUNCTION = SHELVES.format(sort="Nat -> Bool", update="full[n -> true]", start="bare")
SET = SHELVES.format(sort="Set(Nat)", update="full - {n}", start="{ k: Nat | k < 5 }")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def split(text, *groups, engine="builtin", **options):
    cut = Cut(parameters=[group.split(",") for group in groups])
    options = {"learning_time": 0, **options}
    return split_process(as_lps(text), cut=cut, resources=Resources(engine=engine), **options)


def refused(reason, *arguments, **options):
    with pytest.raises(CleaveError, match=f"nothing was written: .*{reason}"):
        split(*arguments, **options)
    assert not list(Path().iterdir())


def tamper_with_the_text(monkeypatch, old, new):
    write = files.write_composition

    def tampered(decomposition):
        text = write(decomposition)
        assert old in text
        return text.replace(old, new)

    monkeypatch.setattr(files, "write_composition", tampered)


@pytest.mark.parametrize("groups", [["hall,porch"], ["hall", "porch"]])
def test_two_tables_of_one_size_give_all_their_combinations(groups):
    split(SMALL, *groups)
    written = read_composition(Path("composition.mcrl2").read_text(), "composition")
    space = explore(as_one_process(written))
    assert (space.lts.states, space.lts.transitions) == (8, 32)
    assert bisimilar(space, explore(parse(SMALL)))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("text", [SMALL, HUGE], ids=["in full", "on a spread"])
def test_tables_that_share_their_row_are_caught(text, engine, monkeypatch):
    choose = TableExpander._row_variable
    monkeypatch.setattr(TableExpander, "_row_variable", lambda self, n, taken: choose(self, n, ()))
    refused("only the original has the step gauge", text, "hall,porch", engine=engine)


@pytest.mark.parametrize("engine", ["builtin", pytest.param("auto", marks=pytest.mark.toolset)])
@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("tick|tag", "tick|tick|tag", "only the original has the step tick"),
        ("hall = 2", "hall = 0", r"has the step raise\(1\)"),
        ("Left(0, 0)", "Left(1, 0)", "the initial state"),
        ("proc Left", "proc proc Left", "cannot be read back"),
    ],
)
def test_a_fault_in_the_text_alone_is_caught(old, new, reason, engine, monkeypatch):
    tamper_with_the_text(monkeypatch, old, new)
    refused(reason, HUGE, "hall,porch", engine=engine)


def test_a_summand_that_fires_in_one_state_of_many_is_covered(monkeypatch):
    text = """act tick, ring; proc P(clock: Nat, rung: Bool) = tick . P(clock = clock + 1)
        + (clock == 1234 && !rung) -> ring . P(rung = true); init P(0, false);"""
    tamper_with_the_text(monkeypatch, "1234", "1235")
    refused("the step ring", text, "clock")


@pytest.mark.parametrize(
    ("engine", "reader", "stepper"),
    [
        ("builtin", "builtin", "builtin"),
        pytest.param("auto", "mcrl22lps", "builtin", marks=pytest.mark.toolset),
        pytest.param("mcrl2", "mcrl22lps", "mcrl2", marks=pytest.mark.toolset),
    ],
)
def test_the_report_says_who_checked_how_much(engine, reader, stepper):
    found = split(SMALL, "hall,porch", engine=engine).to_json()["validations"]
    both = {"engine": stepper, "states": 8, "complete": True}
    assert found == (
        {"part": "components", "reader": "builtin", **both},
        {"part": "composition", "reader": reader, **both},
    )


def test_what_was_not_checked_is_not_claimed(monkeypatch):
    monkeypatch.setattr(read_back, "_LONGEST_TEXT", 10)
    components, composition = split(HUGE, "hall,porch", format="mcrl2").validations
    assert (components.states >= 30, components.complete) == (True, False)
    assert (composition.states, composition.complete) == (0, False)


@pytest.mark.toolset
@pytest.mark.parametrize("text", [FUNCTION, SET], ids=["function", "set"])
def test_an_unfolded_value_is_spelt_as_in_the_original(text):
    report = split(text, "full_1", engine="auto", verify=True)
    assert report.verified
    assert [(v.reader, v.complete) for v in report.validations][1] == ("mcrl22lps", True)


@pytest.mark.toolset
def test_an_update_that_mcrl22lps_makes_stable_is_caught(monkeypatch):
    monkeypatch.setattr(as_text, "with_functions_kept", lambda components: components)
    refused("the step show", FUNCTION, "full_1", engine="auto")


@pytest.mark.toolset
@pytest.mark.parametrize(
    "step", ["(n == 0) -> show(bare[0 -> n]) . P()", "copy . P(f = bare[0 -> n])"]
)
def test_an_update_that_was_stable_stays_so(step):
    """mcrl22lps leaves `bare[0 -> 0]` in the labels of this model, which text cannot say."""
    Path("m.mcrl2").write_text(f"""map bare: Nat -> Nat; var k: Nat; eqn bare(k) = 0;
        act flip, copy; show, own: Nat -> Nat;
        proc P(n: Nat, f: Nat -> Nat) = flip . P(n = (n + 1) mod 2) + {step}
          + own(f) . P(f = f[1 -> 1]);
        init P(0, bare);""")
    assert split_process("m.mcrl2", cut=Cut(parameters=[["n"]]), verify=True).verified


@pytest.mark.toolset
@pytest.mark.parametrize(
    "text", [FUNCTION.replace("P(bare)", "P(lambda k: Nat. false)"), SET], ids=["function", "set"]
)
def test_a_bound_variable_keeps_its_name(text):
    """In an .aut the names count, and in a summand mcrl22lps would change them."""
    split(text, "full_0", "full_1")
    tool("mcrl22lps", "composition.mcrl2", "composition.lps")
    tool("lps2lts", "composition.lps", "composition.aut")
    assert set(re.findall(r"lambda (\w+)", Path("composition.aut").read_text())) == {"k"}


def test_a_function_on_numbers_gets_no_code():
    """lps2lts would try its equations on an unknown row, up to the limit on quantifiers."""
    text = """map bare: Nat -> Bool; var n: Nat; eqn bare(n) = false; act set, hand;
        proc P(f, g: Nat -> Bool) = set . P(f = f[1 -> true]) + hand . P(g = f);
        init P(bare, bare);"""
    split_process(as_lps(text), cut=Cut(parameters=[["f"]]), resources=BUILTIN)
    assert [mapping.name for mapping in load("right.lps").data.mappings] == ["bare"]
