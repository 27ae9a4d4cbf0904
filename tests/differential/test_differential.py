"""A quick slice of the seeds, and proof that the comparison notices a wrong answer."""

import random
from collections import Counter

import pytest

from mcrl2_cleave.data.library import lists

from . import oracle
from .routes import Model, Reduce
from .trial import run_seed, symptom_of

pytestmark = pytest.mark.toolset


@pytest.mark.parametrize("seed", range(12))
def test_every_route_agrees_with_the_toolset(seed):
    faults, _ = run_seed(seed)
    assert not faults, "\n".join(map(str, faults))


@pytest.mark.parametrize("seed", range(3))
def test_splits_of_a_linear_process_agree_with_the_toolset(seed):
    faults, _ = run_seed(seed, splits=True)
    assert not faults, "\n".join(map(str, faults))


@pytest.mark.parametrize(
    ("engine", "symptom"), [("builtin", "not equivalent"), ("auto", "warning")]
)
def test_a_broken_evaluator_is_noticed(engine, symptom, tmp_path, monkeypatch):
    text, lps = tmp_path / "model.mcrl2", tmp_path / "model.lps"
    text.write_text("""act a: Bool;
        proc P(l: List(Bool)) = a(head(l)) . P(tail(l) <| head(l)); init P([true, false]);""")
    oracle.tool("mcrl22lps", text, lps)
    model = Model(lps, oracle.explore(lps, 10))
    route = Reduce.draw(random.Random(0))._replace(
        engine=engine, how="whole", fallback=True, hidden=(), verify=False, budgets={}
    )
    assert symptom_of(route, model, Counter()) is None
    monkeypatch.setattr(
        lists,
        "_items",
        lambda overload, items: (overload.chains("List"), [], overload.chains("List").empty),
    )
    assert symptom_of(route, model, Counter()).startswith(symptom)
