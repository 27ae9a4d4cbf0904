"""How far `reduce` and lps2lts get, in the same time, on models that neither can finish.

    python benchmarks/progress.py MODEL.lps ... [--seconds 120] [--plain FLAGS]

Progress is the number of transitions found in the whole process. Without --plain, a short run of
each decides whether lps2lts is faster with --cached; it then runs compiled, on all cores.
"""

from __future__ import annotations

import argparse
import os
import re
import tempfile
from pathlib import Path

from measuring import MOST_BYTES, measure

from mcrl2_cleave import LimitError, Progress, Resources, reduce_process

_THREADS = f"--threads={os.cpu_count()}"
_TRIAL_SECONDS = 5.0


def ours(model: Path, seconds: float) -> tuple[int, str]:
    """The transitions, and the stage that found them."""
    furthest = Progress("")

    def note(progress: Progress) -> None:
        nonlocal furthest
        if "whole" in progress.stage and progress.transitions > furthest.transitions:
            furthest = progress

    resources = Resources(timeout=seconds, max_memory=MOST_BYTES, progress=note)
    try:
        report = reduce_process(model, resources=resources)
    except LimitError as error:
        return furthest.transitions, furthest.stage + ", until memory ran out" * (
            "memory" in str(error)
        )
    return report.product.transitions, f"finished in {report.seconds:.0f} s"


def plain(model: Path, flags: list[str], seconds: float) -> int:
    with tempfile.TemporaryDirectory() as name:
        log = Path(name) / "log"
        command = ["lps2lts", "-v", "-Q1000", "--no-info", *flags, model.resolve(), "whole.lts"]
        with log.open("wb") as stream:
            measure([[command]], Path(name), seconds, stream)
        return max(map(int, re.findall(r"\d+st, (\d+)tr, explored", log.read_text())), default=0)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--plain", action="append", type=str.split, metavar="FLAGS")
    options = parser.parse_args()
    print(
        "| model | mcrl2-cleave | by | lps2lts | its options | ratio |\n|---|--:|---|--:|---|--:|"
    )
    for model in options.models:
        choices = options.plain or [
            [
                "-rjittyc",
                _THREADS,
                *max([["--cached"], []], key=lambda c: plain(model, c, _TRIAL_SECONDS)),
            ]
        ]
        theirs, flags = max((plain(model, flags, options.seconds), flags) for flags in choices)
        own, stage = ours(model, options.seconds)
        cells = [model.stem, f"{own:,}", stage, f"{theirs:,}", f"`{' '.join(flags)}`"]
        print(f"| {' | '.join(cells)} | {own / max(1, theirs):.1f} |", flush=True)


if __name__ == "__main__":
    main()
