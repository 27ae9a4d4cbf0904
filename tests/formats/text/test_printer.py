import io
import subprocess
import sys

import pytest
from random_expressions import expressions, specification
from text_tools import explored, labels, run, saved

from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.formats.lts import read_lts
from mcrl2_cleave.formats.text.printer import show_multi_action, show_sort, show_term
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lps.sorts import POS
from mcrl2_cleave.lps.terms import Number

SHOWN = [
    ("Int", "i - (i - 1)"),
    ("Int", "(i + 1) * -i"),
    ("Int", "(i div 2) * 3"),
    ("Bool", "(b => b) => b && (b || !b)"),
    ("Bool", "b && (exists x,y: D, z: Nat. x == y)"),
    ("Row", "[1, n + 1]"),
    ("Row", "1 |> 2 |> l <| 3"),
    ("Row", "tail([])"),
    ("List(Bool)", "[(n == 1), n < 1]"),
    ("List(Bool)", "[n == 1]"),
    ("Set(D)", "{d1, d2}"),
    ("Set(D)", "{ x: D | x == d }"),
    ("Bag(D)", "{d1: 2, d2: 1}"),
    ("Bag(D)", "{:}"),
    ("Function", "(lambda x: D. 0)[d1 -> 1][d2 -> 2]"),
    ("Nat", "z + z whr z = n end"),
]


@pytest.mark.parametrize(("sort", "text"), SHOWN)
def test_terms_are_shown_as_the_toolset_shows_them(sort, text):
    process = read_specification(specification([(sort, text)]), "m")
    assert show_multi_action(process.summands[0].actions) == f"a0({text})"


@pytest.mark.parametrize(
    "text", ["(Nat -> Bool) # Pos -> Set(Int) -> Real", "struct a(x: Nat, Bool)?is_a | b"]
)
def test_sorts(text):
    process = read_specification(f"sort S = {text}; proc P = delta; init P;", "m")
    assert show_sort(process.data.aliases[0][1]) == text


def test_multi_actions():
    text = "act a; b: Pos # Bool; proc P = tau . P + a|b(1, true) . P; init P;"
    shown = [show_multi_action(s.actions) for s in read_specification(text, "m").summands]
    assert shown == ["tau", "a|b(1, true)"]


def test_numbers_of_any_size():
    assert show_term(Number(10**5000, POS)) == "1" + "0" * 5000


def test_printing_and_writing_do_not_load_the_parser():
    modules = "mcrl2_cleave.formats.text.printer, mcrl2_cleave.formats.text.writer"
    code = f"import sys, {modules}; sys.exit('lark' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.toolset
def test_labels_equal_those_of_lps2lts(tmp_path):
    process = read_specification(specification([*SHOWN, *expressions(1, 400)]), "m")
    space = read_lts(io.BytesIO(explored(process, tmp_path, "m.lts").read_bytes()), "m").space
    assert set(map(show_multi_action, space.labels[1:])) == labels(process, tmp_path)


@pytest.mark.toolset
def test_half_rewritten_terms_equal_those_of_lpspp(tmp_path):
    process = read_specification(specification([*SHOWN, *expressions(2, 400)]), "m")
    run("lpsrewr", saved(process, tmp_path / "m.lps"), tmp_path / "r.lps")
    printed = run("lpspp", tmp_path / "r.lps")
    summands = read_lps((tmp_path / "r.lps").read_bytes(), "r").summands
    assert [text for s in summands if (text := show_multi_action(s.actions)) not in printed] == []
