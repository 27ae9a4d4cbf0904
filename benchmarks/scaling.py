"""How time and memory grow with the product, on Milner's scheduler, which does not reduce.

python benchmarks/scaling.py [CYCLERS ...]
"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

from generators import scheduler, write_model
from measuring import CLEAVE, measure


def main() -> None:
    print("| cyclers | states | transitions | time | per transition | memory | per state |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for cyclers in map(int, sys.argv[1:] or range(17, 22)):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_model(folder / "model.mcrl2", scheduler(cyclers))
            command = [
                *CLEAVE,
                "reduce",
                "--no-final-minimise",
                "--report=report.json",
                "model.lps",
            ]
            if (run := measure([[command]], folder, 3600)) is None:
                raise SystemExit(f"the run with {cyclers} cyclers failed")
            product = json.loads((folder / "report.json").read_text(encoding="utf-8"))["product"]
        states, transitions = product["states"], product["transitions"]
        print(
            f"| {cyclers} | {states:,} | {transitions:,} | {run.seconds:.1f} s "
            f"| {run.seconds / transitions * 1e9:.0f} ns | {run.megabytes:,.0f} MB "
            f"| {run.megabytes / states * 1e6:.0f} bytes |",
            flush=True,
        )


if __name__ == "__main__":
    main()
