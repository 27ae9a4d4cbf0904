"""Seeded random state spaces over the labels that the random formulas speak of."""

import random

from naive_formulas import Meaning
from random_formulas import DECLARATIONS, Formulas

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.logic.formula import modalities
from mcrl2_cleave.logic.hiding import FormulaObserver, distinctions
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.reading import read_formula
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

STEPS = "a b c h a|b a|h n(0) n(1) n(2) d(e) d(e)|d(d1) m(put(e)) m(get(e)) m(idle)"
BODY = " + ".join(f"{step} . P" for step in STEPS.split())
PROCESS = read_specification(f"{DECLARATIONS} proc P = sum e: D. ({BODY}); init P;", "process")
LABELS = BuiltinEngine().explore(PROCESS, Budget(), no_pulse).labels
MATCHER, MEANING = Matcher(PROCESS.data), Meaning(PROCESS.data)


def formula_of(text):
    return read_formula(text, "formula", PROCESS).formula


def random_space(chance, formula, most_states=7):
    """Half of its steps are tau, and most others are ones that the formula speaks of."""
    observer = FormulaObserver(MATCHER, distinctions(modalities(formula)), ())
    telling = [n for n, label in enumerate(LABELS) if observer.of_label(label)]
    pool = [*chance.sample(telling, min(3, len(telling))), chance.randrange(len(LABELS))]
    states = chance.randint(2, most_states)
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


def random_cases(seeds, systems, most_states=7):
    """In turn a formula that is mostly preserved, and one with alternation and numbers."""
    for seed in seeds:
        formulas, chance = Formulas(seed), random.Random(seed)
        text = formulas.alternating() if seed % 2 else formulas.formula()
        formula = formula_of(text)
        for _ in range(systems):
            yield text, formula, random_space(chance, formula, most_states)
