"""The `reduce` job."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import partial

from mcrl2_cleave.errors import InputError, unknown
from mcrl2_cleave.jobs.invariants import reduce_with_invariants
from mcrl2_cleave.jobs.loading import Source, files_of, load_process
from mcrl2_cleave.jobs.resources import Resources, workbench
from mcrl2_cleave.jobs.saving import Output, Target
from mcrl2_cleave.lps.terms import Binder
from mcrl2_cleave.lps.traversal import subterms
from mcrl2_cleave.lts.equivalence import EQUIVALENCES, Equivalence
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.observer import hiding
from mcrl2_cleave.reduce.report import ReductionReport
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.subject import Subject
from mcrl2_cleave.reduce.verifying import agree, second_opinion

_log = logging.getLogger(__name__)


def reduce_process(
    source: Source,
    output: Target | None = None,
    *,
    cut: Cut | None = None,
    resources: Resources | None = None,
    equivalence: Equivalence = "bisim",
    tau: Sequence[str] = (),
    keep: Sequence[str] | None = None,
    final_minimise: bool = True,
    fallback: bool = True,
    verify: bool = False,
) -> ReductionReport:
    """Compute the minimal state space of a linear process, and write it if `output` is given.

    `tau` names actions to hide first, and `keep` the only ones to leave visible. Without
    `fallback`, the result is composed of at least two components or the job fails. If `verify`
    finds a difference, nothing is written and the report says so.
    """
    cut = cut or Cut()
    if equivalence not in EQUIVALENCES:
        raise unknown("equivalence", equivalence, EQUIVALENCES)
    if cut.whole and not (cut.automatic and fallback):
        raise InputError("the whole process cannot be asked for together with a cut")
    place = None if output is None else Output(output, files_of(source, cut.invariant))
    with workbench(resources or Resources()) as bench:
        run = bench.run
        process = load_process(source, bench)
        _log.info("engine: %s", run.engine.name)
        observer = hiding([label.name for label in process.action_labels], tau, keep)
        subject = Subject(process, cut, run, bench.registry).observed_by(observer)
        sink = partial(place.writer, process.data, process.action_labels) if place else None
        goal = Goal(equivalence, final_minimise, fallback, verify, sink, last=True)
        reduction, verified = reduce_with_invariants(subject, goal), None
        if verify and reduction.space is not None:
            verified = agree(reduction.space, second_opinion(reduction, run), equivalence, run)
        if reduction.space is not None:
            _warn_of_quantifiers(reduction.space)
            if place is not None and verified is not False:
                run.watch.stage("writing the result")
                place.write(reduction.space, process.data, process.action_labels, run.watch.pulse)
        return _report(reduction, equivalence, final_minimise, verified, run)


def _warn_of_quantifiers(space: StateSpace) -> None:
    arguments = [term for label in space.labels for action in label for term in action.arguments]
    closed = (term for term in subterms(*arguments) if isinstance(term, Binder) and not term.free)
    if any(term.kind in ("forall", "exists") for term in closed):
        _log.warning("some labels hold a quantifier that lps2lts left unevaluated; raise --qlimit")


def _report(
    reduction: Reduction, equivalence: str, minimised: bool, verified: bool | None, run: Run
) -> ReductionReport:
    subject, unfolding = reduction.subject, reduction.subject.form.unfolding
    built = [reduction.product.states, *(group.product.states for group in reduction.groups)]
    return ReductionReport(
        engine=run.engine.name,
        equivalence=equivalence,
        strategy="cleave" if reduction.components else "monolithic",
        heuristic=reduction.heuristic,
        reason=reduction.reason,
        components=reduction.components,
        groups=reduction.groups,
        product=reduction.product,
        result=reduction.result,
        peak_states=max(built + [component.states for component in reduction.components]),
        verified=verified,
        seconds=round(run.watch.seconds, 3),
        parameters=tuple(parameter.name for parameter in subject.form.process.parameters),
        summands=subject.matrix(),
        explorer=reduction.explorer,
        checked_states=reduction.checked_states,
        minimiser=run.minimiser.name if minimised or reduction.components else None,
        unfolded=tuple(parameter.name for parameter in unfolding.shapes) if unfolding else (),
    )
