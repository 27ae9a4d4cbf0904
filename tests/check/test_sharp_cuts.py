"""A cut gives the same reduction for a formula as the whole does, strong actions and all."""

from itertools import islice

import pytest
from random_formulas import Formulas, random_process

from mcrl2_cleave import Cut, Resources
from mcrl2_cleave.check.plan import ReductionPlan
from mcrl2_cleave.check.properties import Property, Question
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.jobs.resources import job_setup
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.reading import read_formula
from mcrl2_cleave.lts.minimiser.minimise import equivalent
from mcrl2_cleave.reduce.goal import Goal
from mcrl2_cleave.reduce.pipeline import reduce_prepared
from mcrl2_cleave.reduce.prepare.model import prepare


def plans_with_strong_actions(seed, process):
    formulas, matcher = Formulas(seed), Matcher(process.data)
    while True:
        formula = read_formula(formulas.formula(), "random", process).formula
        plan = ReductionPlan(Property(Question("random"), formula, process.data), matcher)
        if plan.adequacy.strong and not plan.adequacy.assumes_progress:
            yield plan


@pytest.mark.parametrize("seed", range(15))
def test_a_cut_keeps_what_can_happen_at_once(seed):
    process = read_specification(random_process(seed), "random")
    apart = Cut(parameters=[[parameter.name] for parameter in process.parameters[:-1]])
    with job_setup(Resources(engine="builtin", jobs=1)) as setup:
        models = [prepare(process, c, setup.run, setup.registry) for c in (Cut(whole=True), apart)]
        for plan in islice(plans_with_strong_actions(seed, process), 4):
            observer, goal = plan.observer(), Goal(plan.adequacy.equivalence)
            whole, cut = (reduce_prepared(s.observed_by(observer), goal) for s in models)
            assert cut.components
            used = cut.space.lts.label_counts()
            images = [
                [whole.space.labels.index(label)] if number in used else []
                for number, label in enumerate(cut.space.labels)
            ]
            assert equivalent(whole.space.lts, cut.space.lts.relabel(images), "bisim")
