"""reduce on a state space in a file, against the fastest of ltsconvert's algorithms.

    python benchmarks/state_spaces.py [--limit SECONDS] MODEL.lps[:HIDDEN,ACTIONS] ...

lps2lts makes an .lts and an .aut of each model. Both tools read one, hide the listed actions,
minimise, and write the same format. The sizes of their results must be equal.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from pathlib import Path

from measuring import CLEAVE, Command, Measured, aut_size, fastest

ALGORITHMS = ("", "-gv", "-gjkw", "-jgkw", "-gj-lazy-BLC", "-sig")
EQUIVALENCES = ("bisim", "branching-bisim", "dpbranching-bisim")


def _theirs(
    equivalence: str, operands: Command, folder: Path, limit: float, repeats: int
) -> tuple[str, Measured] | None:
    """Each algorithm is stopped once it is slower than the best so far, or unknown to a release."""
    best = None
    for suffix in ALGORITHMS:
        command = ["ltsconvert", "--no-state", f"-e{equivalence}{suffix}", *operands]
        run = fastest([[command]], folder, best[1].seconds if best else limit, repeats)
        if run is not None and (best is None or run < best[1]):
            best = f"{equivalence}{suffix}", run
            output = folder / operands[-1]
            output.replace(output.with_stem("theirs"))
    return best


def _size(path: Path) -> tuple[int, int]:
    text = path.with_name("size.aut")
    subprocess.run(["ltsconvert", "--quiet", path, text], check=True)
    return aut_size(text)


def _row(space: Path, equivalence: str, hidden: list[str], limit: float, repeats: int) -> str:
    folder, result = space.parent, space.with_stem("result")
    operands: Command = [*hidden, space, result]
    theirs = _theirs(equivalence, operands, folder, limit, repeats)
    ours = fastest([[[*CLEAVE, "reduce", f"-e{equivalence}", *operands]]], folder, limit, repeats)
    if ours is None:
        raise SystemExit(f"reduce failed or took over {limit:g} s on {space.name}")
    states, transitions = _size(result)
    cells = f"{states:,} / {transitions:,} | {ours.seconds:.2f} s, {ours.megabytes:,.0f} MB"
    if theirs is None:
        return f"{cells} | over {limit:g} s | |"
    if _size(space.with_stem("theirs")) != (states, transitions):
        raise SystemExit(f"the results differ on {space.name} modulo {equivalence}")
    name, run = theirs
    return (
        f"{cells} | {run.seconds:.2f} s, {run.megabytes:,.0f} MB (`{name}`) "
        f"| {run.seconds / ours.seconds:.1f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", metavar="MODEL.lps[:HIDDEN,ACTIONS]")
    parser.add_argument("-e", "--equivalence", action="append", choices=EQUIVALENCES)
    parser.add_argument("--limit", type=float, default=600, help="seconds for each run")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print("| model | input | format | modulo | result | reduce | ltsconvert at its best | ratio |")
    print("|---|--:|---|---|--:|--:|--:|--:|")
    for request in options.models:
        stem, _, actions = request.partition(".lps:")
        model, hidden = (
            Path(f"{stem}.lps" if actions else stem),
            [f"--tau={actions}"] * bool(actions),
        )
        with tempfile.TemporaryDirectory() as name:
            binary, text = Path(name, "space.lts"), Path(name, "space.aut")
            subprocess.run(["lps2lts", "--cached", "--no-info", model, binary], check=True)
            subprocess.run(["ltsconvert", binary, text], check=True)
            states, transitions = aut_size(text)
            for space in (binary, text):
                for equivalence in options.equivalence or EQUIVALENCES[:2]:
                    row = _row(space, equivalence, hidden, options.limit, options.repeats)
                    size = f"{states:,} / {transitions:,}"
                    print(f"| {model.stem} | {size} | {space.suffix} | {equivalence} | {row}")


if __name__ == "__main__":
    main()
