"""Run a range of seeds, and print each disagreement with what it takes to repeat it."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from .trial import REFUSED, run_seed


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("end", type=int, help="the first seed that is not run")
    parser.add_argument("-j", "--jobs", type=int, default=1, help="the tools sleep half the time")
    parser.add_argument("--shrink", action="store_true", help="make each specification minimal")
    parser.add_argument("--refusals", action="store_true", help="show why routes gave no answer")
    parser.add_argument("--splits", action="store_true", help="split a linear process thrice")
    options = parser.parse_args()
    seeds, tally, agreed = range(options.first, options.end), Counter(), 0
    run = partial(run_seed, shrinking=options.shrink, splits=options.splits)
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(run, seeds)
        for seed, (faults, outcomes) in zip(seeds, results, strict=True):
            for fault in faults:
                print(f"seed {seed}: {fault}", flush=True)
            tally += outcomes
            agreed += not faults
            print(f"seed {seed} done; {agreed} agree", end="\r", file=sys.stderr)
    for outcome, count in sorted(tally.items()):
        if options.refusals or not outcome.startswith(REFUSED):
            print(f"{count:6}  {outcome}")
    print(f"{agreed} of {len(seeds)} seeds agree")
    return agreed < len(seeds)


if __name__ == "__main__":
    sys.exit(main())
