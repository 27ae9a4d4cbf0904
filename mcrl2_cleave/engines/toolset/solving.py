"""Whether a state space or a process satisfies a modal formula, by pbessolve."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.engines.toolset.discovery import SOLVERS, Toolset
from mcrl2_cleave.engines.toolset.failures import one_line, unreadable_output
from mcrl2_cleave.engines.toolset.runner import ToolRun, scratch_folder
from mcrl2_cleave.errors import InputError, LimitError, ToolError
from mcrl2_cleave.formats.lps import write_lps
from mcrl2_cleave.formats.lts import read_lts, write_lts
from mcrl2_cleave.lps.specification import ActionLabel, DataSpecification, LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace

_SYSTEM, _FORMULA, _EQUATIONS, _EVIDENCE = "system.lts", "formula.mcf", "it.pbes", "evidence.lts"
_PROCESS = "process.lps"


class ModelCheckingProblem(NamedTuple):
    space: StateSpace
    data: DataSpecification
    action_labels: Sequence[ActionLabel]
    formula: str
    """The text of an .mcf file."""
    flatten: bool = False
    """Whether nested modalities get equations of their own, rather than multiply out."""


class ToolsetSolver(NamedTuple):
    toolset: Toolset
    rewriter: str | None = None
    qlimit: int = 1000

    @property
    def is_complete(self) -> bool:
        return all(map(self.toolset.has, SOLVERS))

    def require(self) -> None:
        if absent := [tool for tool in SOLVERS if not self.toolset.has(tool)]:
            raise ToolError(
                f"formulas need {' and '.join(absent)}, which the mCRL2 in {self.toolset.folder} "
                "lacks; install all of mCRL2, or name its folder with --mcrl2-path"
            )

    def vet(self, problem: ModelCheckingProblem, pulse: Pulse) -> None:
        """Raises `ToolError` if the toolset rejects the formula."""
        with scratch_folder() as folder:
            self._translate(problem, [], folder, pulse)

    def holds(self, problem: ModelCheckingProblem, pulse: Pulse) -> bool:
        with scratch_folder() as folder:
            self._translate(problem, [], folder, pulse)
            return self._solve([], folder, pulse)

    def holds_of_process(self, process: LinearProcess, formula: str, pulse: Pulse) -> bool:
        """Without a state space: pbessolve needs only the steps that the formula asks about."""
        with scratch_folder() as folder:
            (folder / _PROCESS).write_bytes(write_lps(process))
            self._run("lps2pbes", [_written(formula, folder), _PROCESS, _EQUATIONS], folder, pulse)
            return self._solve([], folder, pulse)

    def evidence(self, problem: ModelCheckingProblem, pulse: Pulse) -> StateSpace:
        """The part of the state space that proves the verdict."""
        with scratch_folder() as folder:
            self._translate(problem, ["--counter-example"], folder, pulse)
            self._solve([f"--file={_SYSTEM}", f"--evidence-file={_EVIDENCE}"], folder, pulse)
            try:
                with (folder / _EVIDENCE).open("rb") as stream:
                    return read_lts(stream, "its evidence", pulse=pulse).space
            except (InputError, FileNotFoundError) as error:
                raise unreadable_output("pbessolve", error) from error

    def _translate(
        self, problem: ModelCheckingProblem, options: list[str], folder: Path, pulse: Pulse
    ) -> None:
        with (folder / _SYSTEM).open("wb") as stream:
            write_lts(stream, problem.space, problem.data, problem.action_labels, pulse)
        options = [*options, _written(problem.formula, folder)]
        options += ["--preprocess-modal-operators"] * problem.flatten
        self._run("lts2pbes", [*options, _SYSTEM, _EQUATIONS], folder, pulse)

    def _solve(self, options: list[str], folder: Path, pulse: Pulse) -> bool:
        rewriting = [f"--rewriter={self.rewriter or 'jitty'}", f"--qlimit={self.qlimit}"]
        # Left to itself it drops rules that the enumeration of a set or a function needs later.
        rewriting.append("--no-remove-unused-rewrite-rules")
        lines = self._run("pbessolve", [*options, *rewriting, _EQUATIONS], folder, pulse)
        verdicts = {"true", "false"}.intersection(lines)
        if len(verdicts) != 1:
            raise ToolError("pbessolve gave no verdict; run mcrl2-cleave doctor")
        return "true" in verdicts

    def _run(self, tool: str, arguments: list[str], folder: Path, pulse: Pulse) -> list[str]:
        with ToolRun(self.toolset, tool, arguments, folder) as run:
            run.finish(pulse)
        if not run.status:
            return list(run.lines)
        failure, said = run.failure(), [line for line in run.lines if "Warning" not in line]
        if run.status == 1 and said and not isinstance(failure, LimitError):
            raise ToolError(f"{tool} fails on the formula: {one_line(' '.join(said))}")
        raise failure


def _written(formula: str, folder: Path) -> str:
    """The option that names the file which the formula was written to."""
    (folder / _FORMULA).write_bytes(formula.encode("ascii", errors="replace"))
    return f"--formula={_FORMULA}"
