"""The `check` job."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from mcrl2_cleave.check.evidence.files import EvidenceFolder
from mcrl2_cleave.check.properties import Question, action_question, deadlock_question
from mcrl2_cleave.check.report import CheckReport, Verdict
from mcrl2_cleave.compare.alphabet import name_of_action
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text import syntax
from mcrl2_cleave.jobs.check_dispatch import CheckRequest, answer
from mcrl2_cleave.jobs.equivalence_properties import EquivalenceProperties, evidence_files
from mcrl2_cleave.jobs.loading import Source, files_of, load_text, name_of, specification_of
from mcrl2_cleave.jobs.models import (
    AutFile,
    GivenModel,
    as_multi_actions,
    load_model,
    with_declarations,
)
from mcrl2_cleave.jobs.property_files import (
    is_equivalence_property,
    named_properties,
    property_files,
)
from mcrl2_cleave.jobs.resources import JobSetup, Resources, StrPath, job_setup
from mcrl2_cleave.lps.specification import ActionLabel, LinearProcess
from mcrl2_cleave.reduce.cut import Cut

_log = logging.getLogger(__name__)


def check_process(
    source: Source,
    formulas: Source | Sequence[Source] = (),
    *,
    deadlock: bool = False,
    actions: Sequence[str] = (),
    evidence: StrPath | None = None,
    cut: Cut | None = None,
    resources: Resources | None = None,
    announce: Callable[[Verdict], None] | None = None,
    interim: Callable[[CheckReport], None] | None = None,
    lps: StrPath | None = None,
) -> CheckReport:
    """Decide properties of a process or a state space: .mcf files, or the ones in a folder.

    An mcrl2ide project brings its own properties too. `deadlock` adds that there is none, and
    `actions` that none of these can happen. `lps` has the declarations for an .aut. Traces and
    other evidence are written to the folder `evidence`. A property that cannot be decided gets a
    verdict with an `error`, and raises nothing.

    Evidence is sought only after the verdicts. `interim` gets a report whenever another verdict is
    known, in which the open ones have no `error`; `announce` gets each verdict with its evidence.
    """
    cut = cut or Cut()
    actions = [actions] if isinstance(actions, str) else list(dict.fromkeys(actions))
    questions = [deadlock_question()] * deadlock + [action_question(actions)] * bool(actions)
    own_names = [question.name for question in questions]
    files = named_properties(property_files(source, formulas), own_names)
    equ_files = {name: file for name, file in files.items() if is_equivalence_property(file)}
    mcf_files = {name: file for name, file in files.items() if name not in equ_files}
    names = [*own_names, *files]
    if not names:
        raise InputError("there is nothing to check; give a formula, a deadlock or an action")
    if cut.whole and not cut.automatic:
        raise InputError("the whole process cannot be asked for together with a cut")
    source, resources = specification_of(source, resources)
    inputs = files_of(source, lps, cut.invariant, *files.values())
    folder = None if evidence is None else EvidenceFolder(Path(evidence))
    with job_setup(resources) as setup:
        verdicts = _Verdicts(names, setup, folder, announce, interim)
        place, model = None if folder is None else folder.path, None
        comparisons = EquivalenceProperties(source, cut, resources, setup, place)
        try:
            model = _load(source, lps, cut, setup) if questions or mcf_files else None
        except InputError as error:
            # Equivalence properties have initial processes of their own.
            if not equ_files:
                raise
            for name in (*own_names, *mcf_files):
                verdicts.at_once(Verdict(name=name, error=str(error)))
        if folder is not None:
            folder.prepare(names, inputs)
            for name in equ_files:
                evidence_files(folder.path, name).prepare(inputs)
        _log.info("engine: %s", setup.run.engine.name)
        questions += [] if model is None else _read(mcf_files, verdicts)
        postponed = comparisons.first_round(equ_files, verdicts.at_once, len(names))
        if isinstance(model, AutFile):
            _answer_on_text(CheckRequest(model, cut, resources, place), questions, setup, verdicts)
        elif model is not None:
            case = CheckRequest(model, cut, resources, place)
            answer(case, questions, setup, verdicts.complete, verdicts.decided)
        comparisons.last_round(postponed, verdicts.at_once)
        return verdicts.report()


class _Verdicts:
    """The verdicts so far, and the callers who listen for them."""

    def __init__(
        self,
        names: Sequence[str],
        setup: JobSetup,
        folder: EvidenceFolder | None,
        announce: Callable[[Verdict], None] | None,
        interim: Callable[[CheckReport], None] | None,
    ) -> None:
        self._by_name = {name: Verdict(name=name) for name in names}
        self._run, self._folder = setup.run, folder
        self._announce, self._interim = announce, interim

    def report(self) -> CheckReport:
        seconds = round(self._run.watch.seconds, 3)
        return CheckReport(self._run.engine.name, tuple(self._by_name.values()), seconds)

    def decided(self, verdict: Verdict) -> None:
        self._keep(verdict)
        if self._interim is not None:
            self._interim(self.report())

    def complete(self, verdict: Verdict) -> None:
        self._keep(verdict)
        # A comparison has files of other kinds, and looks after them itself.
        if self._folder is not None and verdict.comparison is None:
            self._folder.remove_stale(verdict.name, verdict.evidence)
        if self._announce is not None:
            self._announce(self._by_name[verdict.name])

    def at_once(self, verdict: Verdict) -> None:
        self.decided(verdict)
        self.complete(verdict)

    def _keep(self, verdict: Verdict) -> None:
        self._by_name[verdict.name] = replace(verdict, seconds=round(verdict.seconds, 3))


def _load(source: Source, lps: StrPath | None, cut: Cut, setup: JobSetup) -> GivenModel:
    model, name = load_model(source, setup), name_of(source)
    cutting = not cut.automatic or cut.shared or cut.invariant is not None
    if cutting and not isinstance(model, LinearProcess):
        raise InputError(f"{name} is a state space, which has nothing to cut")
    if isinstance(model, AutFile):
        model = as_multi_actions(model, name)
        return model if lps is None else with_declarations(model, name, lps, setup)
    if lps is not None:
        _log.warning("%s has declarations of its own, so --lps is not used", name)
    return model


def _read(files: Mapping[str, Source], verdicts: _Verdicts) -> list[Question]:
    questions = []
    for name, file in files.items():
        try:
            questions.append(Question(name, file=syntax.SourceText(name_of(file), load_text(file))))
        except InputError as error:
            verdicts.at_once(Verdict(name=name, error=str(error)))
    return questions


def _answer_on_text(
    case: CheckRequest, questions: Sequence[Question], setup: JobSetup, verdicts: _Verdicts
) -> None:
    """For an .aut without declarations, in which an action's name includes its arguments."""
    declared, asked = list(case.model.action_labels), []
    for question in questions:
        texts: list[str] = []
        for name in question.actions:
            own = [a.name for a in declared if name_of_action(a.name).rstrip() == name]
            if not own and name != "tau":
                _log.warning("no label has the action %s", name)
                declared.append(ActionLabel(name))
            texts += own or [name]
        asked.append(question._replace(actions=tuple(texts)))
    case = case._replace(model=case.model._replace(action_labels=tuple(declared)))
    answer(case, asked, setup, verdicts.complete, verdicts.decided)
    if any("declar" in (verdict.error or "") for verdict in verdicts.report().verdicts):
        _log.warning("an .aut declares nothing; give --lps the process that it comes from")
