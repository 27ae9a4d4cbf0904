"""A compiled term has the value that the library gives it, whichever shortcuts it takes."""

from itertools import product

import pytest
from builtin_runs import process

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter

EDGE = 2**31
VALUES = {
    "Bool": "true; false; lost",
    "Pos": f"1; 3; {EDGE - 1}; {EDGE}; {2**64}; Nat2Pos(0)",
    "Nat": f"0; 1; 2; {EDGE - 1}; {EDGE}; head(nil)",
    "Int": f"0; 2; -1; -7; {1 - EDGE}; -{EDGE}; -{2**63}; head(nil)",
    "Real": "0; 2; 1 / 2; -7 / 2; 1 / 0",
    "List(Nat)": "nil; [0]; [2, 0]; [head(nil), 1]; 1 |> tail(nil); tail(nil)",
    "FSet(Nat)": "{}; {0, 2}; {head(nil), 1}",
    "T": "leaf; node(1, leaf); node(head(nil), leaf); next(leaf)",
    "F": "zero; zero[1 -> 5]; zero[0 -> 4][2 -> 6]; zero[head(nil) -> 1]; lambda n: Nat. n",
}
COMPARISONS = "x == y; x != y; x < y; x <= y; x > y; x >= y"
ARITHMETIC = f"{COMPARISONS}; x + y; x - y; x * y; min(x, y); max(x, y); -x; succ(x); pred(x)"
CASES = [
    ("Bool", "Bool", f"{COMPARISONS}; !x; x && y; x || y; x => y; if(x, y, false)"),
    ("Pos", "Pos", f"{ARITHMETIC}; Pos2Nat(x); Pos2Int(x)"),
    ("Nat", "Nat", f"{ARITHMETIC}; Nat2Pos(x); Nat2Int(x)"),
    ("Int", "Int", f"{ARITHMETIC}; abs(x); Int2Nat(x); Int2Pos(x)"),
    ("Real", "Real", f"{ARITHMETIC}; abs(x)"),
    ("Nat", "Pos", "x div y; x mod y"),
    ("Int", "Pos", "x div y; x mod y"),
    ("List(Nat)", "Nat", "head(x); tail(x); #x; x . y; y in x"),
    ("FSet(Nat)", "Nat", "#x; y in x"),
    ("T", "T", f"{COMPARISONS}; item(x); next(x); is_leaf(x)"),
    ("F", "Nat", "x(y)"),
]
DATA = """sort T = struct leaf?is_leaf | node(item: Nat, next: T); F = Nat -> Nat;
    map lost: Bool; nil: List(Nat); zero: F; var n: Nat; eqn nil = []; zero(n) = 0;"""


def by_the_library(evaluator, term, values):
    if not term.children:
        return values[term] if term in values else evaluator.value(term)
    arguments = [by_the_library(evaluator, argument, values) for argument in term.arguments]
    if term.head in values:
        return evaluator.apply(term.head.sort)(values[term.head], *arguments)
    return evaluator.function(term.head)(*arguments)


@pytest.mark.parametrize(("left", "right", "expressions"), CASES)
def test_on_small_large_and_undefined_operands(left, right, expressions):
    steps = [f"(({e}) == ({e})) -> tau . P()" for e in expressions.split(";")]
    pairs = product(VALUES[left].split(";"), VALUES[right].split(";"))
    steps += [f"tau . P({x}, {y})" for x, y in pairs]
    linear = process(f"""{DATA} proc P(x: {left}, y: {right}) = {" + ".join(steps)};
        init P({VALUES[left].split(";")[0]}, {VALUES[right].split(";")[0]});""")
    evaluator, count = Evaluator(linear.data, Meter()), expressions.count(";") + 1
    for term in (summand.condition.arguments[0] for summand in linear.summands[:count]):
        code, _ = evaluator.compiler.compile(term, linear.parameters, True)
        for summand in linear.summands[count:]:
            values = {parameter: evaluator.value(value) for parameter, value in summand.updates}
            found, expected = code(*values.values()), by_the_library(evaluator, term, values)
            assert (found, type(found)) == (expected, type(expected)), (term, values)
