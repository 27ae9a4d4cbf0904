"""Solve formulas on their reduced systems, built in and by lts2pbes with pbessolve.

    python benchmarks/solving.py TABLE.tsv [PATTERN ...]

The table's columns are `model` (a path from the folder above it), `formula` (a path from its own
folder) and `verdict`. Patterns such as 'justness/*' select formulas. Reducing is not timed. Both
sides use one core, so they are measured in CPU seconds; ours include verifying the proof.
"""

from __future__ import annotations

import argparse
import csv
import resource
import time
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import psutil
from measuring import MOST_BYTES

from mcrl2_cleave import CleaveError, Cut, LimitError, Resources
from mcrl2_cleave.check.decision import built_in_solution
from mcrl2_cleave.check.models import CheckedModel
from mcrl2_cleave.check.plan import plans_for
from mcrl2_cleave.check.properties import Question, posed
from mcrl2_cleave.engines.toolset.solving import ModelCheckingProblem, ToolsetSolver
from mcrl2_cleave.formats.text.syntax import SourceText
from mcrl2_cleave.jobs.invariants import reduce_with_invariants
from mcrl2_cleave.jobs.loading import load_process, load_text
from mcrl2_cleave.jobs.resources import job_setup
from mcrl2_cleave.lts.pulse import no_pulse


class Timing(NamedTuple):
    holds: bool | None
    seconds: float


def _by_the_toolset(solver: ToolsetSolver, problem: ModelCheckingProblem, limit: float) -> Timing:
    """A tool that runs out of time or memory counts as if it had answered then."""

    def spent() -> float:
        ended = resource.getrusage(resource.RUSAGE_CHILDREN)
        return ended.ru_utime + ended.ru_stime

    def pulse(states: int, transitions: int) -> None:
        for tool in psutil.Process().children():
            with suppress(psutil.Error):
                seconds = spent() - before + sum(tool.cpu_times()[:2])
                if seconds > limit or tool.memory_info().rss > 0.8 * MOST_BYTES:
                    raise LimitError

    before, holds = spent(), None
    with suppress(CleaveError):
        holds = solver.holds(problem, pulse)
    return Timing(holds, min(limit, spent() - before))


def _measure(model: Path, formula: Path, limit: float) -> tuple[int, Timing, Timing]:
    with job_setup(Resources(engine="builtin", max_memory=MOST_BYTES)) as setup:
        process = load_process(model, setup)
        question = Question(formula.stem, file=SourceText(str(formula), load_text(formula)))
        (plan,) = plans_for([posed(question, process, None, no_pulse)], evaluating=True)
        checked = CheckedModel(process, Cut(), setup.run, setup.registry, reduce_with_invariants)
        space, toolset = checked.reduced(plan, None).space, setup.toolset
    started = time.process_time()
    solution = built_in_solution(plan, space, no_pulse)
    solution.verified(no_pulse)
    ours = Timing(solution.holds, time.process_time() - started)
    del solution
    assert toolset is not None, "the mCRL2 tools were not found"
    text = plan.property.text or ""
    problem = ModelCheckingProblem(
        space, process.data, process.action_labels, text, plan.may_flatten
    )
    return space.lts.states, ours, _by_the_toolset(ToolsetSolver(toolset), problem, limit)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--limit", type=float, default=120.0, help="seconds for the toolset")
    options = parser.parse_args()
    folder = options.table.resolve().parent
    with options.table.open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    print("| model | formula | states | verdict | built in | the toolset | times as fast |")
    print("|---|---|--:|---|--:|--:|--:|")
    ratios, agree = [], True
    for row in rows:
        if not any(fnmatchcase(row["formula"], pattern) for pattern in options.patterns):
            continue
        model, formula = folder.parent / row["model"], folder / row["formula"]
        states, ours, theirs = _measure(model, formula, options.limit)
        right = str(ours.holds).lower() == row["verdict"] and theirs.holds in (None, ours.holds)
        over, agree = "over " if theirs.holds is None else "", agree and right
        ratios.append(theirs.seconds / ours.seconds)
        cells = [model.stem, formula.stem, f"{states:,}", row["verdict"] if right else "DIFFERS"]
        cells += [
            f"{ours.seconds:.2f} s",
            f"{over}{theirs.seconds:.0f} s",
            f"{over}{ratios[-1]:,.0f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\n{geometric_mean(ratios):.0f} times as fast, in the geometric mean")
    return 0 if agree else 1


if __name__ == "__main__":
    raise SystemExit(main())
