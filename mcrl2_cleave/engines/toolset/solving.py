"""Whether a state space satisfies a modal formula, by lts2pbes and pbessolve."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.engines.toolset.discovery import SOLVERS, Toolset
from mcrl2_cleave.engines.toolset.failures import one_line, unreadable_output
from mcrl2_cleave.engines.toolset.runner import ToolRun, scratch_folder
from mcrl2_cleave.errors import LimitError, ToolError
from mcrl2_cleave.formats.lts import write_lts
from mcrl2_cleave.lps.specification import ActionLabel, DataSpecification
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace

_SYSTEM, _FORMULA, _EQUATIONS, _EVIDENCE = "system.lts", "formula.mcf", "it.pbes", "evidence.lts"


class Problem(NamedTuple):
    space: StateSpace
    data: DataSpecification
    action_labels: Sequence[ActionLabel]
    formula: str
    """The text of an .mcf file."""
    flatten: bool = False
    """Whether nested modalities get equations of their own, rather than multiply out."""


class Solver(NamedTuple):
    toolset: Toolset
    rewriter: str | None = None
    qlimit: int = 1000

    def require(self) -> None:
        if absent := [tool for tool in SOLVERS if not self.toolset.has(tool)]:
            raise ToolError(
                f"formulas need {' and '.join(absent)}, which the mCRL2 in {self.toolset.folder} "
                "lacks; install all of mCRL2, or name its folder with --mcrl2-path"
            )

    def vet(self, problem: Problem, pulse: Pulse) -> None:
        """Raises `ToolError` if the toolset rejects the formula."""
        with scratch_folder() as folder:
            self._translate(problem, [], folder, pulse)

    def holds(self, problem: Problem, pulse: Pulse) -> bool:
        with scratch_folder() as folder:
            self._translate(problem, [], folder, pulse)
            return self._solve([], folder, pulse)

    def evidence(self, problem: Problem, pulse: Pulse) -> bytes:
        """An .lts file with the part of the state space that proves the verdict."""
        with scratch_folder() as folder:
            self._translate(problem, ["--counter-example"], folder, pulse)
            self._solve([f"--file={_SYSTEM}", f"--evidence-file={_EVIDENCE}"], folder, pulse)
            try:
                return (folder / _EVIDENCE).read_bytes()
            except FileNotFoundError as error:
                raise unreadable_output("pbessolve", error) from error

    def _translate(self, problem: Problem, options: list[str], folder: Path, pulse: Pulse) -> None:
        with (folder / _SYSTEM).open("wb") as stream:
            write_lts(stream, problem.space, problem.data, problem.action_labels, pulse)
        (folder / _FORMULA).write_bytes(problem.formula.encode("ascii", errors="replace"))
        if problem.flatten:
            options = [*options, "--preprocess-modal-operators"]
        self._run(
            "lts2pbes", [*options, f"--formula={_FORMULA}", _SYSTEM, _EQUATIONS], folder, pulse
        )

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
