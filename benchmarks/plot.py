"""Draw the times that compare.py measured.

python benchmarks/plot.py PICTURE.svg RESULTS.json ...
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

_WAYS = {
    "plain": ("plain toolset, best options", "#777777", "o"),
    "capped": ("plain toolset, stopped unfinished", "#777777", ">"),
    "lpscleave": ("lpscleave, partition by hand", "#d55e00", "s"),
    "ours": ("mcrl2-cleave, no options", "#0072b2", "o"),
}
# Faster models show only the cost of starting Python.
_LEAST_SECONDS = 1.0


def _shows(row: dict[str, Any], way: str) -> bool:
    return bool(row.get(way)) and not (way == "plain" and "capped" in row)


def main() -> None:
    picture, *results = map(Path, sys.argv[1:])
    rows = [row for path in results for row in json.loads(path.read_text(encoding="utf-8"))]
    for row in rows:
        if not row["plain"]:
            row["plain"] = row["capped"] = {"seconds": row["cap"]}
    rows = [r for r in rows if r["ours"] and r["plain"] and r["plain"]["seconds"] > _LEAST_SECONDS]
    rows.sort(key=lambda row: row["plain"]["seconds"])
    figure = Figure(figsize=(7.5, 1.2 + 0.28 * len(rows)), layout="constrained")
    axes = figure.subplots()
    for place, row in enumerate(rows):
        axes.plot([row["ours"]["seconds"], row["plain"]["seconds"]], [place] * 2, color="#cccccc")
    for way, (label, colour, marker) in _WAYS.items():
        points = [
            (row[way]["seconds"], place) for place, row in enumerate(rows) if _shows(row, way)
        ]
        if points:
            axes.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("seconds to the minimal state space")
    axes.set_yticks(range(len(rows)), [row["model"] for row in rows])
    axes.grid(axis="x", color="#eeeeee")
    figure.legend(loc="outside upper center", ncols=2)
    figure.savefig(picture, metadata={"Date": None} if picture.suffix == ".svg" else None)


if __name__ == "__main__":
    main()
