"""Finding out whether plain lps2lts, with no options, gets through the written components."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mcrl2_cleave.cleave.domains import Crossing
from mcrl2_cleave.cleave.rules import sorts_inside, terms_of
from mcrl2_cleave.cleave.separation import Cleave
from mcrl2_cleave.engines.interface import Budget, Engine
from mcrl2_cleave.errors import (
    BudgetExceededError,
    ToolError,
    UndefinedConditionError,
    UnsupportedError,
)
from mcrl2_cleave.formats.text.printer import show_sort, show_term
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Binder, Variable
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.run import Run

PLAIN_QLIMIT = 10
"""The quantifier limit of lps2lts when it is given none."""

TOGETHER = "keep the parameters that guard a term with those that it reads, or use reduce"
_BOUND_IT = "keep it with the parameters that bound it, give an --invariant, or use reduce"


class Risk(NamedTuple):
    """A reason why lps2lts may stop on what is written, or never finish."""

    warning: str
    component: int | None = None
    """The one that goes wrong alone, if that is known."""
    late: bool = False
    """Whether more time might have ruled it out."""
    of_the_cut: bool = True
    """Whether another cut might be free of it."""


_QUANTIFIER_LIMIT = Risk(
    f"lps2lts gives up on a quantifier after {PLAIN_QLIMIT} steps, which may be too few for this "
    "model; explore the components with -Q1000",
    of_the_cut=False,
)


def endless_sum(crossing: Crossing, origins: tuple[int, ...]) -> Risk:
    return Risk(
        f"summand {origins[crossing.summand]}: {show_term(crossing.sent)} is sent to component "
        f"{crossing.receiver + 1} and has no known bound in sort {show_sort(crossing.sent.sort)}; "
        "keep its parameters with that component, bound it by an --invariant, or use reduce"
    )


def undefined_value(crossing: Crossing, origins: tuple[int, ...]) -> Risk:
    return Risk(
        f"summand {origins[crossing.summand]}: {show_term(crossing.sent)} is sent to component "
        f"{crossing.receiver + 1} and may be undefined; combine matches such a value, but lps2lts "
        f"may stop on the composition's text; {TOGETHER}"
    )


def undefined_condition(made: Cleave, index: int, position: int, origins: tuple[int, ...]) -> Risk:
    part, summand = made.separations[index].parts[position], made.process.summands[index]
    read = [p.name for p in made.partition[part.component] if p in summand.condition.free]
    return Risk(
        f"summand {origins[index]}: component {part.component + 1} alone reaches a state where "
        f"the condition{' on ' * bool(read)}{', '.join(read)} is undefined, and lps2lts will stop "
        f"there; {TOGETHER}",
        part.component,
    )


def growth(made: Cleave, origins: tuple[int, ...]) -> Iterator[Risk]:
    facts = Facts(made.process)
    for parameter in made.process.parameters:
        if facts.values_of(parameter) is None and (growing := facts.growing(parameter)):
            yield Risk(
                f"summand {origins[growing[0]]} makes {parameter.name} grow, and its component was "
                f"not explored alone; if lps2lts does not finish or stops on it, {_BOUND_IT}"
            )


def is_plainly_explorable(made: Cleave, component: int) -> bool:
    """Whether its text shows a component to be finite and all its conditions to be defined."""
    facts, signature = Facts(made.process), signature_of(made.process.data)
    pieces = [p.piece for s in made.separations for p in s.parts if p.component == component]
    return all(map(facts.values_of, made.partition[component])) and all(
        all(signature.elements(v.sort) for v in (*piece.variables, *piece.late_variables))
        and all(map(facts.is_total, (*piece.guard, *piece.condition)))
        for piece in pieces
    )


def has_open_quantifier(process: LinearProcess) -> bool:
    """Whether it quantifies over a sort that lps2lts enumerates only up to a limit."""
    binders = [t for t in terms_of(process) if isinstance(t, Binder) and t.kind != "lambda"]
    return _may_be_infinite([v for binder in binders for v in binder.variables], process)


def has_open_sum(process: LinearProcess) -> bool:
    """Whether it has a sum that ends only if lps2lts sees the bound in its condition."""
    return _may_be_infinite([v for s in process.summands for v in s.variables], process)


def _may_be_infinite(variables: list[Variable], process: LinearProcess) -> bool:
    signature = signature_of(process.data)
    return not all(
        sort.kind in ("Set", "FSet")
        if isinstance(sort, ContainerSort)
        else isinstance(sort, FunctionSort) or signature.elements(sort)
        for sort in sorts_inside((variable.sort for variable in variables), signature)
    )


def trial(
    written: LinearProcess,
    component: int,
    engine: Engine,
    plain: Engine | None,
    run: Run,
    seconds: float | None,
) -> list[Risk]:
    """Explore a component as it is written. `plain` is lps2lts with its defaults, if any."""
    name, budget = f"component {component + 1}", Budget(seconds=seconds)
    limited = has_open_quantifier(written)
    run.watch.stage(f"trying {name} as it is written")
    try:
        if seconds is not None and seconds <= 0:
            raise BudgetExceededError
        first = engine if limited or plain is None else plain
        space = first.explore(written, budget, run.watch.pulse)
    except BudgetExceededError:
        warning = (
            f"{name} was not explored to its end, so lps2lts may not finish or may stop on it; "
            "if so, choose another cut, give an --invariant, or use reduce"
        )
        return [Risk(warning, component, late=True)]
    except UndefinedConditionError:
        warning = f"{name} alone reaches a state where a term is undefined, and lps2lts will stop"
        return [Risk(f"{warning} there; {TOGETHER}", component)]
    except (ToolError, UnsupportedError):
        warning = f"{name} alone has a sum or a recursion that may have no end, so lps2lts may not"
        return [Risk(f"{warning} finish or may stop on it; {_BOUND_IT}", component)]
    agreed = not limited or (plain is not None and _gives(space, plain, written, budget, run))
    return [] if agreed else [_QUANTIFIER_LIMIT]


def _gives(
    space: StateSpace, plain: Engine, written: LinearProcess, budget: Budget, run: Run
) -> bool:
    """A quantifier that is given up stays in a label or a state without a word, so compare."""
    try:
        other = plain.explore(written, budget, run.watch.pulse)
    except (BudgetExceededError, UndefinedConditionError, UnsupportedError):
        return False
    return (other.lts.states, set(other.labels)) == (space.lts.states, set(space.labels))
