"""Run a range of seeds, and print each disagreement with what it takes to repeat it."""

import argparse
import logging
import sys
import tempfile
from collections import Counter
from pathlib import Path

from .trial import faults_of, shrink


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("end", type=int, help="the first seed that is not run")
    parser.add_argument("--shrink", action="store_true", help="make each specification minimal")
    parser.add_argument("--refusals", action="store_true", help="show why routes gave no answer")
    options = parser.parse_args()
    if options.refusals:
        logging.getLogger(__package__).addHandler(logging.StreamHandler(sys.stdout))
        logging.getLogger(__package__).setLevel(logging.INFO)
    seeds, tally, agreed = range(options.first, options.end), Counter(), 0
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            faults = faults_of(seed, Path(folder), tally)
            for fault in faults:
                shown = shrink(fault, Path(folder)) if options.shrink else fault
                print(f"seed {seed}: {shown}", flush=True)
        agreed += not faults
        print(f"seed {seed} done; {agreed} agree", end="\r", file=sys.stderr)
    for outcome, count in sorted(tally.items()):
        print(f"{count:6}  {outcome}")
    print(f"{agreed} of {len(seeds)} seeds agree")
    return agreed < len(seeds)


sys.exit(main())
