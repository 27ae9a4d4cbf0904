"""Hiding and the chosen equivalence keep the verdict of a naive model checker."""

import random

import pytest
from random_formulas import Formulas
from random_systems import MATCHER, MEANING, formula_of, random_space

from mcrl2_cleave.logic.adequacy import adequacy
from mcrl2_cleave.logic.formula import modalities
from mcrl2_cleave.logic.hiding import FormulaObserver, distinctions
from mcrl2_cleave.logic.narrowing import narrowed
from mcrl2_cleave.lts.minimiser.minimise import minimise
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.prepare.observer import observed, strong_labels


def reduced(space, formula, matcher, weaken):
    formula = narrowed(formula, matcher)
    deadlocks = len({source for source, _, _ in space.lts}) < space.lts.states
    needed = weaken(adequacy(formula, matcher, deadlocks=deadlocks))
    strong = [modality.steps for modality in needed.strong]
    observer = FormulaObserver(matcher, distinctions(modalities(formula)), strong)
    lts, labels = observed(space, observer)
    numbers = strong_labels(labels, observer, needed.equivalence)
    return StateSpace(minimise(lts, needed.equivalence, strong=numbers), labels)


def cases(seeds, systems=8):
    meaning, matcher = MEANING, MATCHER
    for seed in seeds:
        text, chance = Formulas(seed).formula(), random.Random(seed)
        formula = formula_of(text)
        # Little can go wrong under strong bisimilarity, so that gets one system.
        strict = adequacy(formula, matcher, deadlocks=False).equivalence == "bisim"
        for _ in range(1 if strict else systems):
            space = random_space(chance, formula)
            yield text, formula, space, meaning, matcher


def wrong_verdicts(seeds, weaken=lambda needed: needed, systems=8):
    for text, formula, space, meaning, matcher in cases(seeds, systems):
        small = reduced(space, formula, matcher, weaken)
        if meaning.holds(formula, space) != meaning.holds(formula, small):
            yield text, list(space.lts)


def test_the_reduced_system_gets_the_same_verdict():
    assert next(wrong_verdicts(range(200)), None) is None


@pytest.mark.parametrize(
    "weaken",
    [
        lambda needed: needed._replace(equivalence="branching-bisim", strong=()),
        lambda needed: needed._replace(strong=()),
        lambda needed: needed._replace(equivalence=needed.equivalence.removeprefix("dp")),
    ],
    ids=["always branching", "no strong actions", "no divergence"],
)
def test_a_coarser_equivalence_is_caught(weaken):
    assert next(wrong_verdicts(range(250), weaken), None) is not None


def test_narrowing_keeps_the_meaning():
    for text, formula, space, meaning, matcher in cases(range(100), systems=3):
        narrow = narrowed(formula, matcher)
        assert meaning.holds(narrow, space) == meaning.holds(formula, space), text
