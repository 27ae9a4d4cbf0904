"""Running lps2lts, and proving that what it wrote is the whole state space.

lps2lts exits with status 0 and a well-formed file when it is interrupted or reaches --max, so
neither shows completeness. With one thread it reports how many breadth-first levels it finished:
that equals the depth of the file exactly if no state was left unexplored. With more threads it
has no levels, and each state that it explores is made to show a marked self-loop instead.

Every run sleeps for 0.1 s when its queue runs empty. It writes its last transitions and the
initial state only after that, so the wait cannot be cut short.
"""

from __future__ import annotations

import math
import re
import time
from collections.abc import Sequence
from pathlib import Path

from mcrl2_cleave.engines.interface import Budget, Sample
from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.engines.toolset.failures import one_line, unreadable_output
from mcrl2_cleave.engines.toolset.levels import count_levels
from mcrl2_cleave.engines.toolset.quirks import disguised, undisguised
from mcrl2_cleave.engines.toolset.runner import ToolRun, scratch_folder
from mcrl2_cleave.errors import (
    BudgetExceededError,
    InputError,
    ToolError,
    UndefinedConditionError,
    UnsupportedError,
)
from mcrl2_cleave.formats.lps import write_lps
from mcrl2_cleave.formats.lts import LtsFile, read_lts
from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess, Summand
from mcrl2_cleave.lps.tables import expand_tables
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace

_INPUT, _OUTPUT = "process.lps", "space.lts"
_FULL = "Explored the maximum number"
_DONE = "Done with state space generation"
_COUNTS = re.compile(rf"{_DONE} \((\d+) levels?, (\d+) states? and")
_EXPLORED = Action(ActionLabel("@explored"))

# lps2lts stops only between states, and one state with an unbounded sum never ends.
_SECONDS_TO_STOP_WHEN_INTERRUPTED = 0.5
_SECONDS_TO_STOP_WHEN_FULL = 10.0


class InterruptedToolError(ToolError):
    """Someone stopped the tool, so running it again is not what they want."""


def explore(
    toolset: Toolset,
    process: LinearProcess,
    options: Sequence[str],
    threads: int,
    budget: Budget,
    pulse: Pulse,
) -> StateSpace:
    deadline = _deadline(budget)
    options = [*options, "--no-info"]
    if threads > 1:
        options.append(f"--threads={threads}")
        process = process._replace(
            action_labels=(*process.action_labels, _EXPLORED.label),
            summands=(*process.summands, Summand(actions=(_EXPLORED,))),
        )
    with scratch_folder() as folder:
        with _lps2lts(toolset, process, options, budget, folder) as run:
            while run.advance(pulse):
                if _just_said(run, _FULL):
                    raise BudgetExceededError(f"there are more than {budget.states:,} states")
                if time.monotonic() > deadline and not _just_said(run, _DONE):
                    raise BudgetExceededError(f"exploring takes more than {budget.seconds:g} s")
        space = _result(run, folder, False, pulse).space
    whole = _unmarked(space) if threads > 1 else space if _is_whole(run, space) else None
    if whole is None:
        raise InterruptedToolError("lps2lts was interrupted and left states unexplored; run again")
    return whole


def sample(
    toolset: Toolset, process: LinearProcess, options: Sequence[str], budget: Budget, pulse: Pulse
) -> Sample:
    deadline = _deadline(budget)
    with scratch_folder() as folder:
        with _lps2lts(toolset, process, options, budget, folder) as run:
            if not _stops_gracefully(run, deadline, pulse):
                return Sample(1, lambda position, stride: ((process.initial[position],), [0]), None)
        file = _result(run, folder, True, pulse)
    if file.parameters != process.parameters or file.state_labels is None:
        raise ToolError("lps2lts changed the process parameters; use --engine builtin")
    whole = file.space if _is_whole(run, file.space) else None
    values, columns = file.state_labels
    return Sample(file.space.lts.states, lambda p, stride: (values[p], columns[p][::stride]), whole)


