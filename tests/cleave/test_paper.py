"""The examples of Laveaux and Willemse's paper."""

import pytest
from models import BUILTIN, EXAMPLES, as_lps, bisimilar, explore, load, parse, size
from naive_composition import compose

from mcrl2_cleave import Cut, split_process
from mcrl2_cleave.errors import UnsupportedError

MACHINE = (EXAMPLES / "machine.mcrl2").read_text()
OVERLAP = """
    act a, b;
    proc P(x, y: Bool) = x -> a . P(false, y) + y -> b . P(x, false)
                       + (x && !y) -> a|b . P(false, false);
    init P(true, true);"""
# The mode's side is told the counter, as in the paper's naive cleave.
NAIVE = """
    act count, toggle;
    proc Machine(n: Nat, s: Bool) =
        (n > 0) -> count . Machine(max(0, n - 1), s != (n == if(s, 7, 8) + n * if(s, 1, 2)))
      + (n == 0) -> toggle . Machine(if(!s, 3, 1), !s);
    init Machine(0, false);"""


def split(text, folder, left, learning_time=20, **cut):
    report = split_process(
        as_lps(text),
        folder,
        cut=Cut(parameters=[[left]], **cut),
        resources=BUILTIN,
        learning_time=learning_time,
    )
    return report, [load(folder / f"{side}.lps") for side in ("left", "right")]


def test_the_machine_splits_as_in_the_paper(tmp_path):
    _, components = split(MACHINE, tmp_path, "n")
    left, right = map(explore, components)
    assert (size(left), size(right)) == ((4, 5), (2, 2))
    assert bisimilar(compose(left, right, {("toggle",), ("count", "tag")}), explore(parse(MACHINE)))


def test_tags_keep_independent_steps_from_fusing(tmp_path):
    _, components = split(OVERLAP, tmp_path, "x")
    allowed = {("a", "tag"), ("b", "tag"), ("a", "b")}
    composed = compose(*map(explore, components), allowed)
    assert bisimilar(composed, explore(parse(OVERLAP)))
    initial = [composed.labels[label] for source, label, _ in composed.lts if source == 0]
    assert sorted(map(len, initial)) == [1, 1]


def test_without_a_bound_the_naive_cleave_is_infinite(tmp_path):
    report, (_, right) = split(NAIVE, tmp_path, "n", learning_time=0)
    assert any("summand 0: n is sent" in warning for warning in report.warnings)
    with pytest.raises(UnsupportedError):
        explore(right)


@pytest.mark.parametrize("learning_time", [0, 20])
def test_the_invariant_makes_the_naive_cleave_finite(tmp_path, learning_time):
    (tmp_path / "invariant").write_text("n <= 3")
    report, components = split(
        NAIVE, tmp_path, "n", learning_time, invariant=tmp_path / "invariant"
    )
    composed = compose(*map(explore, components), {("toggle",), ("count",)})
    assert bisimilar(composed, explore(parse(NAIVE)))
    assert not any("assumed, unchecked" in warning for warning in report.warnings)


def test_an_invariant_that_could_not_be_checked_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setattr("mcrl2_cleave.jobs.splitting._LEAST_SECONDS_FOR_AN_INVARIANT", 0)
    (tmp_path / "invariant").write_text("n <= 3")
    report, _ = split(NAIVE, tmp_path, "n", 0, invariant=tmp_path / "invariant")
    assert "assumed, unchecked" in report.warnings[0]
