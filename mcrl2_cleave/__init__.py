"""Split an mCRL2 linear process into components and compose its state space from them.

The names in `__all__` are the public API. Every module of this package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mcrl2_cleave.version import __version__

if TYPE_CHECKING:
    from mcrl2_cleave.check.report import CheckReport, Failure, Verdict
    from mcrl2_cleave.compare.report import ComparisonReport, Explanation
    from mcrl2_cleave.errors import CleaveError, InputError, LimitError, PluginError, ToolError
    from mcrl2_cleave.jobs.checking import check_process
    from mcrl2_cleave.jobs.combination import combine_components
    from mcrl2_cleave.jobs.comparison import compare_processes
    from mcrl2_cleave.jobs.conformance import check_heuristic
    from mcrl2_cleave.jobs.inspection import Inspection, inspect_process
    from mcrl2_cleave.jobs.reduction import reduce_process
    from mcrl2_cleave.jobs.resources import Resources
    from mcrl2_cleave.jobs.splitting import split_process
    from mcrl2_cleave.partition.hooks import ExternalEngine, Heuristic, hookimpl
    from mcrl2_cleave.partition.view import ParameterView, ProcessView, SummandView
    from mcrl2_cleave.reduce.cut import Cut
    from mcrl2_cleave.reduce.report import ReductionReport, Size, SplitReport
    from mcrl2_cleave.reduce.watch import Progress

__all__ = [
    "CheckReport",
    "CleaveError",
    "ComparisonReport",
    "Cut",
    "Explanation",
    "ExternalEngine",
    "Failure",
    "Heuristic",
    "InputError",
    "Inspection",
    "LimitError",
    "ParameterView",
    "PluginError",
    "ProcessView",
    "Progress",
    "ReductionReport",
    "Resources",
    "Size",
    "SplitReport",
    "SummandView",
    "ToolError",
    "Verdict",
    "__version__",
    "check_heuristic",
    "check_process",
    "combine_components",
    "compare_processes",
    "hookimpl",
    "inspect_process",
    "reduce_process",
    "split_process",
]

# Start-up is much of a small run's time, so a module loads when one of its names is first used.
_MODULES = {
    "check.report": ("CheckReport", "Failure", "Verdict"),
    "compare.report": ("ComparisonReport", "Explanation"),
    "errors": ("CleaveError", "InputError", "LimitError", "PluginError", "ToolError"),
    "jobs.checking": ("check_process",),
    "jobs.combination": ("combine_components",),
    "jobs.comparison": ("compare_processes",),
    "jobs.conformance": ("check_heuristic",),
    "jobs.inspection": ("Inspection", "inspect_process"),
    "jobs.reduction": ("reduce_process",),
    "jobs.resources": ("Resources",),
    "jobs.splitting": ("split_process",),
    "partition.hooks": ("ExternalEngine", "Heuristic", "hookimpl"),
    "partition.view": ("ParameterView", "ProcessView", "SummandView"),
    "reduce.cut": ("Cut",),
    "reduce.report": ("ReductionReport", "Size", "SplitReport"),
    "reduce.watch": ("Progress",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