def prefix(
    toolset: Toolset, process: LinearProcess, options: Sequence[str], budget: Budget, pulse: Pulse
) -> StateSpace | None:
    """What is explored within the budget; None if that is not even one state."""
    deadline = _deadline(budget)
    with scratch_folder() as folder:
        with _lps2lts(toolset, process, [*options, "--no-info"], budget, folder) as run:
            if not _stops_gracefully(run, deadline, pulse):
                return None
        return _result(run, folder, False, pulse).space


def _deadline(budget: Budget) -> float:
    return math.inf if budget.seconds is None else time.monotonic() + budget.seconds


def _lps2lts(
    toolset: Toolset, process: LinearProcess, options: Sequence[str], budget: Budget, folder: Path
) -> ToolRun:
    (folder / _INPUT).write_bytes(write_lps(disguised(expand_tables(process))))
    # It stops on *reaching* its maximum, even if there is nothing more.
    bound = [] if budget.states is None else [f"--max={budget.states + 1}"]
    arguments = ["--verbose", *options, *bound, _INPUT, _OUTPUT]
    return ToolRun(toolset, "lps2lts", arguments, folder)


def _just_said(run: ToolRun, words: str) -> bool:
    return bool(run.lines) and words in run.lines[-1]


def _stops_gracefully(run: ToolRun, deadline: float, pulse: Pulse) -> bool:
    """Follow the run to its end, interrupting it at the deadline; False if it will not end."""
    interrupted = False
    while run.advance(pulse):
        now = time.monotonic()
        if _just_said(run, _DONE):
            run.finish(pulse)
            break
        if _just_said(run, _FULL):
            deadline = min(deadline, now + _SECONDS_TO_STOP_WHEN_FULL)
        # Before it reports its first state it has nothing to save, and the signal crashes it.
        if now > deadline and run.states and not interrupted:
            run.interrupt()
            interrupted, deadline = True, now
        if now > deadline + _SECONDS_TO_STOP_WHEN_INTERRUPTED:
            return False
    return True


def _result(run: ToolRun, folder: Path, state_labels: bool, pulse: Pulse) -> LtsFile:
    said = "\n".join(run.lines)
    if stuck := re.search(r"does not rewrite to true or false\.\s*(?:Culprit: (.*))?", said):
        remedy = "guard the undefined term in the model"
        if "contains quantifiers" in said:
            remedy = "bound its quantifiers, or raise --qlimit"
        culprit = one_line(stuck[1] or "of a summand")
        raise UndefinedConditionError(
            f"the condition {culprit} is neither true nor false in a state that was reached; "
            + remedy
        )
    if endless := re.search(r"Cannot (enumerate .*)", said):
        raise UnsupportedError(
            f"lps2lts cannot {one_line(endless[1])}; sum over a finite sort in the model instead"
        )
    if run.status or _DONE not in said:
        raise run.failure()
    try:
        with (folder / _OUTPUT).open("rb") as stream:
            file = read_lts(stream, "its output", state_labels=state_labels, pulse=pulse)
    except (InputError, FileNotFoundError) as error:
        raise unreadable_output("lps2lts", error) from error
    return file._replace(space=undisguised(file.space))


def _is_whole(run: ToolRun, space: StateSpace) -> bool:
    counts = _COUNTS.search("\n".join(run.lines))
    found = count_levels(space.lts), space.lts.states
    return counts is not None and (int(counts[1]), int(counts[2])) == found


def _unmarked(space: StateSpace) -> StateSpace | None:
    """Without the marks and the gaps in the numbering, if every state has its mark."""
    if (_EXPLORED,) not in space.labels:
        return None
    mark = space.labels.index((_EXPLORED,))
    images = [[] if n == mark else [n - (n > mark)] for n in range(len(space.labels))]
    lts = space.lts.relabel(images)
    if space.lts.label_counts()[mark] != lts.states:
        return None
    return StateSpace(lts, space.labels[:mark] + space.labels[mark + 1 :])
