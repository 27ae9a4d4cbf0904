"""The `reduce` job."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from mcrl2_cleave.engines.toolset.equivalences import AnyEquivalence, TargetEquivalence, modulo_of
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.kinds import identified
from mcrl2_cleave.jobs.invariants import reduce_with_invariants
from mcrl2_cleave.jobs.loading import (
    Source,
    files_of,
    load_process,
    name_of,
    opened,
    specification_of,
)
from mcrl2_cleave.jobs.minimisation import minimise_given, read_given
from mcrl2_cleave.jobs.resources import Resources, StrPath, job_setup
from mcrl2_cleave.jobs.saving import Format, Output, Target
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lps.terms import Binder
from mcrl2_cleave.lps.traversal import subterms
from mcrl2_cleave.reduce.authority.verifying import agree, second_opinion
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.prepare.model import PreparedModel, prepare
from mcrl2_cleave.reduce.prepare.observer import hiding
from mcrl2_cleave.reduce.report import ReductionReport, size_of
from mcrl2_cleave.reduce.run import Run

_log = logging.getLogger(__name__)


def reduce_process(
    source: Source,
    output: Target | None = None,
    *,
    cut: Cut | None = None,
    resources: Resources | None = None,
    equivalence: AnyEquivalence = "bisim",
    tau: Sequence[str] = (),
    keep: Sequence[str] | None = None,
    final_minimise: bool = True,
    fallback: bool = True,
    verify: bool = False,
    format: Format | None = None,
    lps: StrPath | None = None,
) -> ReductionReport:
    """Compute the minimal state space of a process, .lts or .aut; write it if `output` is given.

    `tau` names actions to hide first, and `keep` the only ones to leave visible. Without
    `fallback`, the result is composed of at least two components or the job fails. If `verify`
    finds a difference, nothing is written and the report says so. `format` overrules the output's
    extension, and `lps` has the declarations for making an .lts of an .aut.
    """
    cut = cut or Cut()
    if cut.whole and not (cut.automatic and fallback):
        raise InputError("the whole process cannot be asked for together with a cut")
    source, resources = specification_of(source, resources)
    with job_setup(resources) as setup, opened(source) as raw:
        run, modulo = setup.run, modulo_of(equivalence, setup.toolset)
        run.watch.stage(f"reading {name_of(source)}")
        stream, kind = identified(raw, name_of(source))
        place, inputs = None, files_of(source, cut.invariant, lps)
        if output is not None:
            default, pulse = "aut" if kind == "aut" else "lts", run.watch.pulse
            place = Output(output, inputs, default, format, setup.toolset, pulse)
        if kind != "process":
            if not (cut.automatic and fallback) or cut.shared or cut.invariant is not None:
                raise InputError(f"{name_of(source)} is a state space, which has nothing to cut")
            if place is not None and kind == "aut" and lps is not None:
                place.take_declarations(Path(lps))
            given = read_given(stream, kind, place, tau, keep, run.watch.pulse)
            return minimise_given(given, modulo, run, minimise=final_minimise, verify=verify)
        process = load_process(stream, setup)
        _log.info("engine: %s", run.engine.name)
        observer = hiding([label.name for label in process.action_labels], tau, keep)
        prepared = prepare(process, cut, run, setup.registry).observed_by(observer)
        sink = partial(place.writer, process.data, process.action_labels) if place else None
        needed_here = verify or (final_minimise and modulo.tools is not None)
        goal = Goal(modulo.own, final_minimise, fallback, needed_here, sink, last=True)
        return _reduce(prepared, goal, modulo, place, verify)


def _reduce(
    prepared: PreparedModel,
    goal: Goal,
    modulo: TargetEquivalence,
    place: Output | None,
    verify: bool,
) -> ReductionReport:
    process, run = prepared.original, prepared.run
    reduction, verified = reduce_with_invariants(prepared, goal), None
    if (space := reduction.space) is not None:
        if goal.final_minimise and modulo.tools is not None:
            run.watch.stage(f"minimising modulo {modulo.name}")
            space = space._replace(lts=modulo.finished(space.lts, run.watch.pulse))
            reduction = reduction._replace(space=space, result=size_of(space.lts))
        if verify:
            judge = run._replace(verifier=modulo.tools or run.verifier)
            verified = agree(space, second_opinion(reduction, run), modulo.for_tools, judge)
        _warn_of_quantifiers(space.labels)
        if place is not None and verified is not False:
            run.watch.stage("writing the result")
            place.write(space, process.data, process.action_labels, run.watch.pulse)
    elif (sharded := reduction.sharded) is not None:
        _warn_of_quantifiers(sharded.labels)
        if place is not None:
            run.watch.stage("writing the result")
            with place.writer(process.data, process.action_labels, sharded.labels) as writer:
                sharded.lts.export(writer.add_rows, run.watch.pulse)
                writer.finish(sharded.lts.states)
    return _report(reduction, modulo.name, goal.final_minimise, verified, run)


def _warn_of_quantifiers(labels: Sequence[MultiAction]) -> None:
    arguments = [term for label in labels for action in label for term in action.arguments]
    closed = (term for term in subterms(*arguments) if isinstance(term, Binder) and not term.free)
    if any(term.kind in ("forall", "exists") for term in closed):
        _log.warning("some labels hold a quantifier that lps2lts left unevaluated; raise --qlimit")


def _report(
    reduction: Reduction, equivalence: str, minimised: bool, verified: bool | None, run: Run
) -> ReductionReport:
    prepared, unfolding = reduction.prepared, reduction.prepared.form.unfolding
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
        parameters=tuple(parameter.name for parameter in prepared.form.process.parameters),
        summands=prepared.matrix(),
        explorer=reduction.explorer,
        checked_states=reduction.checked_states,
        minimiser=run.minimiser.name if minimised or reduction.components else None,
        unfolded=tuple(parameter.name for parameter in unfolding.shapes) if unfolding else (),
    )
