"""The `compare` job."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

from mcrl2_cleave.compare.relations import BehaviouralRelation, relation_of
from mcrl2_cleave.compare.report import ComparisonReport
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.errors import InputError, ToolError
from mcrl2_cleave.jobs.comparison_evidence import EvidenceFiles, Explainer
from mcrl2_cleave.jobs.loading import Source, files_of, name_of, specification_of
from mcrl2_cleave.jobs.models import load_model
from mcrl2_cleave.jobs.resources import JobSetup, Resources, StrPath, job_setup
from mcrl2_cleave.jobs.sides import (
    ReducedSides,
    Side,
    hidden_names,
    reduce_side,
    warn_of_declarations,
    with_shared_labels,
)
from mcrl2_cleave.lts.minimiser.minimise import equivalent
from mcrl2_cleave.reduce.cut import Cut

_log = logging.getLogger(__name__)


class ComparisonRequest(NamedTuple):
    """What is asked."""

    left: Side
    right: Side
    relation: BehaviouralRelation
    hidden: frozenset[str] = frozenset()


def compare_processes(
    left: Source,
    right: Source,
    *,
    equivalence: str | None = None,
    preorder: str | None = None,
    tau: Sequence[str] = (),
    keep: Sequence[str] | None = None,
    evidence: StrPath | None = None,
    cut: Cut | None = None,
    resources: Resources | None = None,
) -> ComparisonReport:
    """Whether two processes or state spaces are equivalent, or `left` is included in `right`.

    Give `equivalence` or `preorder`, by the name that ltscompare has for it. `tau` names actions
    to hide on both sides, and `keep` the only ones to leave visible. A trace and a formula that
    show a difference are written to the folder `evidence`. `cut` is for both sides.
    """
    relation, cut = relation_of(equivalence, preorder), cut or Cut()
    resources = resources or Resources()
    if cut.parameters or cut.shared or cut.invariant is not None:
        raise InputError("the two sides have parameters of their own, so the cut can name none")
    if cut.whole and not cut.automatic:
        raise InputError("the whole process cannot be asked for together with a cut")
    given = [specification_of(source, resources) for source in (left, right)]
    with job_setup(resources) as setup:
        require_tools(relation, setup)
        sides = [
            Side(name_of(source), load_model(source, setup._replace(lin_method=own.lin_method)))
            for source, own in given
        ]
        files = None
        if evidence is not None:
            files = EvidenceFiles(Path(evidence), "difference")
            files.prepare(files_of(*(source for source, _ in given)))
        _log.info("engine: %s", setup.run.engine.name)
        hidden = hidden_names(sides, tau, keep)
        warn_of_declarations(sides[0], sides[1], hidden)
        comparison = ComparisonRequest(sides[0], sides[1], relation, hidden)
        report = compare_sides(comparison, cut, resources, setup, files)
        return replace(report, seconds=round(setup.run.watch.seconds, 3))


def require_tools(relation: BehaviouralRelation, setup: JobSetup) -> None:
    if not relation.is_ours and setup.toolset is None:
        raise ToolError(
            f"comparing by {relation.name} takes ltscompare, and the mCRL2 tools were not found; "
            f"install them from https://www.mcrl2.org, give --mcrl2-path, or try "
            f"-e {relation.modulo}, which implies it"
        )


def compare_sides(
    comparison: ComparisonRequest,
    cut: Cut,
    resources: Resources,
    setup: JobSetup,
    files: EvidenceFiles | None,
) -> ComparisonReport:
    left, right, relation, hidden = comparison
    watch = setup.run.watch
    started = watch.seconds
    watch.advice = "hide more with --keep or --tau, compare by a relation that lets tau pass"
    left_space, left_report = reduce_side(left, hidden, relation.modulo, cut, setup)
    right_space, right_report = reduce_side(right, hidden, relation.modulo, cut, setup)
    reduced = with_shared_labels(left_space, right_space)
    del left_space, right_space
    watch.stage("comparing")
    holds, decided_by = _decide(reduced, relation, setup)
    report = ComparisonReport(
        engine=setup.run.engine.name,
        equivalence=None if relation.is_preorder else relation.name,
        preorder=relation.name if relation.is_preorder else None,
        holds=holds,
        modulo=relation.modulo,
        decided_by=decided_by,
        left=left_report,
        right=right_report,
        seconds=0.0,
    )
    if files is not None:
        files.remove()
    if not holds:
        _log.info("%s and %s differ; looking for the reason", left.name, right.name)
        explainer = Explainer((left, right), hidden, reduced, cut, resources, setup)
        explanation = explainer.explain(relation, watch.seconds - started, files)
        report = replace(report, explanation=explanation)
    return replace(report, seconds=round(watch.seconds - started, 3))


def _decide(
    reduced: ReducedSides, relation: BehaviouralRelation, setup: JobSetup
) -> tuple[bool, Literal["ltscompare", "builtin"]]:
    left, right, _ = reduced
    run, pulse = setup.run, setup.run.watch.pulse
    bisimilar = equivalent(left, right, relation.modulo, pulse, run.threads)
    if relation.is_ours and run.tools is None:
        return bisimilar, "builtin"
    assert setup.toolset is not None
    tools = ToolsetEngine(setup.toolset)
    if not (bisimilar or relation.is_ours):
        return tools.relates(left, right, relation.option, pulse), "ltscompare"
    # Bisimilarity implies the relation, which may take quadratic or exponential time to decide.
    if tools.compare(left, right, relation.modulo, pulse) != bisimilar:
        raise ToolError(
            f"ltscompare and the built-in minimiser disagree on {relation.modulo}; "
            "please report this with both models"
        )
    return bisimilar, "ltscompare"
