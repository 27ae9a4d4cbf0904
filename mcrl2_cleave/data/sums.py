"""In which order a summand's sum variables get their values, and where each conjunct is checked."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from mcrl2_cleave.data.enumerator import Enumerator, UnboundedError, few_solutions
from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.limits import limits_of, span
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.vocabulary import Value, refusal
from mcrl2_cleave.lps.operators import (
    TRUE,
    conjunction,
    conjuncts,
    disjunction,
    disjuncts,
    operands,
)
from mcrl2_cleave.lps.sorts import NUMERIC
from mcrl2_cleave.lps.terms import Apply, Symbol, Term, Variable

# Trying every value is cached conjunct by conjunct, but the solver may need to try far fewer.
_MOST_VALUES = 64
_MOST_COMBINATIONS = 1024
_DEEPEST = 8
_MOST_REMEMBERED = 20_000


class SumVariables(NamedTuple):
    tried: dict[Variable, Sequence[Value]]
    """The variables that take each of a few values in turn, outermost first."""
    solved: tuple[Variable, ...]


def divide(evaluator: Evaluator, variables: Sequence[Variable], terms: list[Term]) -> SumVariables:
    """`terms` are the conjuncts of the condition."""
    tried, combinations = {}, 1
    for variable in variables:
        values = _few_values(evaluator, variable, terms, variables)
        if values is not None and combinations * len(values) <= _MOST_COMBINATIONS:
            tried[variable] = values
            combinations *= len(values)
    return SumVariables(tried, tuple([variable for variable in variables if variable not in tried]))


def _few_values(
    evaluator: Evaluator, variable: Variable, terms: list[Term], summed: Sequence[Variable]
) -> Sequence[Value] | None:
    """All values of a small sort, or those that the condition leaves in any state at all."""
    sort, elements = evaluator.signature.normalise(variable.sort), evaluator.binders.elements
    if 0 < (elements.count(sort) or 0) <= _MOST_VALUES:
        return elements.values(sort)
    own = conjunction(
        consequence(evaluator, term, term.free - {variable}, summed)
        for term in terms
        if variable in term.free
    )
    if not own.free:
        return None
    values = span(sort, limits_of(variable, conjuncts(own), [variable]), evaluator.value)
    if values is not None and not values[_MOST_VALUES:]:
        return values
    quick = sort in NUMERIC or any(variable in operands(term, "==") for term in terms)
    test = evaluator.deferred(own, (variable,), True)
    return few_solutions(elements, test, (), sort, _MOST_VALUES if quick else _MOST_COMBINATIONS)


def consequence(
    evaluator: Evaluator,
    term: Term,
    unset: Collection[Variable],
    summed: Collection[Variable] = (),
    depth: int = 0,
) -> Term:
    """A condition without the unset variables that holds wherever `term` does.

    Checking it first spares the solver most states in which a clustered summand is disabled.
    A `summed` variable is always defined, so a choice by it is one of its cases.
    """
    if term.free.isdisjoint(unset):
        return term
    if depth == _DEEPEST or not isinstance(term, Apply) or not isinstance(term.head, Symbol):
        return TRUE

    def weakened(parts: Iterable[Term]) -> list[Term]:
        return [consequence(evaluator, part, unset, summed, depth + 1) for part in parts]

    name, (first, *cases) = evaluator.standard_name(term), term.arguments
    if name == "&&":
        return conjunction(weakened(conjuncts(term)))
    if name == "||":
        return disjunction(weakened(disjuncts(term)))
    choices = 2 if name == "if" else len(evaluator.equations.selection(term.head))
    if not choices or {case.sort for case in cases} != {term.sort}:
        return TRUE
    if first.free.isdisjoint(unset):
        weaker = weakened(cases)
        return weaker[0] if len(set(weaker)) == 1 else Apply(term.head, (first, *weaker))
    total = choices == evaluator.binders.elements.count(evaluator.signature.normalise(first.sort))
    return disjunction(weakened(cases)) if total and first in summed else TRUE


def solve(
    evaluator: Evaluator,
    condition: Term,
    others: tuple[Variable, ...],
    needed: dict[Variable, bool],
    *captured: Value,
) -> Sequence[tuple[list[Value] | None, Value]]:
    """The solutions for the variables in `needed`, where the `others` have the captured values."""
    test = evaluator.deferred(condition, (*others, *needed), True)
    sorts = [evaluator.signature.normalise(variable.sort) for variable in needed]
    # Many states leave the same condition once their own values are filled in.
    unknowns = [evaluator.binders.unknowns.numbered(i, sort) for i, sort in enumerate(sorts, 1)]
    key, known = (test(*captured, *unknowns), *unknowns, *needed.values()), evaluator.solutions
    evaluator.meter.charge(2000)
    try:
        if key not in known:
            if len(known) > _MOST_REMEMBERED:
                known.clear()
            solver = Enumerator(evaluator.binders.elements, test, captured)
            known[key] = list(solver.solutions(sorts, [*needed.values()]))
        return known[key]
    except UnboundedError as error:
        if error.undefined:
            return [(None, error.verdict)]
    names = ", ".join(variable.name for variable in needed)
    raise refusal(f"find a bound for the sum over {names} in the condition {quote(condition)}")
