"""Answering questions about a model: here, or each group of them on a worker of a cluster."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.check.decision import Decision
from mcrl2_cleave.check.evidence.files import EvidenceFolder
from mcrl2_cleave.check.evidence.finder import EvidenceFinder
from mcrl2_cleave.check.evidence.queue import EvidenceQueue
from mcrl2_cleave.check.models import CheckedModel
from mcrl2_cleave.check.pbessolve import PbessolveJobs
from mcrl2_cleave.check.plan import ReductionPlan, plans_for
from mcrl2_cleave.check.properties import Question, posed
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.check.scheduler import PropertyScheduler
from mcrl2_cleave.check.undecided import UndecidedCauses
from mcrl2_cleave.check.vacuity import never_happening
from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.runner import scratch_folder
from mcrl2_cleave.engines.toolset.solving import ToolsetSolver
from mcrl2_cleave.errors import CleaveError, InputError, ToolError
from mcrl2_cleave.formats.files import whole_file
from mcrl2_cleave.jobs.invariants import reduce_with_invariants
from mcrl2_cleave.jobs.models import GivenModel
from mcrl2_cleave.jobs.resources import JobSetup, Resources, job_setup
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce.cut import Cut

_log = logging.getLogger(__name__)

# Workers stop this early, so that the verdicts which they do have arrive within the time limit.
_SHARE_OF_TIME_FOR_WORKERS = 0.9

Listener = Callable[[Verdict], None]


class CheckRequest(NamedTuple):
    model: GivenModel
    cut: Cut
    resources: Resources
    folder: Path | None
    """Where the evidence goes."""


def answer(
    request: CheckRequest,
    questions: Sequence[Question],
    setup: JobSetup,
    announce: Listener,
    decided: Listener = lambda verdict: None,
) -> None:
    """Each question gets one verdict, first those that have a mistake in them.

    `decided` hears of it as soon as it is known, and `announce` once it has its evidence.
    """
    run, resources = setup.run, request.resources
    solver = setup.toolset and ToolsetSolver(setup.toolset, resources.rewriter, resources.qlimit)
    properties = []
    for question in questions:
        try:
            properties.append(posed(question, request.model, solver, run.watch.pulse))
        except (InputError, ToolError) as error:
            decided(verdict := Verdict(name=question.name, error=str(error)))
            announce(verdict)
    plans = plans_for(properties, evaluating=run.builtin is not None)
    groups: dict[Hashable, list[Question]] = {}
    for plan in plans:
        groups.setdefault(plan.key, []).append(plan.property.question)
    # Workers share no disk with this machine.
    self_contained = not (resources.plugins or resources.work_dir or request.cut.invariant)
    if (
        run.remote
        and self_contained
        and len(groups) > 1
        and isinstance(request.model, LinearProcess)
    ):
        for verdict in _from_workers(request, list(groups.values()), setup):
            decided(verdict)
            announce(verdict)
    else:
        _answer_here(request, plans, solver, setup, announce, decided)


def _answer_here(
    request: CheckRequest,
    plans: Sequence[ReductionPlan],
    solver: ToolsetSolver | None,
    setup: JobSetup,
    announce: Listener,
    decided: Listener,
) -> None:
    run, timeout = setup.run, request.resources.timeout
    run.watch.advice = "ask for fewer actions, or with a formula that needs a coarser equivalence"
    model = CheckedModel(request.model, request.cut, run, setup.registry, reduce_with_invariants)
    folder = None if request.folder is None else EvidenceFolder(request.folder)
    finder = EvidenceFinder(model, solver, run, folder)
    evidence = EvidenceQueue(finder, run.watch, announce, writes_files=folder is not None)
    causes = UndecidedCauses(run.watch, timeout, has_toolset=solver is not None)
    waiting = set(plans)

    def conclude(decision: Decision) -> None:
        question = decision.plan.property.question
        never: tuple[str, ...] = ()
        if question.file and question.warns and decision.verdict.holds is not None:
            never = never_happening(decision.plan, request.model, decision.reduced)
        formula = question.file and question.file.text
        decision.verdict = replace(decision.verdict, formula=formula, never_happens=never)
        decided(decision.verdict)
        _warn_of_vacuity(decision.verdict)
        waiting.remove(decision.plan)
        evidence.add(decision, is_last=not waiting)

    scheduler = PropertyScheduler(model, PbessolveJobs(model, solver, run), run, causes, conclude)
    if postponed := scheduler.first_round(plans, timeout):
        evidence.serve(others_wait=True)
        scheduler.last_round(postponed)
    causes.advise()
    evidence.serve(others_wait=False)


def _warn_of_vacuity(verdict: Verdict) -> None:
    if not (actions := verdict.never_happens):
        return
    shown = ", ".join(f"`{action}`" for action in actions[:3])
    more = f" and {len(actions) - 3} more" if len(actions) > 3 else ""
    verb = "never happens" if len(actions) == 1 else "never happen"
    warning = f"{shown}{more} {verb}, so the verdict may mean less than it seems to"
    _log.warning("%s: %s", verdict.name, warning)


def _from_workers(
    request: CheckRequest, groups: Sequence[list[Question]], setup: JobSetup
) -> list[Verdict]:
    watch, timeout = setup.run.watch, request.resources.timeout
    until = timeout and time.time() + (timeout - watch.seconds) * _SHARE_OF_TIME_FOR_WORKERS
    alone = replace(request.resources, scheduler=None, progress=None, max_memory=None, jobs=1)
    jobs = [(request._replace(resources=alone), group, setup.toolset, until) for group in groups]
    try:
        watch.stage("checking on the cluster")
        results = setup.run.executor.map(_on_worker, jobs, watch.pulse)
    except CleaveError as error:
        results = [[(Verdict(name=q.name, error=str(error)), b"") for q in g] for g in groups]
    verdicts = []
    for verdict, evidence in (pair for result in results for pair in result):
        _warn_of_vacuity(verdict)
        if verdict.evidence is not None and request.folder is not None:
            with whole_file(path := request.folder / verdict.evidence) as stream:
                stream.write(evidence)
            verdict = replace(verdict, evidence=str(path))
        verdicts.append(verdict)
    return verdicts


def _on_worker(
    request: CheckRequest,
    group: list[Question],
    toolset: Toolset | None,
    until: float | None,
    pulse: Pulse,
) -> list[tuple[Verdict, bytes]]:
    """Each verdict, with the bare name and the contents of its evidence."""
    resources = replace(
        request.resources,
        mcrl2_path=toolset and toolset.folder,
        timeout=until and max(0.0, round(until - time.time(), 1)),
        progress=lambda progress: pulse(progress.states, progress.transitions),
    )
    verdicts: list[Verdict] = []
    with scratch_folder() as folder, job_setup(resources) as setup:
        here = request._replace(resources=resources, folder=request.folder and folder)
        answer(here, group, setup, verdicts.append)
        return [_packed(verdict) for verdict in verdicts]


def _packed(verdict: Verdict) -> tuple[Verdict, bytes]:
    if verdict.evidence is None:
        return verdict, b""
    file = Path(verdict.evidence)
    return replace(verdict, evidence=file.name), file.read_bytes()
