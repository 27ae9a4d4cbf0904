"""The product against lpscombine, and reading and writing files against ltsconvert.

    python benchmarks/kernels.py MODEL.lps PARAMETER_GLOB ...

The model is cut by lpscleave, with the matching parameters on the left.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from compare import lpscleave_stages
from measuring import Command, measure

from mcrl2_cleave import combine_components
from mcrl2_cleave.formats.aut import read_aut, write_aut
from mcrl2_cleave.formats.lts import read_lts, write_lts


def _ours(work: Callable[[], object]) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return min(once() for _ in range(3))


def _theirs(command: Command, folder: Path) -> float:
    run = measure([[command]], folder, 3600)
    if run is None:
        raise SystemExit(f"{command[0]} failed")
    return run.seconds


def _product(folder: Path) -> None:
    sides = folder / "left.min.lts", folder / "right.min.lts"
    size = combine_components(*sides)
    print(f"The product has {size.states:,} states and {size.transitions:,} transitions.")
    theirs = _theirs(["lpscombine", "--lts", *sides, "product.lts"], folder)
    for name, seconds in {
        "lpscombine --lts": theirs,
        "combine, to an .lts": _ours(lambda: combine_components(*sides, folder / "ours.lts")),
        "combine, to no file": _ours(lambda: combine_components(*sides)),
    }.items():
        rate = size.transitions / seconds / 1e6
        print(
            f"{name:22}{seconds:7.2f} s {rate:6.2f} million a second {theirs / seconds:6.1f} times"
        )


def _files(folder: Path) -> None:
    subprocess.run(["ltsconvert", "ours.lts", "ours.aut"], cwd=folder, check=True)
    with (folder / "ours.lts").open("rb") as stream:
        lts = read_lts(stream, "ours.lts")
    with (folder / "ours.aut").open("rb") as stream:
        aut = read_aut(stream, "ours.aut")

    def read(suffix: str) -> None:
        with (folder / f"ours.{suffix}").open("rb") as stream:
            (read_lts if suffix == "lts" else read_aut)(stream, suffix)

    def write(suffix: str) -> None:
        with (folder / f"copy.{suffix}").open("wb") as stream:
            if suffix == "lts":
                write_lts(stream, lts.space, lts.data, lts.action_labels)
            else:
                write_aut(stream, *aut)

    for suffix in ("lts", "aut"):
        convert: Command = ["ltsconvert", "--no-reach", f"ours.{suffix}", f"copy.{suffix}"]
        both = _theirs(convert, folder)
        ours = _ours(lambda s=suffix: read(s)), _ours(lambda s=suffix: write(s))  # type: ignore[misc]
        print(
            f".{suffix}: read {ours[0]:.2f} s, write {ours[1]:.2f} s; ltsconvert both {both:.2f} s"
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("model", type=Path)
    parser.add_argument("patterns", nargs="+", metavar="PARAMETER_GLOB")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        components = list(lpscleave_stages(options.model.resolve(), options.patterns))[:3]
        if measure(components, folder, 3600) is None:
            raise SystemExit("lpscleave's components could not be explored")
        _product(folder)
        _files(folder)


if __name__ == "__main__":
    main()
