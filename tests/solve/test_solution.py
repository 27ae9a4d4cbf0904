"""The built-in solver against the naive meaning of formulas.

MCRL2_CLEAVE_SOLVER_SEEDS raises the number of formulas.
"""

import os
import random

import pytest
from random_systems import LABELS, MATCHER, MEANING, formula_of, random_cases

from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.solve import quantifiers, solution
from mcrl2_cleave.solve.partial import subspace
from mcrl2_cleave.solve.positions import Grounding
from mcrl2_cleave.solve.solution import Solution, Unsettled, solve

SEEDS = int(os.environ.get("MCRL2_CLEAVE_SOLVER_SEEDS", "120"))
NUMBERS = {show_multi_action(label): number for number, label in enumerate(LABELS)}


def system(*transitions):
    triples = [(int(s), NUMBERS[label], int(t)) for s, label, t in map(str.split, transitions)]
    return StateSpace(Lts(1 + max(max(s, t) for s, _, t in triples), triples), LABELS)


def outcome(text, space):
    return solve(Grounding(formula_of(text), MATCHER), space, no_pulse)


def assert_right(cases):
    verdicts = []
    for text, formula, space in cases:
        found = solve(Grounding(formula, MATCHER), space, no_pulse)
        assert isinstance(found, Solution), text
        assert found.holds == MEANING.holds(formula, space), (text, list(space.lts))
        found.verified(no_pulse)
        verdicts.append(found.holds)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def test_random_formulas():
    assert_right(random_cases(range(SEEDS), systems=3))


def test_random_formulas_on_systems_of_ten_times_the_size():
    assert_right(random_cases(range(SEEDS, SEEDS + SEEDS // 4), systems=1, most_states=70))


def test_merged_positions_early_solving_and_values_from_labels(monkeypatch):
    monkeypatch.setattr(solution, "_LEAST_INSTANCES", 0)
    monkeypatch.setattr(solution, "_TRANSITIONS_PER_INSTANCE", 0.01)
    monkeypatch.setattr(solution, "_FIRST_VERTICES", 4)
    monkeypatch.setattr(quantifiers, "_FEW", 0)
    assert_right(random_cases(range(SEEDS), systems=2))


def test_a_verdict_on_a_part_is_that_of_the_whole(monkeypatch):
    """The part knows only the labels that it shows."""
    monkeypatch.setattr(quantifiers, "_FEW", 0)
    chance, settled = random.Random(0), 0
    for text, formula, space in random_cases(range(SEEDS), systems=4):
        explored = [0, *(state for state in range(space.lts.states) if chance.random() < 0.5)]
        shown = list(dict.fromkeys([0, *(a for s, a, _ in space.lts if s in explored)]))
        steps = {s: [(shown.index(a), t) for r, a, t in space.lts if r == s] for s in explored}
        part, _ = subspace(steps.get, [LABELS[label] for label in shown], explored)
        found = solve(Grounding(formula, MATCHER), part, no_pulse)
        if isinstance(found, Solution):
            assert found.holds == MEANING.holds(formula, space), (text, list(space.lts), explored)
            found.verified(no_pulse)
            settled += 1
    assert SEEDS < settled < 4 * SEEDS


COUNTER = system("0 n(1) 1", "1 n(2) 2", "2 a 0", "2 b 2")


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("forall k: Nat. [true* . n(k)]val(k < 3)", True),
        ("forall k: Int. val(-2 < k && k < 0) => [n(Int2Nat(-k))]false", False),
        ("exists k, l: Nat. val(k < l) && <n(k) . n(l)>true", True),
        ("exists k: Nat. <n(k + 1)>val(k == 0)", True),
        ("exists k: Nat. [true* . n(k)]false", True),
        ("exists k: Pos. val(k < 3) && [true* . n(k)]false", False),
        ("forall k: Nat. <true* . n(k)>true || val(k < 1 || k > 2)", True),
        ("forall k: Nat. <true* . n(k)>true || val(k < 1 || k > 3)", False),
        ("exists k, l: Nat. (val(k > l + 100) && <n(1)>true) || <a>true", True),
        ("forall l: List(Nat). val(l in [[1, 2], [1]]) => <n(head(l))>true", True),
        ("nu X(s: Set(Nat) = {}). [!a]X(s + {1}) && [a]val(1 in s)", True),
        # No bound is known, but a small value decides.
        ("exists k: Nat. nu X(l: Nat = k). val(l * l > 20) && [true]X(l)", True),
        # The positions are endless, and so is the game.
        ("nu X(k: Nat = 0). [true]X(k + 1) && [a]val(k < 9000)", False),
        ("mu X(k: Nat = 0). <true>X(k + 1) || (val(k > 50) && <b>true)", True),
        # An undefined condition that does not count.
        ("<n(1)>true || val(head([]) == 1)", True),
        ("[c]val(head([]) == 1)", True),
    ],
)
def test_data_without_end(text, holds):
    assert outcome(text, COUNTER).holds is holds


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[n(1)]val(head([]) == 1)", "tell whether head([]) == 1 is true or false"),
        ("forall k: Nat. nu X(l: Nat = k). [!n(l)]X(l) && <true>true", "`forall` over Nat"),
        ("<n(head([]))>true", "whether it matches `<n(head([]))>`"),
    ],
)
def test_what_cannot_be_evaluated_gives_no_verdict(text, cause):
    found = outcome(text, COUNTER)
    assert isinstance(found, Unsettled)
    assert cause in str(found.refusal)


def test_a_long_sequence_and_a_long_system():
    assert outcome(f"<n(1) . n(2) . {' . '.join(['b'] * 3000)}>true", COUNTER).holds
    length = 200_000
    ring = Lts(length, [(s, NUMBERS["b" if s else "a"], (s + 1) % length) for s in range(length)])
    found = outcome("nu X. mu Y. [a]X && [!a]Y", StateSpace(ring, LABELS))
    assert (found.holds, len(found.verified(no_pulse).states) > length) == (True, True)
