"""The projects of mcrl2ide as input."""

import json
from pathlib import Path

import pytest
from command_line import BUILTIN, write

from mcrl2_cleave import Resources
from mcrl2_cleave.formats.projects import with_init
from mcrl2_cleave.jobs import equivalence_properties
from mcrl2_cleave.jobs.loading import specification_of

SPECIFICATION = """% A lamp that counts its switches; init is the last section.
act on, off;
proc Lamp(lit: Bool, switches: Nat) =
       !lit -> on . Lamp(true, (switches + 1) mod 2)
     + lit -> off . Lamp(lit = false);
init Lamp(false, % dark; for now
          0);
"""


def project(properties=None, options=""):
    """`properties` has the text of each file, or None for one that is missing."""
    Path("lamp/properties").mkdir(parents=True)
    write("lamp/lamp_spec.mcrl2", SPECIFICATION)
    listed = ""
    for name, text in (properties or {}).items():
        listed += f"  <property>{Path(name).stem}</property>\n"
        if text is not None:
            write(f"lamp/properties/{name}", text)
    parts = f" <spec>lamp_spec.mcrl2</spec>\n <properties>\n{listed} </properties>\n{options}"
    return write("lamp/lamp.mcrl2proj", f"<root>\n{parts}</root>\n")


def equivalence(left, name, right):
    return f"{left}\r\n#####\r\n{name}\r\n#####\r\n{right} % the last line"


@pytest.mark.parametrize("place", ["lamp", "lamp/lamp.mcrl2proj"])
def test_check_decides_all_properties_under_their_names(cli, no_toolset, place):
    project(
        {
            "Count is unseen.equ": equivalence(
                "Lamp(false, 0)", "Strong Bisimulation", "Lamp(false, 1)"
            ),
            "Can switch on.mcf": "[true*]<true* . on>true",
            "Lit is dark.equ": equivalence(
                "Lamp(true, 0)", "Branching Bisimulation", "Lamp(false, 0)"
            ),
            "v1.2.mcf": "<off>true",
        }
    )
    write("lamp/properties/unlisted.mcf", "false")
    outcome = cli(
        "check", place, "--deadlock", "--evidence=out", "--report=r.json", "--report=r.html"
    )
    assert outcome.status == 4, outcome.err
    assert [line.rsplit(maxsplit=1) for line in outcome.out.splitlines()] == [
        ["no-deadlock", "true"],
        ["Count is unseen", "true"],
        ["Can switch on", "true"],
        ["Lit is dark", "false"],
        ["v1.2", "false"],
    ]
    explanation = json.loads(Path("r.json").read_text())["verdicts"][3]["comparison"]["explanation"]
    assert (explanation["trace"], explanation["confirmed"]) == (["off"], True)
    assert [Path(file).is_file() for file in explanation["evidence"]] == [True, True]
    assert "left: Lamp(true, 0)" in outcome.err
    assert "not equivalent modulo branching-bisim" in Path("r.html").read_text()


def test_a_missing_or_wrong_property_keeps_no_other_from_its_answer(cli, no_toolset):
    project(
        {
            "gone.mcf": None,
            "typo.mcf": "<onn>true",
            "half.equ": "Lamp(true, 0)\n#####\nStrong Bisimulation",
            "odd.equ": equivalence("Lamp(true, 0)", "Strong Bisimilation", "Lamp(true, 0)"),
            "sorts.equ": equivalence("Lamp(true, 0)", "Strong Bisimulation", "Lamp(0, true)"),
            "weak.equ": equivalence("Lamp(true, 0)", "Weak Bisimulation", "Lamp(true, 0)"),
            "fine.mcf": "<on>true",
        }
    )
    outcome = cli("check", "lamp")
    assert (outcome.status, outcome.out) == (1, "fine true\n")
    for cause in (
        "gone is undecided: cannot read",
        "did you mean `on`",
        "with a line ##### between them",
        "did you mean Strong Bisimulation",
        "with the second process of sorts.equ",
        "weak is undecided: comparing by weak-bisim takes ltscompare",
    ):
        assert cause in outcome.err


@pytest.mark.toolset
def test_equivalence_properties_need_no_init_and_may_be_any_expression(cli):
    dark = "Lamp(false, 0)"
    project(
        {
            "weak.equ": equivalence(f"tau . {dark}", "Weak Trace Equivalence", dark),
            "strong.equ": equivalence(f"tau . {dark}", "Trace equivalence", dark),
            "formula.mcf": "true",
        }
    )
    write("lamp/lamp_spec.mcrl2", SPECIFICATION.partition("\ninit")[0])
    outcome = cli("check", "lamp")
    assert (outcome.status, outcome.out) == (1, "weak   true\nstrong false\n")
    assert "formula is undecided" in outcome.err


def test_a_slow_equivalence_property_waits_for_the_others(cli, no_toolset, monkeypatch):
    monkeypatch.setattr(equivalence_properties, "_SECONDS_AT_FIRST", -1)
    same = equivalence("Lamp(true, 0)", "Strong Bisimulation", "Lamp(true, 1)")
    project({"slow.equ": same, "quick.mcf": "true"})
    outcome = cli("check", "lamp")
    assert outcome.out == "slow  true\nquick true\n"
    assert outcome.err.index("quick: true") < outcome.err.index("slow: true")


@pytest.mark.parametrize("place", ["lamp", "lamp/lamp.mcrl2proj"])
def test_the_other_commands_take_its_specification(cli, place):
    project()
    assert cli("reduce", *BUILTIN, place).out == "2 states, 2 transitions\n"
    assert cli("split", *BUILTIN, "-p", "lit", place).status == 0
    assert "switches" in cli("inspect", *BUILTIN, place).out
    assert cli("compare", *BUILTIN, "-ebisim", place, "lamp/lamp_spec.mcrl2").out == "true\n"


def test_its_method_of_linearisation_counts_unless_one_is_given():
    file = project(options="<linearisation_method>stack</linearisation_method>")
    assert specification_of(file, None)[1].lin_method == "stack"
    assert specification_of(file, Resources(lin_method="regular2"))[1].lin_method == "regular2"


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("lamp.mcrl2proj", "<root><spec>", "is not a project of mcrl2ide"),
        ("lamp.mcrl2proj", "<root><spec/></root>", "names no specification"),
        ("lamp.mcrl2proj", "<root><spec>gone.mcrl2</spec></root>", "gone.mcrl2: No such file"),
        ("other.mcrl2proj", "<root/>", "holds several projects"),
    ],
)
def test_a_damaged_project(cli, name, text, complaint):
    project()
    write(f"lamp/{name}", text)
    assert complaint in cli("inspect", *BUILTIN, "lamp").complaint()


def test_a_folder_without_a_project(cli):
    assert "a folder without a .mcrl2proj" in cli("inspect", ".").complaint()


@pytest.mark.parametrize(
    ("specification", "changed"),
    [
        (
            "act init', reinit; % init a;\ninit a % ;\n; act b;",
            "act init', reinit; % init a;\n{} act b;",
        ),
        ("act a;init(a);", "act a;{}"),
        ("act a; % no init", "act a; % no init\n{}"),
    ],
)
def test_an_expression_replaces_the_init_section_and_nothing_else(specification, changed):
    assert with_init(specification, "P % why") == changed.format("init P % why\n;")
