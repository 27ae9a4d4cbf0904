"""Keeping the whole state space in the work folder, with who explored and checked it."""

from __future__ import annotations

from mcrl2_cleave.engines.store import key_of
from mcrl2_cleave.engines.stored import StoredEngine
from mcrl2_cleave.reduce.prepare.form import Known, Model
from mcrl2_cleave.reduce.run import Run


def recall_whole(model: Model) -> Known | None:
    run, process = model.run, model.folded.process
    if isinstance(run.engine, StoredEngine) and (space := run.engine.recall(process)):
        return Known(space, model.folded, run.engine.name, space.lts.states * bool(run.tools))
    if (shelf := _checked_shelf(run)) and (space := shelf.recall(process)):
        count = shelf.store.get(key_of(shelf.exploration_key(process), "checked"))
        return Known(space, model.folded, shelf.name, int(count or 0))
    return None


def keep_whole(known: Known, model: Model) -> None:
    run, process = model.run, model.folded.process
    if isinstance(run.engine, StoredEngine) and known.explorer == run.engine.name:
        run.engine.keep(process, known.space)
    elif shelf := _checked_shelf(run):
        count = str(known.checked_states).encode()
        shelf.store.put(key_of(shelf.exploration_key(process), "checked"), count)
        shelf.keep(process, known.space)


def _checked_shelf(run: Run) -> StoredEngine | None:
    """For what the built-in engine explored and this toolset agreed with."""
    if not run.checks_builtin or not run.store or not run.builtin or not run.tools:
        return None
    return StoredEngine(run.builtin, run.store, f"checked by {run.tools.fingerprint}")
