"""The minimiser on families that are hard for some algorithm, side by side with ltsconvert.

    python benchmarks/minimiser.py [--states N] [--no-toolset] [FAMILY ...]

Our seconds are those of `minimise`, and ltsconvert's are those that it reports for the reduction
alone. Sharp bisimilarity, which ltsconvert lacks, is dpbranching-bisim with label 1 strong.
"""

from __future__ import annotations

import argparse
import random
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from measuring import aut_size

from mcrl2_cleave.lts.equivalence import EQUIVALENCES, Equivalence
from mcrl2_cleave.lts.minimiser.minimise import minimise
from mcrl2_cleave.lts.system import Lts

TAU, A, B = 0, 1, 2

Steps = Iterator[tuple[int, int, int]]


def chain(n: int) -> Steps:
    """One state is told apart in each round."""
    return ((s, A, s + 1) for s in range(n - 1))


def tau_chain(n: int) -> Steps:
    """A counter that steps visibly or silently, so every round has all states dirty."""
    return ((s, label, s + 1) for s in range(n - 1) for label in (TAU, A))


def tau_ladder(n: int) -> Steps:
    """Two tau paths, joined by visible rungs that lead one state on."""
    for s in range(n - 3):
        yield s, TAU, s + 2
        yield s, A + s % 2, (s ^ 1) + 2 if (s ^ 1) + 2 < n else s


def tau_tree(n: int) -> Steps:
    """A binary tree of tau steps, whose leaves enter a chain at different places."""
    leaves = n // 3
    for s in range(1, 2 * leaves - 1):
        yield (s - 1) // 2, TAU, s
    for leaf in range(leaves):
        yield leaves - 1 + leaf, B, 2 * leaves - 1 + leaf
    yield from ((s, A, s + 1) for s in range(2 * leaves - 1, n - 1))


def tau_grid(n: int) -> Steps:
    """Two such counters side by side."""
    side = int(n**0.5)
    for s in range(side * side):
        if s % side + 1 < side:
            yield from ((s, TAU, s + 1), (s, A, s + 1))
        if s + side < side * side:
            yield from ((s, TAU, s + side), (s, B, s + side))


def distinct_labels(n: int) -> Steps:
    """Every state of a tau path has labels of its own, so it can reach very many."""
    for s in range(n - 1):
        yield s, TAU, s + 1
        yield from ((s, 3 * s + k, 0) for k in (1, 2, 3))


def hubs(n: int) -> Steps:
    """Two states that stay together, and lead to every state of a chain."""
    yield from ((0, B, hub) for hub in (1, 2))
    yield from ((hub, B, s) for hub in (1, 2) for s in range(3, n))
    yield from ((s, A, s + 1) for s in range(3, n - 1))


def tau_cycle(n: int) -> Steps:
    """Each state of a tau cycle enters a chain at a different place."""
    half = n // 2
    yield from ((s, TAU, (s + 1) % half) for s in range(half))
    yield from ((s, A, half + s) for s in range(half))
    yield from ((s, B, s + 1) for s in range(half, n - 1))


def two_way_path(n: int) -> Steps:
    """The same with a path that stays strongly connected when it loses an end."""
    yield from tau_cycle(n)
    yield from ((s + 1, TAU, s) for s in range(n // 2 - 1))


def small_cycles(n: int) -> Steps:
    """A chain of tau cycles of two states, only one of which goes on."""
    for s in range(0, n - 3, 2):
        yield from ((s, TAU, s + 1), (s + 1, TAU, s), (s, B, s + 2))
        yield from ((s, A, s + 2), (s + 1, A, n - 1))


def fibonacci(n: int) -> Steps:
    """A cycle that spells a Fibonacci word: the worst case for splitting by the smaller half."""
    word, previous = [A, B], [A]
    while len(word) + len(previous) <= n:
        word, previous = word + previous, word
    return ((s, label, (s + 1) % len(word)) for s, label in enumerate(word))


def random_band(n: int) -> Steps:
    """Short random steps forward, most of them silent."""
    chance = random.Random(0)
    for s in range(n - 1):
        yield s, TAU, s + 1
        yield s, chance.choice([TAU, TAU, A, B]), min(s + chance.randint(1, 20), n - 1)


FAMILIES: dict[str, Callable[[int], Steps]] = {
    family.__name__: family
    for family in (
        *(chain, tau_chain, tau_ladder, tau_tree, tau_grid, distinct_labels, hubs),
        *(tau_cycle, two_way_path, small_cycles, fibonacci, random_band),
    )
}


def _ours(lts: Lts, equivalence: Equivalence, strong: tuple[int, ...] = ()) -> tuple[float, Lts]:
    started = time.process_time()
    quotient = minimise(lts, equivalence, strong=strong)
    return time.process_time() - started, quotient


def _theirs(source: Path, equivalence: Equivalence, expected: Lts, limit: float) -> str:
    target = source.with_name("quotient.aut")
    command = ["ltsconvert", f"-e{equivalence}", "--timings", str(source), str(target)]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=limit, check=True)
    except subprocess.TimeoutExpired:
        return f">{limit:.0f}"
    if aut_size(target) != (expected.states, expected.transitions):
        raise SystemExit(f"ltsconvert finds {aut_size(target)}, and we find {expected}")
    return f"{float(re.findall(r'reduction: *([0-9.e+-]+)', run.stderr)[0]):.2f}"


def _write(lts: Lts, path: Path) -> None:
    with path.open("w") as stream:
        stream.write(f"des (0,{lts.transitions},{lts.states})\n")
        stream.writelines(f'({s},"{f"a{a}" if a else "tau"}",{t})\n' for s, a, t in lts)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--states", type=int, default=1_000_000)
    parser.add_argument("--no-toolset", action="store_true")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each ltsconvert")
    options = parser.parse_args()
    print("| family | transitions |", *(f"{e} | ltsconvert |" for e in EQUIVALENCES), "sharp |")
    print("|---|" + "--:|" * (2 + 2 * len(EQUIVALENCES)))
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "system.aut")
        for name in options.families or FAMILIES:
            lts = Lts(options.states, FAMILIES[name](options.states))
            if not options.no_toolset:
                _write(lts, source)
            cells = [name, f"{lts.transitions:,}"]
            for equivalence in EQUIVALENCES:
                seconds, quotient = _ours(lts, equivalence)
                cells.append(f"{seconds:.2f}")
                skip = options.no_toolset
                cells.append("-" if skip else _theirs(source, equivalence, quotient, options.limit))
            cells.append(f"{_ours(lts, 'dpbranching-bisim', (A,))[0]:.2f}")
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
