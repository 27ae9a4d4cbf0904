"""Enumerating sum variables."""

import pytest
from builtin_runs import explore, labels, steps

from mcrl2_cleave.errors import UndefinedConditionError, UnsupportedError

DATA = """
sort D = struct d1 | d2;
     M = struct data(load: Nat)?is_data | ack(D);
map  valid, small: Nat -> Bool; nil: List(Nat);
var  n: Nat;
eqn  valid(n) = 2 <= n && n < 4;  n < 2 -> small(n) = true;  n >= 2 -> small(n) = false;  nil = [];
"""


def summing(declaration, condition):
    sort = declaration.split(":", 1)[1].split(",")[0]
    return f"""{DATA} act a: {sort};
        proc P(p: Nat) = sum {declaration}. ({condition}) -> a(x) . P(); init P(3);"""


@pytest.mark.parametrize(
    ("declaration", "condition", "expected"),
    [
        ("x: Nat", "x < p", "0; 1; 2"),
        ("x: Pos", "x <= 2", "1; 2"),
        ("x: Nat", "x == 1000000 * p || x < 1", "0; 3000000"),
        ("x: Int", "-2 < x && 2 * x + 1 <= p", "-1; 0; 1"),
        ("x: Int", "abs(x) < 2", "-1; 0; 1"),
        ("x: Nat", "valid(x)", "2; 3"),
        ("x: Nat", "small(x)", "0; 1"),
        ("x: Nat", "min(x, 9) < p", "0; 1; 2"),
        ("x: Nat", "!(x >= p || x == 1)", "0; 2"),
        ("x: Nat", "if(p > 1, x == 5, true)", "5"),
        ("x: Nat", "x in [p, 70, 9]", "3; 70; 9"),
        ("x: Nat", "x in {p, 70} - {70}", "3"),
        ("x: Nat, y: Nat", "x < y && y < p", "0; 1"),
        ("x: Nat, y: Pos", "x + y == p", "0; 1; 2"),
        ("x: D, y: Nat", "true", "d1; d2"),
        ("x: Real", "x == p / 2", "3 / 2"),
        ("x: M", "is_data(x) => load(x) < 2", "data(0); data(1); ack(d1); ack(d2)"),
        ("x: List(D)", "#x < 2", "[]; [d1]; [d2]"),
        ("x: List(Nat)", "#x == 2 && x . 0 == p && valid(x . 1)", "[3, 2]; [3, 3]"),
        ("x: List(D)", "#x == 2 && head(x) == d2 && (p == 3 => d1 in x)", "[d2, d1]"),
        ("x: List(D)", "x != [] && #x + 1 < p", "[d1]; [d2]"),
        ("x: Nat, e: Bool", "if(e, x < 2 && x < p, x == 70 || (x == 9 && p == 0))", "0; 1; 70"),
        ("x: FSet(D)", "d1 in x", "{d1}; {d1, d2}"),
        ("x: Set(D)", "!(d1 in x)", "{}; {d2}"),
        ("x: Nat", "x > 5 && p == 0", ""),
    ],
)
def test_bounded_sums(declaration, condition, expected):
    wanted = {f"a({text})" for text in expected.split("; ") if text}
    assert labels(explore(summing(declaration, condition))) == wanted


def test_summands_with_one_variable_keep_their_own_values():
    text = """act a, b: Nat;
        proc P = sum n: Nat, e: Bool. if(e, n == 1, n == 2) -> a(n) . P
               + sum n: Nat, e: Bool. if(e, n == 3, n == 4) -> b(n) . P;
        init P;"""
    assert labels(explore(text)) == {"a(1)", "a(2)", "b(3)", "b(4)"}


def test_a_sum_over_functions():
    text = "act a: Bool # Bool; proc P = sum f: Bool -> Bool. a(f(false), f(true)) . P; init P;"
    assert len(labels(explore(text))) == 4


@pytest.mark.parametrize(
    ("declaration", "condition"),
    [("x: Nat", "x > p"), ("x: Int", "x < p"), ("x: List(D)", "true"), ("x: Real", "x * x < 1")],
)
def test_an_unbounded_sum_is_refused(declaration, condition):
    with pytest.raises(UnsupportedError, match=r"bound for the sum over x.*toolset"):
        explore(summing(declaration, condition), tolerant=True)


def test_a_sum_variable_shadows_a_parameter():
    text = "act a: Nat; proc P(n: Nat) = sum n: Nat. (n < 2) -> a(n) . P(n = n); init P(5);"
    assert steps(explore(text)) == [(s, f"a({n})", n + 1) for s in range(3) for n in range(2)]


@pytest.mark.parametrize(
    ("declaration", "condition", "expected"),
    [
        (
            "x: Nat",
            "x < p && (x == 0 || x > head(nil))",
            {"a(0)", "@undefined|a(1)", "@undefined|a(2)"},
        ),
        ("x: D", "head(nil) == p && x == d2", {"@undefined|a(d2)"}),
        ("x: Nat", "x < head(nil)", {"@undefined|a"}),
        ("x: List(Nat)", "x == tail(nil)", {"@undefined|a"}),
    ],
)
def test_undefined_conditions_on_sum_variables(declaration, condition, expected):
    assert labels(explore(summing(declaration, condition), tolerant=True)) == expected
    with pytest.raises(UndefinedConditionError):
        explore(summing(declaration, condition))


def test_an_undefined_conjunct_is_harmless_beside_a_false_one():
    assert not labels(explore(summing("x: Nat", "head(nil) == p && x < p && x > 4")))
