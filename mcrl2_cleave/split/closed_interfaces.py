"""A fixed partition made finite and exact, for those who want its interfaces and no product."""

from __future__ import annotations

from collections.abc import Collection

from mcrl2_cleave.cleave.separation import Cleave
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.bound.remedies import RemedyState
from mcrl2_cleave.reduce.compose.exactness import Composer, confirm
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.prepare.observer import Hiding
from mcrl2_cleave.reduce.run import Run


def settle(
    made: Cleave, prepared: PreparedModel, run: Run, may_spell: Collection[Variable]
) -> Learner:
    """Close the interfaces. Any range that had to be guessed is proved by a product."""
    remedy_state = RemedyState(Facts(made.process), may_repartition=False, may_spell=may_spell)
    learner = Learner(made, prepared.invariant, prepared.sampler, run, remedy_state)
    learner.close(join=False)
    _prove(learner, run)
    return learner


def repeat_on_toolset(learner: Learner, run: Run) -> None:
    """Have the run's own engine explore, in full, each component that it does not reject."""
    if run.confirming is not None:
        confirm(learner, run)
        _prove(learner, run)


def _prove(learner: Learner, run: Run) -> None:
    if learner.interfaces.ranges.groups:
        blind = Hiding(frozenset(label.name for label in learner.cleave.process.action_labels))
        Composer(learner, run, "branching-bisim", blind).exact_product(keep=False)
