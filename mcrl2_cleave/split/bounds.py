"""Bounds for components that are written out, where no escape will be there to check a guess."""

from __future__ import annotations

import logging
from collections.abc import Iterator

from mcrl2_cleave.cleave.decomposition import Bounds
from mcrl2_cleave.cleave.domains import Domains, OpenSlot, proven_domains
from mcrl2_cleave.cleave.ranges import Ranges
from mcrl2_cleave.cleave.separation import Cleave
from mcrl2_cleave.engines.interface import UNDEFINED
from mcrl2_cleave.errors import NoCutError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.formats.text.printer import show_sort, show_term
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort
from mcrl2_cleave.lps.specification import Table
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.settling import repeat_on_toolset, settle
from mcrl2_cleave.reduce.subject import Subject
from mcrl2_cleave.reduce.watch import OutOfTimeError

_log = logging.getLogger(__name__)

_MOST_WARNINGS = 8


def find_bounds(
    made: Cleave, subject: Subject, run: Run, seconds: float
) -> tuple[Bounds, list[str]]:
    """Bounds that are proven or checked, with warnings about whatever stays without one."""
    domains, still_open = proven_domains(made)
    facts = Facts(made.process)
    unbounded = [p for p in made.process.parameters if facts.values_of(p) is None]
    proven = Bounds(domains, Ranges(), subject.invariant)
    if not still_open and not unbounded:
        return proven, []
    # Whoever lists the parameters of a large process gets an answer at once, if there is one.
    if not still_open and subject.cut.parameters and not _is_small(subject):
        return proven, [
            f"summand {subject.normalised.origins[growing[0]]} makes {p.name} grow, and its "
            "component alone may never stop it; if lps2lts does not finish, keep it with the "
            "parameters that bound it, give an --invariant, or use reduce"
            for p in unbounded
            if (growing := facts.growing(p))
        ][:_MOST_WARNINGS]
    respellable = [p for p in unbounded if _may_respell(p, made)]
    learned = None
    try:
        with run.watch.within(seconds):
            learner = settle(made, subject, run, respellable)
            if run.confirming is not None:
                learned = _found(learner, subject, run._replace(confirming=None))
                repeat_on_toolset(learner, subject, run)
            learned = _found(learner, subject, run)
    except (NoCutError, OutOfTimeError, UndefinedConditionError, UnsupportedError) as error:
        if learned is None or not isinstance(error, OutOfTimeError):
            summary = (
                f"the components' bounds were not learned ({error}), so lps2lts may not finish on "
                "them; raise --learning-time, give an --invariant, or use reduce"
            )
            return proven, [summary, *_capped([_open_warning(s, subject) for s in still_open])]
        _log.info("the built-in engine found the bounds; there was no time to repeat it on lps2lts")
    return learned


def _is_small(subject: Subject) -> bool:
    try:
        return subject.sample().complete
    except (UndefinedConditionError, UnsupportedError):
        return False


def _found(learner: Learner, subject: Subject, run: Run) -> tuple[Bounds, list[str]]:
    bounds = Bounds(_learned_domains(learner), learner.interfaces.ranges, subject.invariant)
    return bounds, _capped(list(_undefined_warnings(learner, subject, run)))


def _may_respell(parameter: Variable, made: Cleave) -> bool:
    """Whether lps2lts can decide `==` on its sort, and its spelling shows nowhere else."""
    signature, sort = signature_of(made.process.data), parameter.sort
    if isinstance(sort, FunctionSort) and signature.is_free(sort.codomain):
        domain = sort.domain
    elif isinstance(sort, ContainerSort) and sort.kind != "List":
        domain = (sort.element,)
    else:
        return False
    pieces = [part.piece for separation in made.separations for part in separation.parts]
    shown = [
        term
        for piece in pieces
        for term in piece._replace(
            updates=tuple(u for u in piece.updates if u[0] is not parameter)
        ).terms()
        if parameter in term.free
    ]
    return all(map(signature.elements, domain)) and all(signature.is_free(t.sort) for t in shown)


def _learned_domains(learner: Learner) -> Domains:
    return {
        (index, position): (
            (Table(part.piece.received, tuple(learner.interfaces.rows(index, position))),)
            if part.received
            else ()
        )
        for index, separation in enumerate(learner.cleave.separations)
        for position, part in enumerate(separation.parts)
    }


def _open_warning(slot: OpenSlot, subject: Subject) -> str:
    where = f"summand {subject.normalised.origins[slot.summand]}: {show_term(slot.sent)}"
    risks = [] if slot.finite else [f"has no known bound in sort {show_sort(slot.sent.sort)}"]
    if not slot.total:
        risks.append("may be undefined, in which case the composition loses that step")
    return (
        f"{where} is sent to component {slot.receiver + 1} and {' and '.join(risks)}; "
        "keep its parameters with that component, bound it by an --invariant, or use reduce"
    )


def _undefined_warnings(learner: Learner, subject: Subject, run: Run) -> Iterator[str]:
    made, interfaces = learner.cleave, learner.interfaces
    is_value = signature_of(made.process.data).is_value
    origins = subject.normalised.origins
    advice = "keep the parameters that it reads in one component, or use reduce, which copes"
    for index, separation in enumerate(made.separations):
        for position, part in enumerate(separation.parts):
            where = f"summand {origins[index]}: component {part.component + 1}"
            if interfaces.is_doubtful(index, position):
                condition = [*part.piece.guard, *part.piece.condition]
                variables = sorted({v.name for conjunct in condition for v in conjunct.free})
                yield (
                    f"{where} alone reaches a state where the condition on {', '.join(variables)} "
                    f"is undefined, and lps2lts will stop there; {advice}"
                )
            for term, values in interfaces.crossing(index, position):
                undefined = [v for v in values if v is not None and not is_value(v)]
                if undefined and signature_of(made.process.data).is_free(term.sort):
                    yield (
                        f"{where} sends the undefined value {show_term(undefined[0])} for "
                        f"{show_term(term)}; combine matches it, but lps2lts may stop on the "
                        f"composition's text; {advice}"
                    )
    native = run.confirming is not None or run.learning.engines[0].name == run.engine.name
    for k, engine in learner.engines.items():
        doubtful = any(UNDEFINED in label for label in interfaces.spaces[k].labels)
        respelt = any(
            (p,) in interfaces.ranges.groups and _may_respell(p, made) for p in made.partition[k]
        )
        if native and engine != run.engine.name and not doubtful and not respelt:
            yield f"lps2lts rejects component {k + 1} alone; {advice}"


def _capped(warnings: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(warnings))
    for warning in distinct[_MOST_WARNINGS:]:
        _log.debug("%s", warning)
    more = len(distinct) - _MOST_WARNINGS
    return distinct[:_MOST_WARNINGS] + [f"and {more} more like these; -v lists them"] * (more > 0)
