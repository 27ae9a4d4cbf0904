"""Answering questions about a process: here, or each group of them on a worker of a cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.check.deciding import Inquiry
from mcrl2_cleave.check.evidence import Dossier
from mcrl2_cleave.check.plan import plans_for
from mcrl2_cleave.check.properties import Question, posed
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.runner import scratch_folder
from mcrl2_cleave.engines.toolset.solving import Solver
from mcrl2_cleave.errors import CleaveError, InputError, ToolError
from mcrl2_cleave.formats.files import whole_file
from mcrl2_cleave.jobs.invariants import reduce_with_invariants
from mcrl2_cleave.jobs.resources import Resources, Workbench, workbench
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.prepare.observer import Observer
from mcrl2_cleave.reduce.prepare.subject import Subject

# Workers stop this early, so that the verdicts which they do have arrive within the time limit.
_SHARE_OF_TIME_FOR_WORKERS = 0.9

Note = Callable[[Verdict], None]


class Case(NamedTuple):
    process: LinearProcess
    cut: Cut
    resources: Resources
    folder: Path | None
    """Where the evidence goes."""


def answer(case: Case, questions: Sequence[Question], bench: Workbench, note: Note) -> None:
    """Gives `note` one verdict for each question, first those that have a mistake in them."""
    process, cut, resources, folder = case
    run = bench.run
    solver = bench.toolset and Solver(bench.toolset, resources.rewriter, resources.qlimit)
    properties = []
    for question in questions:
        try:
            properties.append(posed(question, process, solver, run.watch.pulse))
        except (InputError, ToolError) as error:
            note(Verdict(name=question.name, error=str(error)))
    plans = plans_for(properties, evaluating=run.builtin is not None)
    named = {question.name: question for question in questions}
    groups: dict[Hashable, list[Question]] = {}
    for plan in plans:
        groups.setdefault(plan.key, []).append(named[plan.property.name])
    # Workers share no disk with this machine.
    self_contained = not (resources.plugins or resources.work_dir or cut.invariant)
    if run.remote and self_contained and len(groups) > 1:
        _farm_out(case, list(groups.values()), bench, note)
        return
    run.watch.advice = "ask for fewer actions, or with a formula that needs a coarser equivalence"
    subject = Subject(process, cut, run, bench.registry)

    def reducer(observer: Observer, goal: Goal) -> Reduction:
        return reduce_with_invariants(subject.observed_by(observer), goal)

    dossier = Dossier(process, run, solver, folder)
    Inquiry(process, reducer, solver, dossier, run, note).decide(plans, resources.timeout)


def _farm_out(case: Case, groups: Sequence[list[Question]], bench: Workbench, note: Note) -> None:
    watch, timeout = bench.run.watch, case.resources.timeout
    until = timeout and time.time() + (timeout - watch.seconds) * _SHARE_OF_TIME_FOR_WORKERS
    alone = replace(case.resources, scheduler=None, progress=None, max_memory=None, jobs=1)
    jobs = [(case._replace(resources=alone), group, bench.toolset, until) for group in groups]
    try:
        watch.stage("checking on the cluster")
        results = bench.run.executor.map(_on_worker, jobs, watch.pulse)
    except CleaveError as error:
        results = [[(Verdict(name=q.name, error=str(error)), b"") for q in g] for g in groups]
    for verdict, evidence in (pair for result in results for pair in result):
        if verdict.evidence is not None and case.folder is not None:
            with whole_file(path := case.folder / verdict.evidence) as stream:
                stream.write(evidence)
            verdict = replace(verdict, evidence=str(path))
        note(verdict)


def _on_worker(
    case: Case, group: list[Question], toolset: Toolset | None, until: float | None, pulse: Pulse
) -> list[tuple[Verdict, bytes]]:
    """Each verdict, with the bare name and the contents of its evidence."""
    resources = replace(
        case.resources,
        mcrl2_path=toolset and toolset.folder,
        timeout=until and max(0.0, round(until - time.time(), 1)),
        progress=lambda progress: pulse(progress.states, progress.transitions),
    )
    verdicts: list[Verdict] = []
    with scratch_folder() as folder, workbench(resources) as bench:
        here = case._replace(resources=resources, folder=case.folder and folder)
        answer(here, group, bench, verdicts.append)
        return [_packed(verdict) for verdict in verdicts]


def _packed(verdict: Verdict) -> tuple[Verdict, bytes]:
    if verdict.evidence is None:
        return verdict, b""
    file = Path(verdict.evidence)
    return replace(verdict, evidence=file.name), file.read_bytes()
