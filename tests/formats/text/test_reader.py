import random
import re

import pytest
from random_expressions import expressions, specification
from text_tools import parsed

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text.printer import show_multi_action, show_sort, show_term
from mcrl2_cleave.formats.text.reader import read_invariant, read_specification
from mcrl2_cleave.formats.text.syntax import NotLinearError
from mcrl2_cleave.lps.traversal import subterms


def read(body):
    text = f"act a, b; c: Nat; proc P(n: Nat, x: Bool) = {body}; init P(0, true);"
    return read_specification(text, "m")


def argument(sort, text):
    process = read_specification(specification([(sort, text)]), "m")
    return process.summands[0].actions[0].arguments[0]


def outline(summand):
    variables = "".join(f"{variable.name}. " for variable in summand.variables)
    updates = "".join(f" {p.name}={show_term(value)}" for p, value in summand.updates)
    return (
        f"{variables}{show_term(summand.condition)}: {show_multi_action(summand.actions)}{updates}"
    )


@pytest.mark.parametrize(
    ("body", "summands"),
    [
        ("a . P(n + 1, x)", ["true: a n=n + 1"]),
        ("(a|tau)|b . P(x = !x, n = 0)", ["true: a|b n=0 x=!x"]),
        ("x -> (a . P() + !x -> b . P())", ["x: a", "x && !x: b"]),
        ("x -> a . P() + b . P()", ["x: a", "true: b"]),
        ("x -> a . P() <> b . P() + tau . P()", ["x: a", "!x: b", "true: tau"]),
        ("x -> a . P() + b . P() <> tau . P()", ["x: a", "x: b", "!x: tau"]),
        ("x -> (n > 0) -> a . P() <> b . P()", ["x && n > 0: a", "x && !(n > 0): b"]),
        ("sum k: Nat. c(k) . P() + a . P()", ["k. true: c(k)", "true: a"]),
        ("sum k: Nat. (c(k) . P() + a . P())", ["k. true: c(k)", "k. true: a"]),
        ("sum n: Nat. a . P(n, x)", ["n. true: a n=n"]),
        ("(n > 0) -> sum n: Nat. c(n) . P(n = n)", ["n_1. n > 0: c(n_1) n=n_1"]),
        ("sum k, k_1: Nat. sum k: Nat. c(k) . P()", ["k. k_1. k_2. true: c(k_2)"]),
        ("x -> delta + delta", []),
    ],
)
def test_linear_forms(body, summands):
    assert list(map(outline, read(body).summands)) == summands


PRECEDENCE = [
    ("Nat", "12 div 2 * 3", "12 div (2 * 3)"),
    ("Int", "-i * i - i - i", "(((-i) * i) - i) - i"),
    ("Bool", "b => b => !b == b", "b => (b => ((!b) == b))"),
    ("Bool", "b && exists k: D. b || b", "(b && (exists k: D. b)) || b"),
    ("Bool", "b && exists k: D. b && b", "b && (exists k: D. (b && b))"),
    ("Bool", "!forall k: D. b && b", "(!(forall k: D. b)) && b"),
    ("Bool", "exists k: D. z whr z = b end", "(exists k: D. z) whr z = b end"),
    ("Row", "n |> l ++ l <| n", "n |> ((l ++ l) <| n)"),
]


@pytest.mark.parametrize(("sort", "text", "bracketed"), PRECEDENCE)
def test_precedence(sort, text, bracketed):
    assert argument(sort, text) is argument(sort, bracketed)


@pytest.mark.parametrize(
    ("sort", "text", "head"),
    [
        ("Pos", "n + 1", "+: Nat # Pos -> Pos"),
        ("Nat", "n + 1", "+: Nat # Nat -> Nat"),
        ("Int", "size(n)", "size: Int -> Int"),
        ("Int", "head(l)", "@cInt: Nat -> Int"),
        ("Bool", "l == [1]", "==: List(Nat) # List(Nat) -> Bool"),
        ("Bool", "[] == []", "==: List(Bool) # List(Bool) -> Bool"),
        ("Set(D)", "fd * s", "@set: (D -> Bool) # FSet(D) -> Set(D)"),
        ("Bag(D)", "{ x: D | 1 }", "@bag: (D -> Nat) # FBag(D) -> Bag(D)"),
    ],
)
def test_overloads_and_casts(sort, text, head):
    term = argument(sort, text)
    assert f"{term.head.name}: {show_sort(term.head.sort)}" == head


def test_no_unknown_sort_is_left_and_every_argument_fits():
    for sort, text in expressions(3, 150):
        for part in subterms(argument(sort, text)):
            assert "?" not in show_sort(part.sort)
            if hasattr(part, "head"):
                assert part.head.sort.domain == tuple(a.sort for a in part.arguments)


