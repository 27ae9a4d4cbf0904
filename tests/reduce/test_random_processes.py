"""Random processes and cuts: every composition is equivalent to the whole."""

import pytest
from models import BUILTIN, as_lps, bisimilar, explore, load, parse, reduced
from naive_composition import compose
from random_processes import Generator

from mcrl2_cleave import Resources, split_process
from mcrl2_cleave.lps.specification import Action
from mcrl2_cleave.lts.equivalence import EQUIVALENCES
from mcrl2_cleave.lts.minimiser.minimise import minimise
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.compose import context
from mcrl2_cleave.reduce.prepare.observer import Hiding, observed

BATCH = 20


def case(seed, folder, most_components):
    generator = Generator(seed)
    text, invariant = generator.text(), None
    if seed % 3 == 0:
        invariant = folder / "invariant.txt"
        invariant.write_text(generator.invariant())
    return text, generator.cut(most_components, invariant)


def check_reduction(seed, folder, engine):
    text, cut = case(seed, folder, 5)
    equivalence, tau = EQUIVALENCES[seed // 3 % 3], [[], ["h"], ["h", "b", "d"]][seed // 9 % 3]
    report = reduced(text, engine=engine, cut=cut, equivalence=equivalence, tau=tau)
    least = minimise(observed(explore(parse(text)), Hiding(frozenset(tau))).lts, equivalence)
    assert report.strategy == "cleave", seed
    assert (report.result.states, report.result.transitions) == (least.states, least.transitions), (
        seed
    )


@pytest.mark.parametrize("start", range(0, 300, BATCH))
def test_reduce_is_equivalent_to_the_whole(start, tmp_path):
    for seed in range(start, start + BATCH):
        check_reduction(seed, tmp_path, "builtin")


@pytest.mark.parametrize("start", range(1000, 1200, BATCH))
def test_composing_groups_first_keeps_the_equivalence(start, tmp_path, monkeypatch):
    monkeypatch.setattr(budgets, "FIRST_PRODUCT_STATES", 2)
    for seed in range(start, start + BATCH):
        check_reduction(seed, tmp_path, "builtin")


@pytest.mark.parametrize("start", range(6000, 6100, BATCH))
def test_what_is_carried_over_an_escape_keeps_the_equivalence(start, tmp_path, monkeypatch):
    for name in ("SAMPLE_STATES", "COMPONENT_STATES", "STATES_PER_SAMPLED"):
        monkeypatch.setattr(budgets, name, 1)
    monkeypatch.setattr(budgets, "FIRST_PRODUCT_STATES", 2)
    for seed in range(start, start + BATCH):
        check_reduction(seed, tmp_path, "builtin")


def test_components_too_large_to_label_by_context(tmp_path, monkeypatch):
    monkeypatch.setattr(context, "_MOST_COPIES", 0)
    monkeypatch.setattr(context, "_ALWAYS_AFFORDABLE", 0)
    for seed in range(1200, 1240):
        check_reduction(seed, tmp_path, "builtin")


@pytest.mark.toolset
@pytest.mark.parametrize("engine", ["auto", "mcrl2"])
@pytest.mark.parametrize("seed", range(2000, 2027, 2))
def test_reduce_on_the_toolset_is_equivalent_to_the_whole(seed, engine, tmp_path):
    check_reduction(seed + (engine == "auto"), tmp_path, engine)


def two_way(seed, folder):
    text, cut = case(seed, folder, 2)
    split_process(as_lps(text), folder, cut=cut, resources=BUILTIN)
    return parse(text), [load(folder / f"{side}.lps") for side in ("left", "right")]


def composes_to(whole, components, tag=("tag",)):
    names = [[action.label.name for action in summand.actions] for summand in whole.summands]
    allowed = {tuple(sorted([*some, *extra])) for some in names for extra in ((), tag)}
    return bisimilar(explore(whole), compose(*map(explore, components), allowed))


@pytest.mark.parametrize("start", range(3000, 3100, BATCH))
def test_split_composes_by_the_papers_operators(start, tmp_path):
    for seed in range(start, start + BATCH):
        assert composes_to(*two_way(seed, tmp_path)), seed


def edited(component, change):
    summands = [
        s._replace(actions=tuple(filter(None, map(change, s.actions)))) for s in component.summands
    ]
    return component._replace(summands=tuple(summands))


def without_tag(action):
    return None if action.label.name == "tag" else action


def without_last_slot(action):
    if not action.label.name.startswith("sync"):
        return action
    return Action(action.label._replace(sorts=action.label.sorts[:-1]), action.arguments[:-1])


@pytest.mark.parametrize("fault", [without_tag, without_last_slot])
def test_the_property_fails_for_a_faulty_cleave(fault, tmp_path):
    def holds(seed):
        whole, components = two_way(seed, tmp_path)
        return composes_to(whole, [edited(component, fault) for component in components])

    assert not all(map(holds, range(3000, 3100)))


@pytest.mark.parametrize("start", range(4000, 4060, BATCH))
def test_many_way_split_verifies(start, tmp_path):
    for seed in range(start, start + BATCH):
        text, cut = case(seed, tmp_path, 4)
        assert split_process(
            as_lps(text), tmp_path, cut=cut, resources=BUILTIN, verify=True
        ).verified, seed


@pytest.mark.toolset
@pytest.mark.parametrize("seed", range(5000, 5012))
def test_the_written_composition_linearises_to_the_whole(seed, tmp_path, caplog):
    text, cut = case(seed, tmp_path, 3)
    report = split_process(as_lps(text), tmp_path, cut=cut, resources=Resources(), verify=True)
    assert report.verified
    assert "not the composition's text" not in caplog.text
