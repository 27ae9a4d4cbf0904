"""The actions that a formula names and that never happen, so that its verdict may mean nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mcrl2_cleave.check.models import ReducedModel
from mcrl2_cleave.check.plan import ReductionPlan
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.formats.lts import LtsFile
from mcrl2_cleave.logic.formula import Complement, Exactly, ForSome, Intersection, Steps, modalities
from mcrl2_cleave.lps.operators import FALSE
from mcrl2_cleave.lps.specification import Action, LinearProcess, MultiAction


def never_happening(
    plan: ReductionPlan, model: LinearProcess | LtsFile, reduced: ReducedModel | None
) -> tuple[str, ...]:
    """Each is sure. Without a reduction, they are only those that no summand has."""
    if plan.property.formula is None:
        return ()
    candidates: Sequence[MultiAction]
    if isinstance(model, LtsFile):
        candidates = [model.space.labels[number] for number in model.space.lts.label_counts()]
    else:
        candidates = list(dict.fromkeys(summand.actions for summand in model.summands))
    if reduced is not None:
        occurring = {reduced.space.labels[number] for number in reduced.space.lts.label_counts()}
        hidden = [actions for actions in candidates if reduced.observer.hides(actions)]
        candidates = [*hidden, *reduced.observer.labels_behind({(), *occurring})]
    steps = (modality.steps for modality in modalities(plan.property.formula))
    patterns = dict.fromkeys(pattern for each in steps for pattern in _patterns(each))
    absent = (
        pattern
        for pattern in patterns
        if all(plan.matcher.condition(pattern, label) is FALSE for label in candidates)
    )
    return tuple(dict.fromkeys("|".join(map(_shown, pattern.actions)) for pattern in absent))


def _patterns(steps: Steps) -> Iterator[Exactly]:
    match steps:
        case Exactly(actions) if actions:
            yield steps
        case Complement(inner) | ForSome(_, inner):
            yield from _patterns(inner)
        case Intersection(operands):
            for operand in operands:
                yield from _patterns(operand)


def _shown(action: Action) -> str:
    arguments = ", ".join("_" if term.free else quote(term) for term in action.arguments)
    return f"{action.label.name}({arguments})" if arguments else action.label.name
