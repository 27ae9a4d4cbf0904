"""Who does what in one run."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.executor import Executor
from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.engines.store import Store
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.reduce.close.exploring import Explorer
from mcrl2_cleave.reduce.watch import Watch


class Run(NamedTuple):
    """The engines, workers and limits that one job works with."""

    engine: Engine
    """The authority on what the model means. The run is reported under its name."""
    builtin: BuiltinEngine | None
    """Samples and explores the whole process, unless the run has to stay native."""
    tools: ToolsetEngine | None
    """lps2lts with the user's options, if the run may use it."""
    minimiser: Engine
    verifier: Engine
    """Gives the second opinion of `--verify`: in the plainest way, and never from a work folder."""
    learning: Explorer
    """Explores the components while their interfaces are still growing."""
    confirming: Explorer | None
    """The authority's way to explore them, where a faster engine did the learning."""
    executor: Executor
    watch: Watch
    threads: int
    store: Store | None = None
    remote: bool = False
    """Whether jobs run on other machines, so that jobs in Python gain from running together."""

    @property
    def checks_builtin(self) -> bool:
        """Whether the built-in engine may give the result, as long as lps2lts agrees."""
        return self.builtin is not None and self.tools is not None and self.engine.name == "mcrl2"

    def on_toolset_alone(self) -> Run:
        learning = Explorer((self.engine,), self.executor)
        return self._replace(builtin=None, learning=learning, confirming=None)
