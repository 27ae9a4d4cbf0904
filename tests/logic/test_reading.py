"""Formula files: how they are read, and how their mistakes are reported."""

import random
import re
import subprocess

import pytest
from naive_formulas import Meaning
from random_formulas import DECLARATIONS
from text_tools import saved

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.logic.formula import modalities
from mcrl2_cleave.logic.reading import read_formula
from mcrl2_cleave.lts.pulse import no_pulse

PROCESS = read_specification(
    f"""{DECLARATIONS} proc P(s: Nat) =
      (s == 0) -> a|b . P(1) + (s == 1) -> d(d2) . P(2) + (s == 2) -> tau . P(0); init P(0);""",
    "process",
)


def read(text):
    return read_formula(text, "it.mcf", PROCESS)


@pytest.mark.parametrize(
    ("text", "spelt"),
    [
        ("[!a* . b]false", "([(((! a)*) . b)]false)"),
        ("<a + b . c+ + tau>true", "(<(a + (b . (c+)) + tau)>true)"),
        ("<a|b || !c && tau => a>true", "(<((a | b || ((! c) && tau)) => a)>true)"),
        ("<exists x: D. d(x) || a . b>true", "(<((exists x: D. (d(x) || a)) . b)>true)"),
        ("mu X. true || X", "(mu X. (true || X))"),
        ("[a] mu X. X && false", "(([a](mu X. X)) && false)"),
        ("true && forall x: D. true && false", "(true && (forall x: D. (true && false)))"),
        ("true => false => true", "(true => (false => true))"),
        ("map N: Nat; form !true; eqn N = 1;", "map N: Nat; form (! true); eqn N = 1;"),
    ],
)
def test_operators_bind_as_in_the_toolset(text, spelt):
    assert read(text).text == spelt


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("<a>true", False),
        ("<b|a . d(d2) . tau>true % a comment", True),
        ("!<true*>[true]false", True),
        ("[true+ . d(d1)]false && <(true . true . true)+ . a|b>true", True),
        ("<true>exists x: D. <d(x)>val(x != d1)", True),
        ("!nu X(f: Bool = true). (val(f) && [a|b]X(f) && [!a|b]X(!f))", True),
        ("forall yes: Bool. <yes>true", False),
        ("map o: D -> D; var x: D; eqn o(x) = d2; form <true . d(o(d1))>true;", True),
        ("sort E = struct e1 | e2; act z: E; form forall e: E. [true* . z(e)]false;", True),
    ],
)
def test_a_formula_means_what_it_says(text, holds):
    formula, data, *_ = read(text)
    space = BuiltinEngine().explore(PROCESS, Budget(), no_pulse)
    assert Meaning(data).holds(formula, space) == holds


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[true*]\n  [aa]false", "2:4: the action `aa` is not declared; did you mean `a`?"),
        ("<d(1)>true", "1:4: this has sort `Pos`, where `D` is needed"),
        ("<d>true", "1:2: no declaration of `d` fits"),
        ("<d(x)>true", "1:4: `x` is not declared"),
        ("forall x: T. true", "1:11: the sort `T` is not declared"),
        ("[a]X", "1:4: `X` is not bound"),
        ("mu X(k: Nat = 0). X", "1:19: `X` takes 1 argument(s), not 0"),
        ("nu X. X => true", "1:7: `X` is negated"),
        ("<!(a . b)>true", "1:6: `.` cannot be in an action formula"),
        ("<a|tau>true", "1:4: only actions can be joined"),
        ("<a@3>true", "1:3: the formula is timed"),
        ("[true*]delay", "1:8: the formula is timed"),
        ("sup k: Nat. val(k)", "1:1: the formula is quantitative"),
        ("forall k: Nat. k < 3", "1:18: unexpected `<`"),
        ("<a true", "1:4: unexpected `true`; expected `>`"),
        ("[a]mu X. true && X", "1:18: `X` is not bound here: its binder ends earlier"),
        ("[a]forall f: Bool. true => val(f)", "1:32: `f` is not declared here: its binder ends"),
        ("[a]", "1:4: the text ends too soon; expected a formula"),
        ("% nothing", "1:1: the text ends too soon"),
        ("!" * 300 + "true", "1:202: more than 200 nested operators"),
    ],
)
def test_a_mistake_is_reported_with_its_place(text, complaint):
    with pytest.raises(InputError, match=re.escape(f"it.mcf:{complaint}")):
        read(text)


def test_long_chains_need_no_stack():
    chain = read(f"<{' . '.join(['a'] * 1500)}>true && {' && '.join(['[b]false'] * 1500)}")
    assert len(modalities(chain.formula)) == 3000


def _unbracketed(chance, prefixes, atoms, infixes):
    words = []
    for _ in range(chance.randint(2, 4)):
        words += [chance.choice(prefixes)() for _ in range(chance.randint(0, 2))]
        words += [chance.choice(atoms), chance.choice(infixes)]
    return " ".join(words[:-1])


@pytest.mark.toolset
def test_random_operators_are_ranked_as_by_the_toolset(tmp_path):
    def as_the_toolset_prints_it(text):
        (tmp_path / "it.mcf").write_text(text)
        command = ["lps2pbes", "--log-level=debug", "-m", "-f", "it.mcf", model, "it.pbes"]
        said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        return re.search("before translating regular formulas: (.*)", said.stderr)[1]

    def steps():
        prefixes = [lambda: "!", lambda: "exists x: D."]
        return _unbracketed(chance, prefixes, ["a", "a|b", "tau"], ["&&", "||", "=>", ".", "+"])

    model, chance = saved(PROCESS, tmp_path / "it.lps"), random.Random(0)
    prefixes = [lambda: "!", lambda: "mu X.", lambda: "forall x: D.", lambda: f"[{steps()}]"]
    for _ in range(15):
        text = _unbracketed(chance, prefixes, ["true", "val(1 < 2)"], ["&&", "||", "=>"])
        spelt = re.sub(r"X_\d+", "X", read(text).text)
        assert as_the_toolset_prints_it(spelt) == as_the_toolset_prints_it(text), text
