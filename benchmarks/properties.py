"""Decide formulas with `mcrl2-cleave check` and symbolically, and print a table.

    python benchmarks/properties.py FOLDER [PATTERN ...] [--json FILE]

FOLDER holds expected.tsv, whose columns are `model` (a path from the folder above), `formula` (a
path from FOLDER) and `verdict` (`-` if it is not known). Patterns such as 'mlv/*' select formulas.
Each formula is a run of its own on both sides, so `check` shares nothing between them.
"""

from __future__ import annotations

import argparse
import csv
import json
import shlex
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from measuring import CLEAVE, Command, decide

# The options with which the authors of mCRL2's ventilator model run it.
_SYMBOLIC = "--split-conditions --saturation --cached --chaining --groups=simple"


def _decide(stages: list[Command], limit: float, repeats: int) -> dict[str, Any] | None:
    with tempfile.TemporaryDirectory() as folder:
        return decide(stages, Path(folder), limit, repeats)


def _measure(row: dict[str, str], options: argparse.Namespace) -> dict[str, Any]:
    folder = options.folder.resolve()
    model, formula = folder.parent / row["model"], folder / row["formula"]
    ours = _decide([[*CLEAVE, "check", model, formula]], options.limit, options.repeats)
    symbolic = None
    if not options.only_check:
        stages: list[Command] = [
            ["lps2pbes", f"--formula={formula}", model, "it.pbes"],
            ["pbessolvesymbolic", *shlex.split(options.symbolic), "it.pbes"],
        ]
        symbolic = _decide(stages, options.limit, options.repeats)
    verdicts = {run["verdict"] for run in (ours, symbolic) if run} | ({row["verdict"]} - {"-"})
    agree = len(verdicts) <= 1
    return {"formula": row["formula"], "check": ours, "symbolic": symbolic, "agree": agree}


def _speedup(result: dict[str, Any], options: argparse.Namespace) -> float | None:
    """A symbolic run without an answer counts as if it had one at the limit."""
    if result["check"] is None or options.only_check:
        return None
    theirs = result["symbolic"]["seconds"] if result["symbolic"] else options.limit
    return float(theirs / result["check"]["seconds"])


def _line(result: dict[str, Any], options: argparse.Namespace) -> str:
    runs = [result["check"], result["symbolic"]]
    verdict = next((run["verdict"] for run in runs if run), "-") if result["agree"] else "DIFFERS"
    cells = [f"{run['seconds']:.1f} s, {run['megabytes']:,.0f} MB" if run else "-" for run in runs]
    speedup = _speedup(result, options)
    factor = "-" if speedup is None else f"{'' if result['symbolic'] else 'over '}{speedup:.1f}"
    return f"| {' | '.join([result['formula'].removesuffix('.mcf'), verdict, *cells, factor])} |"


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for each run")
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--symbolic", default=_SYMBOLIC, help="options for pbessolvesymbolic")
    parser.add_argument("--only-check", action="store_true", help="leave the symbolic runs out")
    parser.add_argument("--json", type=Path, help="also write the figures to this file")
    return parser.parse_args()


def main() -> int:
    options = _options()
    with (options.folder / "expected.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    print(
        "| formula | verdict | check | pbessolvesymbolic | times as fast |\n|---|---|--:|--:|--:|"
    )
    results = []
    for row in rows:
        if any(fnmatchcase(row["formula"], pattern) for pattern in options.patterns):
            results.append(_measure(row, options))
            print(_line(results[-1], options), flush=True)
    print(f"\ncheck decided {sum(bool(r['check']) for r in results)} of {len(results)}")
    if speedups := list(filter(None, (_speedup(result, options) for result in results))):
        print(f"on those it is {geometric_mean(speedups):.1f} times as fast, in the geometric mean")
    if options.json:
        options.json.write_text(json.dumps(results, indent=2) + "\n", encoding="utf-8")
    return 0 if all(result["agree"] for result in results) else 1


if __name__ == "__main__":
    raise SystemExit(main())
