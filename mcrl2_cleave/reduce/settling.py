"""A fixed partition made finite and exact, for those who want its interfaces and no product."""

from __future__ import annotations

from collections.abc import Collection

from mcrl2_cleave.cleave.separation import Cleave
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.choosing import close_given
from mcrl2_cleave.reduce.compose.exactness import confirm, exact_product
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.subject import Subject


def settle(made: Cleave, subject: Subject, run: Run, may_spell: Collection[Variable]) -> Learner:
    """Close the interfaces. Any range that had to be guessed is proved by a product."""
    learner = Learner(made, subject.invariant, may_merge=False, may_spell=may_spell)
    level = close_given(learner, subject.sampler, run)
    if learner.interfaces.ranges.groups:
        alone = run._replace(confirming=None)
        exact_product(learner, level, subject.sampler, alone, "dpbranching-bisim", keep=False)
    return learner


def repeat_on_toolset(learner: Learner, subject: Subject, run: Run) -> None:
    """Have the run's own engine explore, in full, each component that it does not reject."""
    if run.confirming is not None and learner.interfaces.ranges.groups:
        exact_product(learner, 2, subject.sampler, run, "dpbranching-bisim", keep=False)
    else:
        confirm(learner, 2, run)
