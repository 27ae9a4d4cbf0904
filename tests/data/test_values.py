"""The data language: expected values are what lps2lts prints, quantifier limit aside."""

import pytest
from builtin_runs import explore, labels, process, value

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.operators import call, list_of
from mcrl2_cleave.lps.sorts import BOOL, NAT
from mcrl2_cleave.lps.terms import Number

DATA = """
sort D = struct d1 | d2 | d3;
     T = struct leaf?is_leaf | node(item: Nat, next: T);
     C;
cons c1, c2: C;
map  nil: List(Nat); lost: Bool; zero: Nat -> Nat; plus: Nat -> Nat -> Nat; half: Nat -> Nat;
     half: D -> D; same: D # D -> Bool;
var  m, n: Nat; d: D;
eqn  nil = []; zero(n) = 0; plus(m)(n) = m + n; n mod 2 == 0 -> half(n) = n div 2;
     half(d) = d3; same(d, d) = true;
"""


@pytest.mark.parametrize(
    ("sort", "expression", "expected"),
    [
        ("Int", "(-7) div 2", "-4"),
        ("Nat", "(-7) mod 2", "1"),
        ("Pos", "exp(2, 70)", "1180591620717411303424"),
        ("Real", "1 / 2 + 1 / 6", "2 / 3"),
        ("Int", "round(-5 / 2)", "-2"),
        ("List(Nat)", "rtail(1 |> [2, 3] ++ (nil <| 4))", "[1, 2, 3]"),
        ("Bool", "node(1, leaf) < node(1, node(0, leaf)) && d1 < d2 && [1] < [1, 1]", "true"),
        ("Nat", "item(next(node(1, node(2, leaf))))", "2"),
        ("FSet(D)", "{d3, d1} + {d2} - {d1}", "{d2, d3}"),
        ("Bool", "7 in { n: Nat | n > 3 } - {5} && !(5 in { n: Nat | n > 3 } - {5})", "true"),
        ("Bool", "{ d: D | d != d2 } == {d1, d3}", "true"),
        ("FBag(D)", "{d2: 1, d1: 2} + {d2: 2} - {d1: 5}", "{d2: 3}"),
        ("Nat -> Nat", "zero[1 -> 5][2 -> 6][3 -> 0]", "zero[2 -> 6][1 -> 5]"),
        ("Nat -> Nat", "zero[1 -> 5][1 -> 0]", "zero"),
        ("Bool", "zero[100 -> 1] == zero[100 -> 2]", "false"),
        (
            "Nat -> Nat",
            "lambda k: Nat. if(k < 1 + 1, zero(k), k)",
            "lambda k: Nat. if(k < 2, 0, k)",
        ),
        ("Nat", "plus(2)(3)", "5"),
        ("Nat", "(lambda x: Nat. (lambda y: Nat. lambda x: Nat. x * y)(x))(3)(4)", "12"),
        ("Nat", "x + y whr x = 2, y = half(6) end", "5"),
        ("D", "half(d1)", "d3"),
        ("Bool", "exists k: Nat. k < 500 && k * k == 90000", "true"),
        ("Bool", "forall i, j: Int. -2 <= i && 2 > i && i < j && j < 3 => j - i < 5", "true"),
        ("Bool", "exists i: Int. -2 < i && i <= #nil && i * i == 4", "false"),
        ("Int", "65536 * 65536 * 65536 * 65536 - 1", "18446744073709551615"),
        ("Bool", "exists k: Nat. k > 1000", "true"),
        ("Bool", "forall l: List(Bool). #l < 3 => #(l ++ l) < 5", "true"),
    ],
)
def test_defined_values(sort, expression, expected):
    assert value(expression, sort, DATA) == expected


@pytest.mark.parametrize(
    ("sort", "expression", "expected"),
    [
        ("Nat", "head(nil)", "head([])"),
        ("Nat", "Int2Nat(0 - 1) * 2", "Int2Nat(-1) * 2"),
        ("Pos", "Int2Pos(0)", "Nat2Pos(0)"),
        ("Nat", "[1, 2] . 5", "[] . 3"),
        ("Nat", "half(3)", "half(3)"),
        ("Nat", "item(leaf)", "item(leaf)"),
        ("Bool", "c1 == c2", "c1 == c2"),
        ("Bool", "same(d1, d2)", "same(d1, d2)"),
        ("Bool", "lost && false", "false"),
        ("Bool", "lost || !lost", "lost || !lost"),
        ("Bool", "head(nil) == head(nil)", "true"),
        ("Bool", "head(nil) >= 0", "true"),
        ("Bool", "#(1 |> tail(nil)) == 0", "false"),
        ("Bool", "node(head(nil), leaf) == node(1, node(1, leaf))", "false"),
        ("Bool", "2 in [head(nil), 2]", "true"),
        ("Nat", "if(lost, 1 + 1, 2)", "2"),
        ("Nat", "zero(head(nil))", "0"),
        ("Bool", "exists k: Nat. k == head(nil) && zero(k) == 0", "true"),
    ],
)
def test_undefined_values(sort, expression, expected):
    assert value(expression, sort, DATA) == expected


