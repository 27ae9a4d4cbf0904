"""Checking what `split` would write against the state space of the whole process."""

from __future__ import annotations

from mcrl2_cleave.cleave.composition import write_composition
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.linearisation import linearise
from mcrl2_cleave.errors import (
    BudgetExceededError,
    InputError,
    NoCutError,
    UndefinedConditionError,
    UnsupportedError,
)
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.authority.verifying import agree
from mcrl2_cleave.reduce.compose.product import complete
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.split.files import SplitFiles
from mcrl2_cleave.split.planning import SplitPlan
from mcrl2_cleave.split.risks import TOGETHER
from mcrl2_cleave.split.wired_network import TERMS, Operand, wired_network

# A component that may have no end gets this many times what the whole took, and then some.
_TIMES_THE_WHOLE, _EXTRA_SECONDS = 10, 20


def verify_split(plan: SplitPlan, contents: SplitFiles, original: LinearProcess, run: Run) -> bool:
    """Compose the components, and explore the composition's text too if there is a toolset.

    The whole goes first: what fails there is the model's fault, and what fails later is the cut's.
    """
    decomposition, pulse, started = plan.decomposition, run.watch.pulse, run.watch.seconds
    run.watch.stage("exploring the whole process to verify")
    whole = run.verifier.explore(original, Budget(), pulse)
    time_limit = _TIMES_THE_WHOLE * (run.watch.seconds - started) + _EXTRA_SECONDS
    budget = Budget(seconds=time_limit if any(risk.of_the_cut for risk in plan.risks) else None)
    run.watch.stage("exploring the components to verify")
    # Our reader is not the one that text is written for.
    pairs = zip(contents.components, decomposition.components, strict=True)
    components = [
        read_lps(data, "a component") if isinstance(data, bytes) else c for data, c in pairs
    ]
    operands = [
        Operand("a component", *_explore(component, f"component {k + 1} alone", budget, run))
        for k, component in enumerate(components)
    ]
    network, labels = wired_network(operands, decomposition.wiring, TERMS, introduce_tags=False)
    complete(product := network.product(threads=run.threads), None, pulse)
    if not agree(StateSpace(product.take(), tuple(labels)), whole, "bisim", run):
        return False
    if run.tools is None:
        return True
    run.watch.stage("exploring the composition to verify")
    text = contents.composition or write_composition(decomposition)
    try:
        linear = read_lps(linearise(run.tools.toolset, text, "its text", pulse), "its text")
    except InputError:
        raise NoCutError(
            "cannot verify this cut: the components are right, but mcrl22lps rejects the text "
            "that we made of their composition; please report this, with the model"
        ) from None
    return agree(_explore(linear, "the composition's text", Budget(), run), whole, "bisim", run)


def _explore(process: LinearProcess, name: str, budget: Budget, run: Run) -> StateSpace:
    """The engine's own message would quote terms that the model does not have."""
    try:
        return run.verifier.explore(process, budget, run.watch.pulse)
    except UndefinedConditionError:
        cause = "meets an undefined term"
    except UnsupportedError:
        cause = "has a sum that cannot be enumerated"
    except BudgetExceededError:
        cause = "takes many times as long, and may have no end"
    raise NoCutError(
        f"cannot verify this cut: the whole process can be explored, but {name} {cause}; {TOGETHER}"
    )
