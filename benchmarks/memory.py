"""The peak memory of each stage, in bytes per state and per transition. Needs Linux.

    python benchmarks/memory.py [-e EQUIVALENCE] [--cyclers N] [MODEL.lps ...]

Each model is searched whole by the built-in engine, and Milner's scheduler is built as a product
of its cyclers; then each is minimised. A peak is all that the stage has resident beyond the
interpreter and the model, so the minimiser's includes the state space that it is given.
"""

from __future__ import annotations

import argparse
import gc
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.lps.normalise import normalise
from mcrl2_cleave.lts.composition.product import Product
from mcrl2_cleave.lts.equivalence import EQUIVALENCES, Equivalence
from mcrl2_cleave.lts.minimiser.minimise import minimise
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.system import Lts

Stage = Callable[[], Lts]

TAU, START, GIVE, TAKE = range(4)


def _search(model: Path) -> Stage:
    process = normalise(read_lps(model.read_bytes(), model.name)).process
    return lambda: BuiltinEngine().explore(process, Budget(), no_pulse).lts


def _product(cyclers: int) -> Stage:
    steps = [(0, TAKE, 1), (1, START, 2), (2, TAU, 3), (2, GIVE, 4), (3, GIVE, 0), (4, TAU, 0)]
    first = Lts(5, [((s - 1) % 5, label, (t - 1) % 5) for s, label, t in steps])
    vectors: list[tuple[int, list[tuple[int, int]]]] = []
    for c in range(cyclers):
        vectors += [(TAU, [(c, TAU)]), (c + 1, [(c, START)])]
        vectors.append((TAU, [(c, GIVE), ((c + 1) % cyclers, TAKE)]))

    def build() -> Lts:
        product = Product([first] + [Lts(5, steps)] * (cyclers - 1), vectors)
        product.run()
        return product.take()

    return build


def _status(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def _weigh(stage: Stage) -> tuple[Lts, int, float]:
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    started = time.process_time()
    return stage(), _status("VmHWM"), time.process_time() - started


def _report(name: str, kind: str, prepare: Callable[[], Stage], equivalence: Equivalence) -> None:
    stage = prepare()
    before = _status("VmRSS")
    lts, *built = _weigh(stage)
    _, *minimised = _weigh(lambda: minimise(lts, equivalence))
    for title, (peak, seconds) in {kind: built, "minimiser": minimised}.items():
        size = peak - before
        print(
            f"| {name} | {lts.states:,} | {lts.transitions:,} | {title} | {size / 1e6:,.0f} "
            f"| {size / lts.states:.0f} | {size / lts.transitions:.1f} | {seconds:.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("models", nargs="*", type=Path, metavar="MODEL.lps")
    parser.add_argument("-e", "--equivalence", choices=EQUIVALENCES, default="bisim")
    parser.add_argument("--cyclers", type=int, default=17, help="0 leaves the product out")
    options = parser.parse_args()
    cases = [(model.stem, "search", partial(_search, model)) for model in options.models]
    if options.cyclers:
        cases.append((f"scheduler{options.cyclers}", "product", partial(_product, options.cyclers)))
    print("| model | states | transitions | stage | MB | per state | per transition | seconds |")
    print("|---|--:|--:|---|--:|--:|--:|--:|", flush=True)
    for case in cases:
        # A process for each, so that none reuses what another has freed.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(_report, *case, options.equivalence).result()


if __name__ == "__main__":
    main()