@pytest.mark.parametrize(
    "expression", ["forall k: Nat. k * k >= k", "exists d: D. d != head(tail([d1]))"]
)
def test_an_argument_whose_spelling_is_uncertain_is_refused(expression):
    with pytest.raises(UnsupportedError, match=r"action argument.*toolset"):
        value(expression, "Bool", DATA)


def test_an_undecided_quantifier_counts_only_where_it_matters():
    assert value("(forall k: Nat. k * k >= k) && d1 == d2", "Bool", DATA) == "false"
    with pytest.raises(UnsupportedError, match="decide the condition forall"):
        explore("act a; proc P = (forall k: Nat. k * k >= k) -> a . P; init P;", tolerant=True)


def test_equations_on_constructors_and_comparisons():
    data = """sort M; cons o: M; s: M -> M; var x: M;
              eqn s(s(x)) = x; o == s(x) = false; s(x) == o = false;"""
    assert value("s(s(s(o)))", "M", data) == "s(o)"
    assert value("s(o) != o", "Bool", data) == "true"


def test_the_equation_that_needs_no_argument_goes_first():
    assert value("f(0)", "Nat", "map f: Nat -> Nat; var n: Nat; eqn f(0) = 1; f(n) = 2;") == "2"


def test_equations_that_disagree_are_refused():
    data = "map f: Nat -> Nat; var n: Nat; eqn n < 5 -> f(n) = 1; n < 9 -> f(n) = 2;"
    assert value("f(7)", "Nat", data) == "2"
    with pytest.raises(UnsupportedError, match="give f different values"):
        value("f(3)", "Nat", data)
    with pytest.raises(UnsupportedError, match="give == different values"):
        value("x == y", "Bool", "sort S = struct x | y; eqn x == y = true;")


def test_a_case_function_skips_the_other_cases():
    data = """map case: Bool # Nat # Nat -> Nat; down: Nat -> Nat; var m, n: Nat;
              eqn case(true, m, n) = m; case(false, m, n) = n;
                  down(n) = case(n == 0, 7, down(Int2Nat(n - 1)));"""
    assert value("down(3)", "Nat", data) == "7"


def test_functions_that_come_to_the_same_are_one_state():
    text = """act a: Bool; proc P(f: Nat -> Bool) = a(f(1)) . P(lambda n: Nat. !f(n));
              init P(lambda n: Nat. n == 1);"""
    space = explore(text)
    assert labels(space) == {"a(true)", "a(false)"}
    assert space.lts.states <= 4


def test_names_never_become_code():
    data = "sort S = struct __import__ | None | k0(v0: Nat); map eval: S -> S; var t1: S;"
    assert value("eval(k0(1))", "S", f"{data} eqn eval(t1) = None;") == "None"


def test_deep_recursion_over_a_long_list():
    linear = process("""
        map total: List(Nat) -> Nat; var n: Nat; l: List(Nat);
        eqn total([]) = 0; total(n |> l) = n + total(l);
        act a: Nat # Bool; proc P(k: List(Nat)) = a(total(k), k < k <| 1) . P(); init P([]);""")
    long = list_of([Number(1, NAT)] * 50_000, NAT)
    assert labels(explore(linear._replace(initial=(long,)))) == {"a(50000, true)"}


def test_a_deeply_nested_and_shared_condition():
    linear = process("act a; proc P(b: Bool) = b -> a . P(!b); init P(true);")
    (summand,) = linear.summands
    condition = b = summand.condition
    for _ in range(500):
        condition = call("||", BOOL, call("&&", BOOL, condition, b), condition)
    space = explore(linear._replace(summands=(summand._replace(condition=condition),)))
    assert (space.lts.states, space.lts.transitions) == (2, 1)


@pytest.mark.parametrize("right", ["f(n)", "f((n + 1) mod 1000)", "f(n + 1)"])
def test_endless_recursion_is_refused(right):
    with pytest.raises(UnsupportedError, match="f, whose recursion does not end"):
        value("f(0)", "Nat", f"map f: Nat -> Nat; var n: Nat; eqn f(n) = {right};")
