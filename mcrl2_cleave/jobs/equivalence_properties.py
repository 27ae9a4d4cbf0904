"""Deciding the .equ files of an mcrl2ide project, each of which compares two processes."""

from __future__ import annotations

import io
import logging
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from pathlib import Path

from mcrl2_cleave.check.evidence.files import file_stem
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.compare.relations import relation_of
from mcrl2_cleave.compare.report import ComparisonReport
from mcrl2_cleave.errors import CleaveError, InputError
from mcrl2_cleave.formats.projects import read_equivalence_property, with_init
from mcrl2_cleave.jobs.check_dispatch import Listener
from mcrl2_cleave.jobs.comparison import ComparisonRequest, compare_sides, require_tools
from mcrl2_cleave.jobs.comparison_evidence import EvidenceFiles
from mcrl2_cleave.jobs.loading import Source, load_process, load_text, name_of
from mcrl2_cleave.jobs.resources import JobSetup, Resources
from mcrl2_cleave.jobs.sides import Side
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.watch import OutOfTimeError

_log = logging.getLogger(__name__)

_SECONDS_AT_FIRST = 60.0


def evidence_files(folder: Path, name: str) -> EvidenceFiles:
    return EvidenceFiles(folder, file_stem(name))


class EquivalenceProperties:
    """Each gets one verdict, whatever goes wrong with it."""

    def __init__(
        self,
        specification: Source,
        cut: Cut,
        resources: Resources,
        setup: JobSetup,
        folder: Path | None,
    ) -> None:
        self._specification, self._folder = specification, folder
        # Names of parameters are those of the specification's own initial process.
        self._cut = Cut(partition=cut.partition, unfold=cut.unfold, whole=cut.whole)
        self._resources, self._setup = resources, setup

    def first_round(
        self, files: Mapping[str, Path], announce: Listener, properties: int
    ) -> dict[str, Path]:
        """Returns those that take over their share of time, among so many properties in all."""
        timeout = self._resources.timeout or inf
        time_limit = inf if properties == 1 else min(_SECONDS_AT_FIRST, timeout / (properties + 1))
        return self._decide(files, announce, time_limit)

    def last_round(self, files: Mapping[str, Path], announce: Listener) -> None:
        self._decide(files, announce, inf)

    def _decide(
        self, files: Mapping[str, Path], announce: Listener, time_limit: float
    ) -> dict[str, Path]:
        watch, postponed = self._setup.run.watch, {}
        for name, file in files.items():
            started = watch.seconds
            try:
                with watch.within(time_limit):
                    report = self._compare(name, file)
                verdict = Verdict(name=name, holds=report.holds, comparison=report)
            except OutOfTimeError:
                _log.info("%s takes long, so the others go first", name)
                postponed[name] = file
                continue
            except CleaveError as error:
                verdict = Verdict(name=name, error=str(error))
            except MemoryError:
                verdict = Verdict(name=name, error="out of memory")
            announce(replace(verdict, seconds=watch.seconds - started))
        return postponed

    def _compare(self, name: str, file: Path) -> ComparisonReport:
        files = None if self._folder is None else evidence_files(self._folder, name)
        if files is not None:
            files.remove()
        left, equivalence, right = read_equivalence_property(load_text(file), str(file))
        relation = relation_of(equivalence, None)
        require_tools(relation, self._setup)
        source = name_of(self._specification)
        if Path(source).suffix.lower() != ".mcrl2":
            raise InputError(f"{file} replaces the init of a specification; give an .mcrl2 file")
        text = load_text(self._specification)

        def side(expression: str, ordinal: str) -> Side:
            stream = io.BytesIO(with_init(text, expression).encode(errors="replace"))
            stream.name = f"{source} with the {ordinal} process of {file.name}"
            return Side(" ".join(expression.split()), load_process(stream, self._setup))

        comparison = ComparisonRequest(side(left, "first"), side(right, "second"), relation)
        return compare_sides(comparison, self._cut, self._resources, self._setup, files)
