"""One reduction in one process and on local Dask clusters: time, memory and traffic.

python benchmarks/cluster.py --workers 0 2 4 -- --whole MODEL.lps

With 0 workers it runs in one process. What follows `--` goes to `reduce`.
"""

from __future__ import annotations

import argparse
import os
import re
import resource
import subprocess
import tempfile
import time
from contextlib import ExitStack
from typing import Any

import distributed
from measuring import CLEAVE

_TRAFFIC = re.compile(r"(\d+) states and (\d+) transitions, after (\d+) exchanges of (\d+) bytes")


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def run(workers: int, arguments: list[str], show_log: bool) -> None:
    dask: Any = distributed
    with ExitStack() as cleanup:
        if workers:
            cluster = dask.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                worker_dashboard_address="127.0.0.1:0",
            )
            client = cleanup.enter_context(dask.Client(cleanup.enter_context(cluster)))
            arguments = ["--scheduler", cluster.scheduler_address, *arguments]
        log = cleanup.enter_context(tempfile.TemporaryFile("w+"))
        started = time.perf_counter()
        command = [*CLEAVE, "reduce", "-v", *arguments]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, result = time.perf_counter() - started, process.communicate()[0].strip()
        peak = f"{max(client.run(peak_megabytes).values()):,.0f} MB" if workers else "-"
        log.seek(0)
        said = log.read()
    if status or show_log:
        print(said)
    own = usage.ru_maxrss * 1024 / 1e6
    print(f"| {workers} | {result} | {seconds:.1f} s | {own:,.0f} MB | {peak} |", flush=True)
    for counts in _TRAFFIC.findall(said):
        print(
            "  {:,} states, {:,} transitions: {:,} exchanges, {:,} bytes".format(*map(int, counts))
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, nargs="+", default=[0, 2, 4])
    parser.add_argument("--log", action="store_true", help="show what reduce says")
    parser.add_argument("arguments", nargs="+")
    options = parser.parse_args()
    print("| workers | result | time | the command | the largest worker |")
    print("|--:|---|--:|--:|--:|")
    for workers in options.workers:
        run(workers, options.arguments, options.log)


if __name__ == "__main__":
    main()
