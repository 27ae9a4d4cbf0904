"""Keeping the whole state space in the work folder, with who explored and checked it."""

from __future__ import annotations

from mcrl2_cleave.engines.store import key_of
from mcrl2_cleave.engines.stored import StoredEngine
from mcrl2_cleave.reduce.prepare.knowledge import Knowledge, WholeSpace
from mcrl2_cleave.reduce.run import Run


def recall_whole(knowledge: Knowledge) -> WholeSpace | None:
    run, process = knowledge.run, knowledge.folded.process
    if isinstance(run.engine, StoredEngine) and (space := run.engine.recall(process)):
        return WholeSpace(
            space, knowledge.folded, run.engine.name, space.lts.states * bool(run.tools)
        )
    if (stored := _store_of_checked(run)) and (space := stored.recall(process)):
        count = stored.store.get(key_of(stored.exploration_key(process), "checked"))
        return WholeSpace(space, knowledge.folded, stored.name, int(count or 0))
    return None


def keep_whole(whole: WholeSpace, knowledge: Knowledge) -> None:
    run, process = knowledge.run, knowledge.folded.process
    if isinstance(run.engine, StoredEngine) and whole.explorer == run.engine.name:
        run.engine.keep(process, whole.space)
    elif stored := _store_of_checked(run):
        count = str(whole.checked_states).encode()
        stored.store.put(key_of(stored.exploration_key(process), "checked"), count)
        stored.keep(process, whole.space)


def _store_of_checked(run: Run) -> StoredEngine | None:
    """For what the built-in engine explored and this toolset agreed with."""
    if not run.checks_builtin or not run.store or not run.builtin or not run.tools:
        return None
    return StoredEngine(run.builtin, run.store, f"checked by {run.tools.fingerprint}")
