"""The built-in engine against lps2lts, and against the corpus's answers."""

import gzip
import random
import subprocess

import corpus
import pytest
import random_values
from builtin_runs import UNLIMITED, explore

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.toolset.discovery import find_toolset
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.formats.aut import read_aut
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.lts.pulse import no_pulse


def typed_by_mcrl2(text, folder):
    (folder / "in.txt").write_text(text, encoding="utf-8")
    subprocess.run(["txt2lps", folder / "in.txt", folder / "in.lps"], check=True)
    return read_lps((folder / "in.lps").read_bytes(), "in.lps")


def toolset_labels(linear):
    return set(ToolsetEngine(find_toolset()).explore(linear, UNLIMITED, no_pulse).labels)


@pytest.mark.toolset
@pytest.mark.parametrize(("seed", "undefined"), [(1, 0.0), (2, 0.1), (3, 0.2), (4, 0.4)])
def test_random_expressions_get_the_same_normal_forms(seed, undefined, tmp_path):
    typed = random_values.expressions(seed, 300, undefined)
    linear = typed_by_mcrl2(random_values.specification(typed), tmp_path)
    expected = {label[0].label: label for label in toolset_labels(linear) if label}
    engine, refused = BuiltinEngine(), 0
    for summand in linear.summands:
        wanted = expected[summand.actions[0].label]
        try:
            found = explore(linear._replace(summands=(summand,)), engine=engine).labels[1]
        except UnsupportedError:
            refused += 1
            continue
        assert found == wanted, show_multi_action(summand.actions)
        again = linear._replace(summands=(summand._replace(actions=wanted),))
        assert explore(again, engine=engine).labels[1] == wanted
    assert refused < 20


@pytest.mark.toolset
def test_a_comprehension_plus_finite_bags_gets_the_counts_of_lps2lts(tmp_path):
    text = """act a: Nat # Nat;
        proc P(b: Bag(Bool)) =
          sum n: Nat. (n < 3) -> a(n, count(true, b + {true: n} + {false: 1})) . P();
        init P({ x: Bool | Pos2Nat(1) });"""
    linear = typed_by_mcrl2(text, tmp_path)
    assert set(explore(linear).labels) == toolset_labels(linear)


def random_condition(generator, depth):
    def number():
        return generator.choice(
            ["n", "p", "i", "k", "n + p", "2 * n", "i - n", "-i", "0", "3", "5"]
        )

    if depth == 0:
        comparison = generator.choice(["==", "!=", "<", "<=", ">", ">="])
        others = ["n in [1, k]", "small(i)", "#l == n", "d in l", "d == d2", "l == [d1]"]
        return generator.choice([f"{number()} {comparison} {number()}"] * 9 + others)
    form = generator.choice(
        ["!{}", "{} && {}", "{} && {}", "{} || {}", "{} => {}", "if({}, {}, {})"]
    )
    return form.format(*[f"({random_condition(generator, depth - 1)})" for _ in range(3)])


@pytest.mark.toolset
@pytest.mark.parametrize("seed", range(2))
def test_random_sums_have_the_same_solutions(seed, tmp_path):
    generator = random.Random(seed)
    summands = " + ".join(
        "sum n: Nat, p: Pos, i: Int, d: D, l: List(D). "
        f"(n < k && p < k && small(i) && #l < 2 && ({random_condition(generator, 2)}))"
        f" -> a({index}, n, p, i, d, l) . P()"
        for index in range(12)
    )
    text = f"""{random_values.DECLARATIONS} act a: Nat # Nat # Pos # Int # D # List(D);
               proc P(k: Nat) = {summands}; init P(4);"""
    linear = typed_by_mcrl2(text, tmp_path)
    assert set(explore(linear).labels) == toolset_labels(linear)


@pytest.mark.parametrize("model", corpus.models("real", "trap", "speed"))
def test_corpus_models_give_the_known_state_space(model):
    engine = BuiltinEngine()
    space = explore(read_lps(model["lps"].read_bytes(), model["name"]), engine=engine)
    assert space.lts.states == int(model["states"])
    if not model["minimal"].exists():
        return
    with gzip.open(model["minimal"]) as stream:
        minimal, spellings = read_aut(stream, model["name"])
    numbers = {spelling: number for number, spelling in enumerate(spellings)}
    images = [
        [numbers["|".join(sorted(show_multi_action([action]) for action in label)) or "tau"]]
        for label in space.labels
    ]
    assert engine.compare(space.lts.relabel(images), minimal, "bisim", no_pulse)
