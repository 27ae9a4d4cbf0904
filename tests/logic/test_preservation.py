"""Hiding and the chosen equivalence keep the verdict of a naive model checker."""

import random

import pytest
from naive_formulas import Meaning
from random_formulas import DECLARATIONS, Formulas

from mcrl2_cleave.check.evidence import refutation
from mcrl2_cleave.check.properties import Property
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.logic.adequacy import adequacy
from mcrl2_cleave.logic.formula import modalities
from mcrl2_cleave.logic.hiding import Spectacles, distinctions
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.narrowing import narrowed
from mcrl2_cleave.logic.reading import read_formula
from mcrl2_cleave.lts.minimise import minimise
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.prepare.observer import observed, strong_labels

STEPS = "a b c h a|b a|h n(0) n(1) n(2) d(e) d(e)|d(d1) m(put(e)) m(get(e)) m(idle)"
BODY = " + ".join(f"{step} . P" for step in STEPS.split())
PROCESS = read_specification(f"{DECLARATIONS} proc P = sum e: D. ({BODY}); init P;", "process")
LABELS = BuiltinEngine().explore(PROCESS, Budget(), no_pulse).labels


def random_space(chance, matcher, formula):
    """Half of its steps are tau, and most others are ones that the formula speaks of."""
    steps = distinctions(modalities(formula))
    spectacles = Spectacles(matcher, steps, ())
    telling = [n for n, label in enumerate(LABELS) if spectacles.of_label(label)]
    pool = [*chance.sample(telling, min(3, len(telling))), chance.randrange(len(LABELS))]
    states = chance.randint(2, 7)
    transitions = [
        (
            source,
            chance.choice([0, chance.choice(pool)]),
            chance.choice([*range(states), source + 1]) % states,
        )
        for source in range(states)
        for _ in range(chance.choice([0, 1, 1, 1, 2, 2, 3]))
    ]
    return StateSpace(Lts(states, transitions), LABELS)


def reduced(space, formula, matcher, weaken):
    formula = narrowed(formula, matcher)
    deadlocks = len({source for source, _, _ in space.lts}) < space.lts.states
    needed = weaken(adequacy(formula, matcher, deadlocks=deadlocks))
    strong = [modality.steps for modality in needed.strong]
    spectacles = Spectacles(matcher, distinctions(modalities(formula)), strong)
    lts, labels = observed(space, spectacles)
    numbers = strong_labels(labels, spectacles, needed.equivalence)
    return StateSpace(minimise(lts, needed.equivalence, strong=numbers), labels)


def cases(seeds, systems=8):
    meaning, matcher = Meaning(PROCESS.data), Matcher(PROCESS.data)
    for seed in seeds:
        text, chance = Formulas(seed).formula(), random.Random(seed)
        formula = read_formula(text, "formula", PROCESS).formula
        # Little can go wrong under strong bisimilarity, so that gets one system.
        strict = adequacy(formula, matcher, deadlocks=False).equivalence == "bisim"
        for _ in range(1 if strict else systems):
            space = random_space(chance, matcher, formula)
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


def test_a_refuting_path_never_contradicts_the_verdict():
    found = 0
    for text, formula, space, meaning, matcher in cases(range(100), systems=3):
        wrong_side = not meaning.holds(formula, space)
        subject = Property("random", narrowed(formula, matcher), PROCESS.data)
        assert refutation(subject, space, no_pulse, dual=wrong_side) is None, text
        found += refutation(subject, space, no_pulse, dual=not wrong_side) is not None
    assert found > 50
