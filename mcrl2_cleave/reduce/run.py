"""Who does what in one run."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.engines.executor import Executor
from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.engines.store import Store
from mcrl2_cleave.reduce.close.exploring import Explorer
from mcrl2_cleave.reduce.watch import Watch


class Run(NamedTuple):
    engine: Engine
    """Explores the whole process, and decides `--verify`. The run is reported under its name."""
    minimiser: Engine
    learning: Explorer
    """Samples the whole, and explores the components while their interfaces are still growing."""
    confirming: Explorer | None
    """Explores them once more for the product, where a faster engine did the learning."""
    executor: Executor
    watch: Watch
    threads: int
    store: Store | None = None
    remote: bool = False
    """Whether jobs run on other machines, so that trials in Python gain from running together."""
