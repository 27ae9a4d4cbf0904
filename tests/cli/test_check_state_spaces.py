"""`check` on an .lts or .aut, and on a formula from standard input."""

import io
from pathlib import Path

import pytest
from command_line import BUILTIN, write
from models import ENGINES

from mcrl2_cleave import Resources, check_process

FORMULAS = {
    "faithful.mcf": "forall v: Value. [true* . accept(v) . (!deliver(v))* . accept(v1)]false",
    "inevitable.mcf": "[accept(v2)] mu X. ([!deliver(v2)]X && <true>true)",
}
VERDICTS = "no-deadlock true\nfaithful    true\ninevitable  false\n"


def aut(*labels):
    """One path with these labels."""
    steps = "".join(f'({at},"{label}",{at + 1})\n' for at, label in enumerate(labels))
    return write("path.aut", f"des (0,{len(labels)},{len(labels) + 1})\n{steps}")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("model", ["abp.lts", "abp.aut --lps abp.lps"])
def test_a_state_space_gets_the_verdicts_of_its_process(cli, model, engine):
    cli("reduce", *BUILTIN, "abp.lps", model.split()[0])
    formulas = [write(*item) for item in FORMULAS.items()]
    outcome = cli("check", "--engine", engine, *model.split(), "--deadlock", *formulas)
    assert (outcome.status, outcome.out) == (4, VERDICTS), outcome.err


@pytest.mark.parametrize("engine", ENGINES)
def test_an_aut_needs_no_declarations_for_what_names_no_argument(cli, engine):
    model, formula = aut("go", "send(1, x) | log", "G !7"), write("f.mcf", "<go . !go>true")
    options = ["--engine", engine, "--evidence=out", "--deadlock"]
    outcome = cli("check", *options, model, formula, "--action=log,stop")
    assert outcome.out.split()[1::2] == ["false", "false", "true"], outcome.err
    assert "no label has the action stop" in outcome.err
    assert Path("out/no-deadlock.trc").exists()
    (verdict,) = check_process(model, actions=["send"], resources=Resources(engine=engine)).verdicts
    assert verdict.trace == ("go", "log|send(1, x)")


def test_a_formula_with_arguments_asks_for_the_declarations(cli):
    outcome = cli("check", aut("accept(v1)"), write("f.mcf", "<accept(v1)>true"))
    assert (outcome.status, outcome.out) == (1, "")
    assert "give --lps" in outcome.err


def test_declarations_make_one_label_of_two_spellings(cli):
    process = write("p.mcrl2", "act a: Int # List(Nat); proc P = a(0, []) . P; init P;")
    model = aut("a(-1,[2])", "a(1 - 2, 2 |> [])")
    formula = write("f.mcf", "<a(-1, [2]) . a(-1, [1 + 1])>true")
    assert cli("check", *BUILTIN, model, "--lps", process, formula).out == "f true\n"


@pytest.mark.parametrize(
    ("label", "options", "complaint"),
    [
        ("accept(v9)", "-l abp.lps", "path.aut has `accept(v9)`, which does not fit abp.lps"),
        ("acept(v1)", "--lps=abp.lps", "did you mean `accept`"),
        ("1 + 1", "--lps=abp.lps", "it is not an action"),
        ("a(1) @ 2", "", "time"),
        ("a", "-p x", "nothing to cut"),
    ],
)
def test_what_is_refused(cli, label, options, complaint):
    assert complaint in cli("check", aut(label), "--deadlock", *options.split()).complaint()


def test_a_formula_from_standard_input(cli):
    outcome = cli("check", *BUILTIN, "abp.lps", "-", stdin=b"<accept(v1)>true")
    assert (outcome.status, outcome.out.split()[1]) == (0, "true")
    assert "only one of" in cli("check", "-", "-").complaint(2)
    streams = [io.BytesIO(b"true"), io.BytesIO(b"false")]
    assert [verdict.holds for verdict in check_process(aut("a"), streams).verdicts] == [True, False]
