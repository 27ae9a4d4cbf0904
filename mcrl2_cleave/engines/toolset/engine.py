"""The engine on lps2lts, ltsconvert and ltscompare."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mcrl2_cleave.engines.interface import Budget, Sample
from mcrl2_cleave.engines.toolset import exploration
from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.failures import unreadable_output
from mcrl2_cleave.engines.toolset.quirks import enumerates_functions
from mcrl2_cleave.engines.toolset.runner import run_tool, scratch_folder
from mcrl2_cleave.errors import InputError, ToolError
from mcrl2_cleave.formats.aut import TAU, read_aut, write_aut
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

# A budget is about twice what the caller expects, and compiling takes some ten seconds.
_STATES_TO_REPAY_COMPILING = 1_000_000


@dataclass(frozen=True)
class ToolsetEngine:
    """All but the toolset is passed on to lps2lts. Safe to share by threads."""

    toolset: Toolset
    rewriter: str | None = None
    qlimit: int = 1000
    threads: int = 1
    cached: bool = True
    all_rules: bool = True
    """Without, unused rules are kept only where they are known to matter, which starts faster."""

    @property
    def name(self) -> str:
        return "mcrl2"

    @property
    def fingerprint(self) -> str:
        """Changes with the settings and with the installed tools, for a `StoredEngine`."""
        parts: list[object] = [self.name, self.rewriter, self.qlimit]
        for tool in ("lps2lts", "ltsconvert"):
            with suppress(OSError):
                status = self.toolset.program(tool).stat()
                parts += [status.st_size, status.st_mtime_ns]
        return repr(parts)

    def _options(self, process: LinearProcess, rewriter: str | None) -> list[str]:
        options = [f"--qlimit={self.qlimit}", f"--rewriter={rewriter or 'jitty'}"]
        if (self.all_rules and rewriter != "jittyc") or enumerates_functions(process):
            options.append("--no-remove-unused-rewrite-rules")
        return options + ["--cached"] * self.cached

    def _brief_options(self, process: LinearProcess) -> list[str]:
        """For a run that compiling would outlast."""
        return self._options(process, None if self.rewriter == "jittyc" else self.rewriter)

    def explore(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> StateSpace:
        """Only `budget.seconds` ends an unbounded sum, which lps2lts solves before any step."""
        large = self.rewriter is None and (budget.states or 0) >= _STATES_TO_REPAY_COMPILING
        if large or self.threads > 1:
            options = self._options(process, "jittyc" if large else self.rewriter)
            try:
                return exploration.explore(
                    self.toolset, process, options, self.threads, budget, pulse
                )
            except exploration.InterruptedToolError:
                raise
            except ToolError:
                pass  # without a C++ compiler, or if a thread aborts, the plain run decides
        options = self._options(process, self.rewriter)
        return exploration.explore(self.toolset, process, options, 1, budget, pulse)

    def sample(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> Sample:
        """As many reachable states as the budget allows; on one thread, so that it is repeatable.

        A run that is out of time and cannot be stopped gives the initial state, unevaluated.
        """
        options = self._brief_options(process)
        return exploration.sample(self.toolset, process, options, budget, pulse)

    def prefix(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> StateSpace | None:
        """The steps of the states that the budget allows, which need not be all."""
        options = self._brief_options(process)
        return exploration.prefix(self.toolset, process, options, budget, pulse)

    def minimise(
        self, lts: Lts, equivalence: str, pulse: Pulse, *, strong: Collection[int] = ()
    ) -> Lts:
        """ltsconvert has no sharp bisimilarity, so strong labels make all labels strong."""
        equivalence = "bisim" if strong else equivalence
        with scratch_folder() as folder:
            write_numbered(folder / "system.aut", lts, pulse)
            arguments = [f"--equivalence={equivalence}", "system.aut", "quotient.aut"]
            run_tool(self.toolset, "ltsconvert", arguments, folder, _steady(pulse, lts))
            try:
                return read_numbered(folder / "quotient.aut", pulse)
            except (InputError, FileNotFoundError) as error:
                raise unreadable_output("ltsconvert", error) from error

    def compare(self, left: Lts, right: Lts, equivalence: str, pulse: Pulse) -> bool:
        return self.relates(left, right, f"--equivalence={equivalence}", pulse)

    def relates(self, left: Lts, right: Lts, option: str, pulse: Pulse) -> bool:
        """The verdict of ltscompare, whose `option` names an equivalence or a preorder."""
        with scratch_folder() as folder:
            write_numbered(folder / "left.aut", left, pulse)
            write_numbered(folder / "right.aut", right, pulse)
            arguments = [option, "left.aut", "right.aut"]
            lines = run_tool(self.toolset, "ltscompare", arguments, folder, _steady(pulse, left))
        # The exit status is 0 either way.
        verdicts = {"true", "false"}.intersection(lines)
        if len(verdicts) != 1:
            raise ToolError("ltscompare gave no verdict; run mcrl2-cleave doctor")
        return "true" in verdicts


def write_numbered(path: Path, lts: Lts, pulse: Pulse) -> None:
    """An .aut file in which each label but tau is its own number."""
    highest = max(lts.label_counts(), default=0)
    with path.open("wb") as stream:
        write_aut(stream, lts, [TAU, *map(str, range(1, highest + 1))], pulse)


def read_numbered(path: Path, pulse: Pulse) -> Lts:
    """The reachable part of a file that is labelled as `write_numbered` does it."""
    with path.open("rb") as stream:
        lts, labels = read_aut(stream, "its output", pulse)
    if not all(map(str.isdecimal, labels[1:])):
        raise InputError("its output has a label that its input did not have")
    return lts.relabel([[0], *([int(label)] for label in labels[1:])])


def _steady(pulse: Pulse, lts: Lts) -> Pulse:
    """Shows the size of the input, for a tool that reports no progress."""
    return lambda states, transitions: pulse(lts.states, lts.transitions)
