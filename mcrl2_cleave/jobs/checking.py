"""The `check` job."""

from __future__ import annotations

import logging
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from mcrl2_cleave.check.evidence.files import EvidenceFolder, file_stem
from mcrl2_cleave.check.properties import Question, action_question, deadlock_question
from mcrl2_cleave.check.report import CheckReport, Verdict
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text import syntax
from mcrl2_cleave.jobs.answering import Case, answer
from mcrl2_cleave.jobs.loading import Source, files_of, load_process, load_text
from mcrl2_cleave.jobs.resources import Resources, StrPath, workbench
from mcrl2_cleave.reduce.cut import Cut

_log = logging.getLogger(__name__)


def check_process(
    source: Source,
    formulas: StrPath | Sequence[StrPath] = (),
    *,
    deadlock: bool = False,
    actions: Sequence[str] = (),
    evidence: StrPath | None = None,
    cut: Cut | None = None,
    resources: Resources | None = None,
    announce: Callable[[Verdict], None] | None = None,
    interim: Callable[[CheckReport], None] | None = None,
) -> CheckReport:
    """Decide properties of a linear process: .mcf files, or the ones in a folder.

    `deadlock` adds that there is none, and `actions` that none of these can happen. Traces and
    other evidence are written to the folder `evidence`. A property that cannot be decided gets a
    verdict with an `error`, and raises nothing.

    Evidence is sought only after the verdicts. `interim` gets a report whenever another verdict is
    known, in which the open ones have no `error`; `announce` gets each verdict with its evidence.
    """
    cut, resources = cut or Cut(), resources or Resources()
    actions = [actions] if isinstance(actions, str) else list(dict.fromkeys(actions))
    questions = [deadlock_question()] * deadlock + [action_question(actions)] * bool(actions)
    files = _named(formula_files(formulas), [question.name for question in questions])
    names = [*(question.name for question in questions), *files]
    if not names:
        raise InputError("there is nothing to check; give a formula, a deadlock or an action")
    if cut.whole and not cut.automatic:
        raise InputError("the whole process cannot be asked for together with a cut")
    verdicts: dict[str, Verdict] = {}
    folder = None if evidence is None else EvidenceFolder(Path(evidence))

    def report() -> CheckReport:
        listed = tuple(verdicts.get(name, Verdict(name=name)) for name in names)
        return CheckReport(run.engine.name, listed, round(run.watch.seconds, 3))

    def decided(verdict: Verdict) -> None:
        verdicts[verdict.name] = replace(verdict, seconds=round(verdict.seconds, 3))
        if interim is not None:
            interim(report())

    def complete(verdict: Verdict) -> None:
        verdicts[verdict.name] = replace(verdict, seconds=round(verdict.seconds, 3))
        if folder is not None:
            folder.remove_stale(verdict.name, verdict.evidence)
        if announce is not None:
            announce(verdicts[verdict.name])

    with workbench(resources) as bench:
        run, process = bench.run, load_process(source, bench)
        if folder is not None:
            folder.prepare(names, files_of(source, cut.invariant, *files.values()))
        _log.info("engine: %s", run.engine.name)
        for name, file in files.items():
            try:
                questions.append(Question(name, file=syntax.Source(str(file), load_text(file))))
            except InputError as error:
                decided(unread := Verdict(name=name, error=str(error)))
                complete(unread)
        case = Case(process, cut, resources, folder and folder.path)
        answer(case, questions, bench, complete, decided)
        return report()


def formula_files(places: StrPath | Sequence[StrPath]) -> list[Path]:
    """The files that are named, and the .mcf files in the folders that are; each once."""
    found: dict[str, Path] = {}
    for place in map(Path, [places] if isinstance(places, str | os.PathLike) else places):
        files = [place]
        if place.is_dir():
            inside = (path for path in sorted(place.iterdir()) if not path.name.startswith("."))
            files = [path for path in inside if path.suffix.lower() == ".mcf"]
            if not files:
                raise InputError(f"the folder {place} has no .mcf files")
        for file in files:
            found.setdefault(os.path.abspath(file), file)
    return list(found.values())


def _named(files: Sequence[Path], taken: Sequence[str]) -> dict[str, Path]:
    """A formula goes by its file's name, or by its path where that would not tell it apart."""
    stems = [file.stem if file.suffix.lower() == ".mcf" else file.name for file in files]
    uses = Counter(file_stem(name).lower() for name in (*taken, *stems))
    return {
        stem if uses[file_stem(stem).lower()] == 1 else str(file): file
        for stem, file in zip(stems, files, strict=True)
    }
