"""`mcrl2-cleave doctor`."""

from __future__ import annotations

import platform
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from mcrl2_cleave.cli.display.messages import PROGRAM, printable
from mcrl2_cleave.cli.display.table import folded
from mcrl2_cleave.cli.parsing.command import Command, Options, option
from mcrl2_cleave.cli.parsing.options import running
from mcrl2_cleave.cli.streams import print_data
from mcrl2_cleave.errors import ToolError
from mcrl2_cleave.version import __version__

if TYPE_CHECKING:
    from mcrl2_cleave.engines.toolset.diagnosis import Diagnosis, FeatureCheck

_MARGIN = 15
_WITHOUT_TOOLSET = [
    ("mCRL2", "not found; get it from https://www.mcrl2.org, or give --mcrl2-path"),
    ("engine", "builtin: it takes .lps files, and .mcrl2 files that are already linear"),
    ("formulas", "need lts2pbes and pbessolve; check --deadlock and --action work without"),
]


def doctor(options: Options) -> int:
    """Report which mCRL2 was found, and what works.

    Having no mCRL2 is not a failure, since the built-in engine is used then. The exit status is 1
    if a toolset was found that does not work.
    """
    from importlib.util import find_spec

    from mcrl2_cleave.engines.toolset.diagnosis import diagnose
    from mcrl2_cleave.jobs.resources import toolset_of, watch_of
    from mcrl2_cleave.partition.registry import Registry

    with running(options) as resources:
        toolset, watch = toolset_of(resources), watch_of(resources)
        failures = Registry(list(map(Path, resources.plugins))).failures
        watch.stage("trying the toolset")
        found = toolset and diagnose(toolset, watch.pulse, jittyc=options["jittyc"])
    dask = "installed" if find_spec("distributed") else "not installed; only --scheduler needs it"
    rows = [
        (PROGRAM, f"{__version__} on Python {platform.python_version()}, {platform.system()}"),
        *(_findings(found) if found else _WITHOUT_TOOLSET),
        ("plugins", f"{len(failures)} failed to load" if failures else "no failures"),
        ("Dask", dask),
    ]
    print_data("\n".join(folded(f"{k:<{_MARGIN}}{printable(v)}", _MARGIN) for k, v in rows))
    for check in (found.round_trip, found.formulas, found.jittyc) if found else ():
        if check is not None and not check.works:
            raise ToolError(check.problem)
    return 0


def _findings(found: Diagnosis) -> Iterator[tuple[str, str]]:
    from mcrl2_cleave.engines.toolset.discovery import SOLVERS, TOOLS

    version = found.version or "of an unknown version"
    yield "mCRL2", f"{version} in {found.toolset.folder}, found through {found.toolset.origin}"
    yield "tools", ", ".join(tool for tool, there in found.tools.items() if there)
    if absent := [tool for tool, there in found.tools.items() if not there]:
        uses = {**dict.fromkeys(TOOLS, ""), **dict.fromkeys(SOLVERS, " (needed for formulas)")}
        yield "absent", ", ".join(tool + uses.get(tool, " (not needed)") for tool in absent)
    yield "a small model", _outcome(found.round_trip)
    yield "formulas", _outcome(found.formulas) if found.formulas else "not tried"
    yield "jittyc", _outcome(found.jittyc) if found.jittyc else "not tried; --jittyc tries it"
    yield "engine", "mcrl2" if found.round_trip.works else "mend mCRL2, or give --engine builtin"


def _outcome(check: FeatureCheck) -> str:
    return "works" if check.works else "FAILS"


command = Command(
    doctor,
    "",
    [],
    {"Checks": [option("--jittyc", "Also try the compiling rewriter, which takes some 10 s.")]},
)
