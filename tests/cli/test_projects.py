"""The projects of mcrl2ide as input."""

from pathlib import Path

import pytest
from command_line import BUILTIN, write

from mcrl2_cleave import Resources
from mcrl2_cleave.formats.projects import with_init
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


@pytest.mark.parametrize("place", ["lamp", "lamp/lamp.mcrl2proj"])
def test_the_other_commands_take_its_specification(cli, place):
    project()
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
