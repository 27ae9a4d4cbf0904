"""An engine made of a plugin's functions on files, with another engine for what they lack."""

from __future__ import annotations

from collections.abc import Callable, Collection
from pathlib import Path

from mcrl2_cleave.engines.interface import Budget, Engine
from mcrl2_cleave.engines.toolset.engine import read_numbered, write_numbered
from mcrl2_cleave.engines.toolset.runner import scratch_folder
from mcrl2_cleave.errors import BudgetExceededError, blamed
from mcrl2_cleave.formats.lps import write_lps
from mcrl2_cleave.formats.lts import read_lts
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.tables import expand_tables
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts


class FileEngine:
    """An `Engine` that calls a plugin's functions, by way of files."""

    def __init__(
        self,
        name: str,
        explore: Callable[[Path, Path, int | None], None] | None,
        minimise: Callable[[Path, Path, str], None] | None,
        default: Engine,
    ) -> None:
        self.name = name
        self._explore, self._minimise, self._default = explore, minimise, default

    def explore(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> StateSpace:
        if self._explore is None:
            return self._default.explore(process, budget, pulse)
        stop = None if budget.states is None else budget.states + 1
        with scratch_folder() as folder, blamed(f"engine {self.name}"):
            source, target = folder / "process.lps", folder / "space.lts"
            source.write_bytes(write_lps(expand_tables(process)))
            self._explore(source, target, stop)
            with target.open("rb") as stream:
                space = read_lts(stream, "its output", pulse=pulse).space
        if stop is not None and space.lts.states >= stop:
            raise BudgetExceededError(f"there are more than {budget.states:,} states")
        return space

    def minimise(
        self, lts: Lts, equivalence: Equivalence, pulse: Pulse, *, strong: Collection[int] = ()
    ) -> Lts:
        if self._minimise is None:
            return self._default.minimise(lts, equivalence, pulse, strong=strong)
        with scratch_folder() as folder, blamed(f"engine {self.name}"):
            source, target = folder / "system.aut", folder / "quotient.aut"
            write_numbered(source, lts, pulse)
            self._minimise(source, target, "bisim" if strong else equivalence)
            return read_numbered(target, pulse)

    def compare(self, left: Lts, right: Lts, equivalence: Equivalence, pulse: Pulse) -> bool:
        return self._default.compare(left, right, equivalence, pulse)