def test_an_error_shows_its_place():
    with pytest.raises(InputError) as caught:
        read_specification("act a: Nat;\nproc P =\ta(true) . P;\ninit P;", "dir/m.mcrl2")
    assert str(caught.value).splitlines() == [
        "dir/m.mcrl2:2:12: this has sort `Bool`, where `Nat` is needed",
        "    proc P = a(true) . P;",
        "               ^",
    ]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("c(n - 1) . P()", "sort `Int`, where `Nat`"),
        ("c(k) . P()", "`k` is not declared"),
        ("d . P()", "action `d` is not declared"),
        ("a . Q()", "`Q` is not declared"),
        ("c . P()", "no declaration of `c` fits"),
        ("a . P(1)", r"takes 2 argument\(s\), not 1"),
        ("a . P(n = 1, n = 2)", "assigned twice"),
        ("a . P(k = 1)", "not a parameter"),
        ("sum n: Nat. c(n) . P()", "hides the parameter `n`"),
        ("sum k: Colour. a . P()", "sort `Colour` is not declared"),
        ("sum succ: Nat. a . P()", "name of a function"),
        ("sum end: Nat. a . P()", "reserved word"),
        ("n > 0 -> a . P()", "needs brackets"),
        ("a . P() <> b . P()", "no `->` before it"),
        ("c(n, 1", r"unexpected `;`; expected `\)`"),
        ("c(n) $ P()", r"unexpected `\$`"),
        ("c(n + n whr n = 1 end * 2) . P()", "brackets around the `whr`"),
        ("a @ 1 . P()", "is timed"),
        ("a . dist k: Bool[1 / 2] . P()", "is probabilistic"),
        ("c(@c0) . P()", "internal to mCRL2"),
    ],
)
def test_faults_in_the_process(body, message):
    with pytest.raises(InputError, match=message) as caught:
        read(body)
    assert not isinstance(caught.value, NotLinearError)


@pytest.mark.parametrize(
    ("declarations", "message"),
    [
        ("sort A = List(B); B = A;", "in terms of itself"),
        ("sort A; A = Nat;", "declared twice"),
        ("sort A = Nat # Nat;", "followed by `->`"),
        ("sort A = struct k; B = struct k | m;", "`k` is declared with two sorts"),
        ("map max: Bool -> Bool;", "built-in function"),
        ("cons k: Nat;", "further constructors"),
        ("map k: Nat; var m: Nat; eqn k = m;", "`m` must also occur"),
        ("eqn [] = [];", "unclear"),
        ("act P;", "is an action already"),
        ("init P;", "second `init`"),
    ],
)
def test_faults_in_declarations(declarations, message):
    with pytest.raises(InputError, match=message):
        read_specification(f"{declarations} proc P = delta; init P;", "m")


def test_a_sort_may_be_declared_twice_alike():
    text = "sort A = struct k; sort A = struct k; proc P = delta; init P;"
    assert len(read_specification(text, "m").data.aliases) == 1


@pytest.mark.parametrize(
    "text",
    [
        "proc P = a . a . P; init P;",
        "proc P = a; init P;",
        "proc P = (a + a) . P; init P;",
        "proc P = a . P; init P || P;",
        "proc P = a . Q; Q = a . P; init P;",
        "proc P = a . P; init hide({a}, P);",
        "init a;",
    ],
)
def test_what_is_not_linear_needs_mcrl22lps(text):
    with pytest.raises(NotLinearError, match=r"mcrl22lps, from https://www\.mcrl2\.org"):
        read_specification(f"act a; {text}", "m")


def test_invariants():
    process = read("a . P()")
    invariant = read_invariant("% the clock\nn <= 3 || x\n", "i", process)
    assert show_term(invariant) == "n <= 3 || x"
    assert invariant.free == set(process.parameters)
    with pytest.raises(InputError, match=r"i:1:3: .* where `Bool` is needed"):
        read_invariant("n + 1", "i", process)
    with pytest.raises(InputError, match="ends too soon"):
        read_invariant("", "i", process)


@pytest.mark.toolset
def test_random_operators_are_ranked_as_by_txt2lps(tmp_path):
    generator = random.Random(0)

    def chain(operands, operators):
        words = [generator.choice(operands)]
        for _ in range(generator.randint(1, 5)):
            words += generator.choice(operators), generator.choice(operands)
        return " ".join(words)

    numbers = ["i", "-i", "n", "2", "#l", "- -p"]
    truths = ["b", "!b", "i < -n", "exists k: D. b", "!forall k: D. b", "n in n |> l ++ l <| n"]
    typed = [("Real", chain(numbers, "+-*/")) for _ in range(100)]
    typed += [("Bool", chain(truths, ["&&", "||", "=>"])) for _ in range(100)]
    text = specification(typed)
    assert read_specification(text, "m").summands == parsed(text, tmp_path).summands


@pytest.mark.toolset
def test_terms_are_those_of_txt2lps(tmp_path):
    # The toolset may leave the sort of an empty literal open, and cannot cast a function's result.
    avoided = re.compile(r"\[\]|\{:?\}|\bf\b|lambda")
    typed = [case[:2] for case in PRECEDENCE]
    typed += [case for case in expressions(4, 400) if not avoided.search(case[1])]
    typed += [("Row", "tail([]) ++ []"), ("Set(D)", "{} + s"), ("Bag(D)", "{:}")]
    typed += [("Function", "(lambda x: D. n)[d1 -> f(d)]"), ("Bool", "head(ll) == []")]
    text = specification(typed)
    ours, theirs = read_specification(text, "m"), parsed(text, tmp_path)
    assert ours.summands == theirs.summands
    assert ours.initial == theirs.initial
    assert [e[1:] for e in ours.data.equations] == [e[1:] for e in theirs.data.equations]
