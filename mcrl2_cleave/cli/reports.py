"""The files that `--report` asks for."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mcrl2_cleave.cli.parsing.command import Options
from mcrl2_cleave.formats.files import check_outputs, whole_files
from mcrl2_cleave.jobs.loading import Source, files_of, name_of
from mcrl2_cleave.reduce.report import ReductionReport, SplitReport

if TYPE_CHECKING:
    from mcrl2_cleave.check.report import CheckReport
    from mcrl2_cleave.compare.report import ComparisonReport


class Reports:
    """Checked when made, so that a mistake in a name does not show after hours of work."""

    def __init__(
        self,
        options: Options,
        source: Source,
        outputs: Sequence[str],
        other_inputs: Sequence[Source] = (),
    ) -> None:
        self._paths = [Path(name) for name in options["reports"]]
        self._model = Path(name_of(source)).name
        self._inputs = files_of(
            source, options.get("invariant"), *options["plugins"], *other_inputs
        )
        for path in self._paths:
            if path.suffix.lower() not in (".json", ".html", ".htm"):
                raise click.UsageError(f"the report {path} must end in .json or .html")
        # These folders are made only later in the run.
        folder = options.get("out_dir") or options.get("evidence")
        self._unmade = Path(folder).resolve() if folder and not Path(folder).exists() else None
        if self._paths:
            paths = [*map(Path, outputs), *self._paths]
            check_outputs([p for p in paths if p.parent.resolve() != self._unmade], self._inputs)

    def write(
        self,
        report: ReductionReport | SplitReport | CheckReport | ComparisonReport,
        *,
        minimised: bool = True,
    ) -> None:
        if self._unmade is not None and self._paths:
            self._unmade.mkdir(parents=True, exist_ok=True)
        with whole_files(self._paths, self._inputs) as streams:
            for path, stream in zip(self._paths, streams, strict=True):
                if path.suffix.lower() == ".json":
                    text = json.dumps(report.to_json(), indent=2) + "\n"
                else:
                    from mcrl2_cleave.cli.page.document import page_of

                    text = page_of(report, self._model, minimised=minimised)
                stream.write(text.encode())
