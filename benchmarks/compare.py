"""Reduce a folder of models three ways, check that the answers agree, and print a table.

    python benchmarks/compare.py FOLDER [NAME ...] [--json FILE]

The ways are `mcrl2-cleave reduce` with no options, the plain toolset with whichever options
are fastest for the model, and lpscleave with the partition that partitions.json lists for it.
--whole adds `reduce --whole --engine builtin`. If FOLDER has an expected.tsv with the columns name,
bisim_states and bisim_transitions, our answer must have that size too. Another --equivalence than
bisim leaves out lpscleave and that table.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from measuring import CLEAVE, Command, Measured, aut_size, fastest

from mcrl2_cleave import inspect_process

# Compiling the rewriter takes longer than this, so it cannot help a run that is faster.
_SECONDS_TO_COMPILE = 5.0
_THREADS = f"--threads={os.cpu_count()}"
_INTERPRETED = [["--cached", _THREADS], ["--cached"], [_THREADS]]
_COMPILED = [["-rjittyc", "--cached", _THREADS], ["-rjittyc", _THREADS], ["-rjittyc", "--cached"]]


def _plain(model: Path, folder: Path, options: argparse.Namespace) -> tuple[Measured, str] | None:
    """Each set of options gets only as long as the best so far took."""
    best: tuple[Measured, str] | None = None
    for flags in options.plain or _INTERPRETED + _COMPILED:
        limit = best[0].seconds if best else options.plain_limit or options.limit
        if "-rjittyc" in flags and limit < _SECONDS_TO_COMPILE:
            continue
        stages: list[list[Command]] = [
            [["lps2lts", "-Q1000", *flags, model, "whole.aut"]],
            [["ltsconvert", f"-e{options.equivalence}", "whole.aut", "trial.aut"]],
        ]
        run = fastest(stages, folder, limit, options.repeats)
        if run and run.seconds < limit:
            best = run, " ".join(flags)
            (folder / "trial.aut").replace(folder / "plain.aut")
    return best


def lpscleave_stages(model: Path, patterns: list[str]) -> Iterator[list[Command]]:
    names = [parameter.name for parameter in inspect_process(model).parameters]
    left = ",".join(name for name in names if any(fnmatchcase(name, p) for p in patterns))
    sides = ("left", "right")
    yield [["lpscleave", "-c", "-a", "-m", f"--parameters={left}", model, "left.lps", "right.lps"]]
    yield [["lps2lts", "--cached", "--no-info", f"{s}.lps", f"{s}.lts"] for s in sides]
    yield [["ltsconvert", "-ebisim", f"{s}.lts", f"{s}.min.lts"] for s in sides]
    yield [["lpscombine", "--lts", "left.min.lts", "right.min.lts", "product.lts"]]
    yield [["ltsconvert", "-ebisim", "product.lts", "lpscleave.aut"]]


def _agree(folder: Path, other: str, equivalence: str) -> bool:
    command = ["ltscompare", f"-e{equivalence}", "ours.aut", other]
    verdict = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    same_size = aut_size(folder / "ours.aut") == aut_size(folder / other)
    return same_size and verdict.stdout.split()[-1] == "true"


def _is_expected(model: Path, size: tuple[int, int]) -> bool:
    table = model.with_name("expected.tsv")
    lines = table.read_text(encoding="utf-8").splitlines() if table.exists() else []
    for row in csv.DictReader(lines, delimiter="\t"):
        if row["name"] == model.stem and row["bisim_states"].isdecimal():
            return size == (int(row["bisim_states"]), int(row["bisim_transitions"]))
    return True


def _compare(model: Path, options: argparse.Namespace) -> dict[str, Any]:
    patterns = json.loads(options.partitions.read_text(encoding="utf-8")).get(model.stem)
    strong = options.equivalence == "bisim"
    with tempfile.TemporaryDirectory() as name:
        folder, limit, repeats = Path(name), options.limit, options.repeats
        reduce = [*CLEAVE, "reduce", f"--equivalence={options.equivalence}"]
        ours = fastest([[[*reduce, model, "ours.aut"]]], folder, limit, repeats)
        on_whole = [*reduce, "--whole", "--engine=builtin", model, "builtin.aut"]
        whole = fastest([[on_whole]], folder, limit, repeats) if options.whole else None
        plain = _plain(model, folder, options)
        by_hand = (
            strong
            and patterns
            and fastest(list(lpscleave_stages(model, patterns)), folder, limit, repeats)
        )
        others = [file for file, run in (("plain.aut", plain), ("lpscleave.aut", by_hand)) if run]
        size = aut_size(folder / "ours.aut") if ours else None
        return {
            "model": model.stem,
            "states": size and size[0],
            "whole": whole and whole._asdict(),
            "cap": options.plain_limit or limit,
            "ours": ours and ours._asdict(),
            "plain": plain and {**plain[0]._asdict(), "options": plain[1]},
            "lpscleave": by_hand._asdict() if by_hand else None,
            "agree": size is not None
            and (not strong or _is_expected(model, size))
            and all(_agree(folder, other, options.equivalence) for other in others),
        }


def _cell(run: dict[str, Any] | None) -> str:
    return f"{run['seconds']:.2f} s, {run['megabytes']:,.0f} MB" if run else "-"


def _ratio(row: dict[str, Any]) -> float | None:
    return (
        row["plain"]["seconds"] / row["ours"]["seconds"] if row["ours"] and row["plain"] else None
    )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", metavar="NAME", help="all of FOLDER/*.lps by default")
    parser.add_argument("--limit", type=float, default=900, help="seconds allowed for each way")
    parser.add_argument("--plain-limit", type=float, help="another limit for the plain toolset")
    parser.add_argument("--whole", action="store_true", help="show --whole, and not lpscleave")
    parser.add_argument("-e", "--equivalence", default="bisim")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--plain",
        action="append",
        type=str.split,
        metavar="FLAGS",
        help="try only these lps2lts options; may be repeated",
    )
    parser.add_argument(
        "--partitions", type=Path, default=Path(__file__).with_name("partitions.json")
    )
    parser.add_argument("--json", type=Path, help="write the measurements here, for plot.py")
    options = parser.parse_args()
    folder = options.folder.resolve()
    models = [folder / f"{name}.lps" for name in options.names] or sorted(folder.glob("*.lps"))
    last = "whole" if options.whole else "lpscleave"
    print(f"| model | mcrl2-cleave | plain toolset | its options | times as fast | {last} |")
    print("|---|--:|--:|---|--:|--:|")
    rows = []
    for model in models:
        rows.append(row := _compare(model, options))
        if row["plain"]:
            theirs = [
                _cell(row["plain"]),
                f"`{row['plain']['options']}`",
                f"{_ratio(row) or 0:.1f}",
            ]
        else:
            least = f"over {row['cap'] / row['ours']['seconds']:.0f}" if row["ours"] else "-"
            theirs = [f"over {row['cap']:g} s", "-", least]
        cells = [row["model"], _cell(row["ours"]), *theirs, _cell(row[last])]
        print(f"| {' | '.join(cells)} |{'' if row['agree'] else ' DISAGREE'}", flush=True)
        if options.json:
            options.json.write_text(json.dumps(rows, indent=1), encoding="utf-8")
    if ratios := list(filter(None, map(_ratio, rows))):
        print(f"\nGeometric mean: {geometric_mean(ratios):.1f} times as fast, where both finish.")
    return 0 if all(row["agree"] for row in rows) else 1


if __name__ == "__main__":
    raise SystemExit(main())
