"""The user's equations on constructors and standard symbols are followed, or else refused."""

import pytest
from builtin_runs import explore, labels, process, value

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.normalise import normalise
from mcrl2_cleave.lps.redefinitions import redefined_logic
from mcrl2_cleave.lps.signature import signature_of

DATA = """
sort D = struct d1 | d2 | d3; R = struct none | some(item: D)?is_some;
map  any: D; many: Nat; maybe: Bool; nil: List(D); blank: R;
var  x, y: D; l: List(D); m, n: Nat; b, c: Bool;
eqn  nil = [];
"""


@pytest.mark.parametrize(
    ("equation", "sort", "expression", "expected"),
    [
        ("x |> x |> l = x |> l", "List(D)", "[d2, d1] <| d1", "[d2, d1]"),
        ("x |> x |> l = x |> l", "Nat", "#([d2, d1] ++ [d1, d3])", "3"),
        ("[d1] = nil", "List(D)", "rtail([d2, d1, d3])", "[d2]"),
        ("d3 = d1", "Bool", "exists z: D. z != d1 && z != d2", "false"),
        ("some(d3) = none", "FSet(R)", "{some(d3), none}", "{none}"),
        ("any == x = true", "Bool", "any in [d2]", "true"),
        ("any == x = true", "Bool", "some(any) != some(d1)", "false"),
        ("any < x = true", "Bool", "d1 > any", "true"),
        ("many + n = many", "Nat", "many + 2", "many"),
        (
            "item(none) = d2; is_some(blank) = false",
            "D",
            "if(is_some(blank), d1, item(none))",
            "d2",
        ),
        ("n >= #l -> l . n = d3", "D", "[d1, d2] . 7", "d3"),
        ("l ++ [] = l", "List(D)", "[d1] ++ [d2]", "[d1, d2]"),
        ("if(b, false, true) = !b", "Bool", "if(maybe, false, true)", "!maybe"),
    ],
)
def test_it_is_followed(equation, sort, expression, expected):
    assert value(expression, sort, f"{DATA} {equation};") == expected


@pytest.mark.parametrize(
    ("equation", "sort", "expression"),
    [
        ("any == x = false", "Bool", "any == any"),
        ("d1 == d2 = true", "Bool", "d1 in [d2]"),
        ("d3 in l = true", "Bool", "d3 in [d1]"),
        ("#l == 1 -> l . n = d3", "D", "[d1, d2] . 1"),
        ("0 == 2 = true", "Bool", "0 in [Int2Nat(2)]"),
        ("n > 3 -> n <= m = true", "Nat", "max(Pos2Nat(5), 0)"),
        ("5 = 3", "Pos", "4 + 1"),
        ("{d1} = {d2}", "FSet(D)", "{d1, d3} - {d3}"),
        ("b && maybe = maybe", "Bool", "false && maybe"),
        ("if(b, d1, d2) = d3", "D", "if(true, d1, d2)"),
    ],
)
def test_it_is_refused(equation, sort, expression):
    with pytest.raises(UnsupportedError, match="equations"):
        value(expression, sort, f"{DATA} {equation};")


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("any == x = true", {"a(any)", "a(d1)", "e"}),
        ("any = d3; d3 = d1", {"a(d1)"}),
    ],
)
def test_a_tested_parameter_is_not_taken_for_the_constant(equations, expected):
    linear = process(f"""{DATA} {equations}; act a: D; e;
        proc P(p: D) = (p == d1) -> a(p) . P() + (p == d2) -> e . P(d1); init P(any);""")
    assert labels(explore(linear)) == labels(explore(normalise(linear).process)) == expected


def test_a_case_function_goes_by_the_normal_form_of_its_constant():
    linear = process(f"""{DATA} d3 = d1;
        map choose: D # Nat # Nat -> Nat; var i, j: Nat;
        eqn choose(d1, i, j) = i; choose(d3, i, j) = j;
        act a: Nat; proc P = a(choose(d3, 1, 2)) . P; init P;""")
    assert labels(explore(normalise(linear).process)) == {"a(1)"}


def test_a_constant_with_an_equation_is_no_value():
    linear = process(
        f"{DATA} d3 = d1; proc P(p: D, q: Bool) = tau . P(d3, true); init P(d2, false);"
    )
    assert [signature_of(linear.data).is_value(v) for _, v in linear.summands[0].updates] == [
        False,
        True,
    ]
    assert list(Facts(linear).constants) == [linear.parameters[1]]


@pytest.mark.parametrize(
    ("equation", "logic", "free"),
    [
        ("if(b, true, false) = b; if(b, c, true) = b => c", None, True),
        ("if(b, x, y) == d1 = if(b, x == d1, y == d1)", None, True),
        ("x == any = true", None, False),
        ("!maybe = true", "!", True),
        ("if(maybe, x, y) = x", "if", True),
    ],
)
def test_a_law_redefines_nothing(equation, logic, free):
    linear = process(f"{DATA} {equation}; proc P(p: D) = tau . P(); init P(d1);")
    assert redefined_logic(linear.data) == logic
    assert signature_of(linear.data).is_free(linear.parameters[0].sort) is free
