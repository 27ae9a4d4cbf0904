"""Global variables get the values that lps2lts gives them."""

import pytest
from models import explore, parse
from text_tools import run, saved

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.lps.globals import fix_globals

DATA = """
sort D = struct late | early; E = struct e2?second | e1?first; K = struct k2 | k1;
     R = struct pair(right: Pos, left: Pos); T = struct node(T, T) | leaf(K); C; A; B = struct b1;
cons wrap: Bool -> C; other: Nat -> C;
map  zed, one: A; odd, Odd: D -> Bool; ok: K -> Bool; size: K -> Nat; twice: Nat -> Nat;
var  d: D; k: K; n: Nat;
eqn  odd(d) = false; Odd(d) = d == late; ok(k) = true; size(k) = 7; twice(n) = 2 * n;
"""

# The sort of `g`, and what a sort, an expression and its value show of it.
CASES = [
    ("D", "D", "g", "early"),
    ("Int", "Int", "g", "0"),
    ("T", "T", "g", "leaf(k1)"),
    ("C", "C", "g", "wrap(false)"),
    ("A", "A", "g", "zed"),
    ("List(D)", "Nat", "#g", "0"),
    ("FSet(Nat)", "Bool", "1 in g", "false"),
    ("Set(Nat)", "List(Bool)", "[0 in g, 1 in g]", "[false, true]"),
    ("Set(Bool)", "List(Bool)", "[false in g, true in g]", "[true, false]"),
    ("Set(K)", "Bool", "k1 in g", "false"),
    ("Bag(K)", "Nat", "count(k1, g)", "1"),
    ("Bag(Nat)", "Nat", "count(6, g)", "3"),
    ("Bag(Pos)", "Nat", "count(6, g)", "1"),
    ("D -> Bool", "Bool", "g(late)", "true"),
    ("E -> Bool", "Bool", "g(e1)", "true"),
    ("E -> Pos", "Pos", "g(e1)", "2"),
    ("B -> D", "B -> D", "g", "lambda x0: B. early"),
    ("Nat -> Nat", "Nat", "g(6)", "3"),
    ("Pos -> Pos", "Pos", "g(6)", "5"),
    ("Nat # Nat -> Nat", "Nat", "g(6, 2)", "12"),
    ("Int -> Int", "Int", "g(6)", "-6"),
    ("D # D -> Bool", "Bool", "g(late, early)", "true"),
    ("List(D) -> Nat", "Nat", "g([late])", "1"),
    ("List(D) -> D", "D", "g([late, early])", "late"),
    ("List(D) -> List(D)", "List(D)", "g([late, early])", "[late]"),
    ("K -> Set(Nat)", "Bool", "1 in g(k1)", "true"),
]


def showing(sort, shown, expression):
    return parse(f"{DATA} glob g: {sort}; act a: {shown}; proc P = a({expression}) . P; init P;")


@pytest.mark.parametrize(("sort", "shown", "expression", "expected"), CASES)
def test_the_value(sort, shown, expression, expected):
    fixed = fix_globals(showing(sort, shown, expression))
    assert not fixed.global_variables
    assert show_multi_action(explore(fixed).labels[1]) == f"a({expected})"


@pytest.mark.toolset
@pytest.mark.parametrize(("sort", "shown", "expression", "expected"), CASES)
def test_lps2lts_gives_that_value(sort, shown, expression, expected, tmp_path):
    model = saved(showing(sort, shown, expression), tmp_path / "model.lps")
    run("lps2lts", "--no-remove-unused-rewrite-rules", model, tmp_path / "model.aut")
    assert f'"a({expected})"' in (tmp_path / "model.aut").read_text()


def test_a_set_elsewhere_in_the_process_changes_the_choice():
    text = f"""{DATA} glob g: K -> Bool; act a: Bool;
        proc P(s: Set(K)) = a(g(k1)) . P(); init P({{}});"""
    assert show_multi_action(explore(parse(text)).labels[1]) == "a(false)"
    assert show_multi_action(explore(showing("K -> Bool", "Bool", "g(k1)")).labels[1]) == "a(true)"


def test_a_sort_without_values_is_an_error():
    with pytest.raises(InputError, match="global variable g has no value"):
        fix_globals(parse("sort S; glob g: S; act a: S; proc P = a(g) . P; init P;"))
