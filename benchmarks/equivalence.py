"""Compare a chain of buffers with a queue, by `mcrl2-cleave compare` and by the plain toolset.

    python benchmarks/equivalence.py [PLACES] [--faulty] [--plain OPTIONS] [--json FILE]

The chain has 3 ** PLACES states, and is branching bisimilar to the queue. With --faulty, its
middle buffer overwrites a value that it holds. The plain toolset is lps2lts on both sides and then
ltscompare. Both ways start from the same .lps files, and both explain a difference.
"""

from __future__ import annotations

import argparse
import json
import shlex
import subprocess
import tempfile
from pathlib import Path

from measuring import CLEAVE, Command, decide

_DECLARATIONS = """\
sort Value = struct v1 | v2;
act  accept, deliver: Value;
"""


def chain(places: int, faulty: bool) -> str:
    middle = places // 2
    inner = [f"{'Hasty' if faulty and k == middle else 'Inner'}({k})" for k in range(2, places)]
    return f"""{_DECLARATIONS}\
     give, take, move: Pos # Value;
proc First = sum v: Value. accept(v) . give(2, v) . First;
     Inner(k: Pos) = sum v: Value. take(k, v) . give(k + 1, v) . Inner(k);
     Hasty(k: Pos) = sum v: Value. take(k, v) . Holding(k, v);
     Holding(k: Pos, v: Value) =
       give(k + 1, v) . Hasty(k) + sum w: Value. take(k, w) . Holding(k, w);
     Last = sum v: Value. take({places}, v) . deliver(v) . Last;
init hide({{move}}, allow({{accept, deliver, move}}, comm({{give|take -> move}},
       {" || ".join(["First", *inner, "Last"])})));
"""


def queue(places: int) -> str:
    return f"""{_DECLARATIONS}\
proc Queue(values: List(Value)) =
       sum v: Value. (#values < {places}) -> accept(v) . Queue(values <| v)
     + (values != []) -> deliver(head(values)) . Queue(tail(values));
init Queue([]);
"""


def _ways(options: argparse.Namespace) -> dict[str, list[Command]]:
    relation = "--equivalence=branching-bisim"
    explore = ["lps2lts", *shlex.split(options.plain), "--no-info"]
    explain = ["--counter-example"] * options.faulty
    return {
        "mcrl2-cleave": [[*CLEAVE, "compare", relation, "chain.lps", "queue.lps"]],
        "plain toolset": [
            [*explore, "chain.lps", "chain.lts"],
            ["lps2lts", "--no-info", "queue.lps", "queue.lts"],
            ["ltscompare", relation, *explain, "chain.lts", "queue.lts"],
        ],
    }


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("places", type=int, nargs="?", default=14)
    parser.add_argument("--faulty", action="store_true")
    parser.add_argument("--plain", default="--cached", help="options for lps2lts")
    parser.add_argument("--limit", type=float, default=600.0, help="seconds for each way")
    parser.add_argument("--json", type=Path, help="also write the figures to this file")
    return parser.parse_args()


def main() -> int:
    options, results = _options(), {}
    print("| way | verdict | seconds | MB |\n|---|---|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        models = {"chain": chain(options.places, options.faulty), "queue": queue(options.places)}
        for model, text in models.items():
            linearise = ["mcrl22lps", "--quiet", "--no-cluster"]
            made = subprocess.run(linearise, input=text.encode(), capture_output=True, check=True)
            (folder / f"{model}.lps").write_bytes(made.stdout)
        for way, commands in _ways(options).items():
            run = results[way] = decide(commands, folder, options.limit)
            cells = run and f"{run['verdict']} | {run['seconds']:.1f} | {run['megabytes']:,.0f}"
            print(f"| {way} | {cells or '- | - | -'} |", flush=True)
    if options.json:
        options.json.write_text(json.dumps(results, indent=2) + "\n", encoding="utf-8")
    verdicts = {run["verdict"] for run in results.values() if run}
    return 0 if verdicts == {"false" if options.faulty else "true"} else 1


if __name__ == "__main__":
    raise SystemExit(main())
