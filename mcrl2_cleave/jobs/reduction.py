"""The `reduce` job."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import partial
from itertools import islice

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.errors import PluginError, blamed, unknown
from mcrl2_cleave.jobs.loading import Source, files_of, load_invariant, load_process
from mcrl2_cleave.jobs.resources import Resources, workbench
from mcrl2_cleave.jobs.saving import Output, Target
from mcrl2_cleave.lps.operators import conjunction
from mcrl2_cleave.lps.terms import Binder, Term
from mcrl2_cleave.lps.traversal import subterms
from mcrl2_cleave.lts.equivalence import EQUIVALENCES, Equivalence
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.bound.invariants import BrokenInvariantError, checked_samples
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.pipeline import Goal, Reduction, reduce_subject
from mcrl2_cleave.reduce.report import ReductionReport
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.subject import Subject
from mcrl2_cleave.reduce.verifying import agree
from mcrl2_cleave.reduce.whole import Whole, hidden

_log = logging.getLogger(__name__)

# Escapes check what the components use of an invariant. These samples look at the rest.
_INVARIANT_SAMPLES = 3


def reduce_process(
    source: Source,
    output: Target | None = None,
    *,
    cut: Cut | None = None,
    resources: Resources | None = None,
    equivalence: Equivalence = "bisim",
    tau: Sequence[str] = (),
    final_minimise: bool = True,
    fallback: bool = True,
    verify: bool = False,
) -> ReductionReport:
    """Compute the minimal state space of a linear process, and write it if `output` is given.

    `tau` names actions to hide first. Without `fallback`, the result is composed of at least two
    components or the job fails. If `verify` finds a difference, nothing is written and the
    report says so.
    """
    cut = cut or Cut()
    if equivalence not in EQUIVALENCES:
        raise unknown("equivalence", equivalence, EQUIVALENCES)
    place = None if output is None else Output(output, files_of(source, cut.invariant))
    with workbench(resources or Resources()) as bench:
        run = bench.run
        process = load_process(source, bench)
        _log.info("engine: %s", run.engine.name)
        subject = Subject(process, cut, run, bench.registry, tau)
        sink = partial(place.writer, process.data, process.action_labels) if place else None
        goal = Goal(equivalence, final_minimise, fallback, verify, sink)
        with Whole(process, run.engine, run.watch) as whole:
            reduction = _reduce(subject, goal, run, whole)
            verified = None
            if verify and reduction.space is not None:
                run.watch.stage("exploring the whole process to verify")
                verified = agree(reduction.space, hidden(whole.space(), tau), equivalence, run)
        if reduction.space is not None:
            _warn_of_quantifiers(reduction.space)
            if place is not None and verified is not False:
                run.watch.stage("writing the result")
                place.write(reduction.space, process.data, process.action_labels, run.watch.pulse)
        return _report(reduction, subject, equivalence, verified, run)


def _reduce(subject: Subject, goal: Goal, run: Run, whole: Whole) -> Reduction:
    cut = subject.cut
    own = [] if cut.invariant is None else [_users_invariant(subject, run)]
    if offered := _plugins_invariants(subject, run):
        subject.invariant = Invariant(conjunction([*own, *offered.values()]), cut.use_next_state)
        try:
            return reduce_subject(subject, goal, run, whole)
        except BrokenInvariantError as error:
            providers = " or ".join(offered)
            subject.registry.report(PluginError(f"plugin {providers} may be wrong: {error}"))
    subject.invariant = Invariant(conjunction(own), cut.use_next_state)
    return reduce_subject(subject, goal, run, whole)


def _users_invariant(subject: Subject, run: Run) -> Term:
    assert subject.cut.invariant is not None
    invariant = load_invariant(subject.cut.invariant, subject.original)
    *_, census = islice(checked_samples(subject.process, invariant, run), _INVARIANT_SAMPLES)
    if not census.complete:
        _log.warning(
            "the invariant holds in %s sampled states; beyond those, only the parts that each "
            "component uses are checked, and the result does not depend on the rest",
            f"{census.sample.states:,}",
        )
    return invariant


def _plugins_invariants(subject: Subject, run: Run) -> dict[str, Term]:
    offered: dict[str, Term] = {}
    for text, provider in subject.registry.invariants(lambda: subject.proposer.view):
        from mcrl2_cleave.formats.text.reader import read_invariant

        try:
            with blamed(f"plugin {provider}"):
                invariant = read_invariant(text, "its invariant", subject.process)
                next(checked_samples(subject.process, invariant, run))
        except PluginError as error:
            subject.registry.report(error)
        else:
            offered[provider] = conjunction([*filter(None, [offered.get(provider)]), invariant])
    return offered


def _warn_of_quantifiers(space: StateSpace) -> None:
    arguments = [term for label in space.labels for action in label for term in action.arguments]
    closed = (term for term in subterms(*arguments) if isinstance(term, Binder) and not term.free)
    if any(term.kind in ("forall", "exists") for term in closed):
        _log.warning("some labels hold a quantifier that lps2lts left unevaluated; raise --qlimit")


def _report(
    reduction: Reduction, subject: Subject, equivalence: str, verified: bool | None, run: Run
) -> ReductionReport:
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
        parameters=tuple(parameter.name for parameter in subject.original.parameters),
        summands=subject.matrix(),
    )
