"""Large input is ordinary, input past a limit is refused, and no input crashes the reader."""

import random
import re

import pytest
from random_expressions import expressions, specification

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.lps import read_lps, write_lps
from mcrl2_cleave.formats.text import tokens
from mcrl2_cleave.formats.text.printer import show_term
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.formats.text.writer import write_specification

DEEP = 3_000


def read(sort, text, declarations=""):
    process = f"proc P(n: Nat, l: List(Nat)) = a({text}) . P(); init P(0, []);"
    return read_specification(f"{declarations} act a: {sort}; {process}", "m")


def argument(process):
    return process.summands[0].actions[0].arguments[0]


@pytest.mark.parametrize(
    ("sort", "text"),
    [
        pytest.param("List(Nat)", f"[{', '.join(['1'] * 100_000)}]", id="list"),
        pytest.param("Bool", " && ".join(["true"] * 10_000), id="conjuncts"),
        pytest.param("List(Nat)", "1 |> " * DEEP + "l", id="cons"),
        pytest.param("List(Nat)", "tail(" * DEEP + "[]" + ")" * DEEP, id="calls"),
        pytest.param("Real", "if(true, 1, " * DEEP + "n" + ")" * DEEP, id="cases"),
    ],
)
def test_long_terms_are_read_printed_and_written(sort, text):
    process = read(sort, text)
    assert show_term(argument(process)) == text
    assert len(write_specification(process)) > len(text)


def test_nested_overloads_are_not_tried_in_every_combination():
    overloads = "map g: Pos -> Pos; g: Pos -> Int; g: Int -> Pos; g: Int -> Int;"
    with pytest.raises(InputError, match="ambiguous"):
        read("Int", "g(" * 200 + "1" + ")" * 200, overloads)
    with pytest.raises(InputError, match="is needed"):
        read("List(Real)", "tail(" * 200 + "l" + ")" * 200)


DOUBLING = "sort A0 = Nat;" + "".join(f"A{i + 1} = A{i} -> A{i};" for i in range(40))
CHAIN = "sort A999 = Nat;" + "".join(f"A{i} = A{i + 1};" for i in range(999))


@pytest.mark.parametrize(
    ("what", "case"),
    [
        ("nested brackets", ("Nat", "(" * (tokens.MAX_NESTING + 1))),
        ("digits", ("Nat", "9" * (tokens.MAX_DIGITS + 1))),
        ("nested binders", ("Bool", "forall x: Nat. " * 200 + "true")),
        ("nested sorts", ("List(" * DEEP + "Nat" + ")" * DEEP, "[]")),
        ("nested sorts", ("Nat -> " * DEEP + "Nat", "[]")),
        ("nested sorts", ("Bool", "[" * DEEP + "]" * DEEP + " == []")),
        ("nested sorts", ("A0", "1", CHAIN)),
        ("parts in one sort", ("A40", "1", DOUBLING)),
    ],
)
def test_limits_are_named(what, case):
    with pytest.raises(InputError, match=f"more than [0-9,]+ {what}") as caught:
        read(*case)
    assert len(str(caught.value)) < 400


def mutations(seed, amount):
    generator = random.Random(seed)
    strays = "sum dist @ <> || hide ( ) { } : -> = ; \0 é init struct whr end 0 [] {} {:}".split()  # noqa: SIM905
    for index in range(amount):
        text = specification(expressions(seed * amount + index, 2))
        words = re.findall(r"\w+|->|[=!<>]=|&&|\|\||\|>|<\||\+\+|\S", text)
        # Most of the variety is in the summands, near the end.
        for _ in range(generator.randint(1, 2)):
            at = int(generator.triangular(0, len(words), 0.85 * len(words)))
            alike = [word for word in words if word.isalnum() == words[at].isalnum()]
            words[at : at + 1] = generator.choice(
                [[], [generator.choice(strays)], [words[at]] * 2, *[[generator.choice(alike)]] * 3]
            )
        yield " ".join(words)


def test_damaged_text_is_refused_or_gives_a_well_formed_process():
    messages = []
    for text in mutations(0, 300):
        try:
            process = read_specification(text, "m")
        except InputError as error:
            messages.append(str(error))
        else:
            assert read_lps(write_lps(process), "m").summands == process.summands
    assert all(re.fullmatch(r"m:\d+:\d+: .+\n.*\n +\^", message) for message in messages)
    assert 0 < len(messages) < 300
