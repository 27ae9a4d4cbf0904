"""In which order a summand's sum variables get their values, and where each conjunct is checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.limits import limits_of, span
from mcrl2_cleave.data.solver import Solver, UnboundedError
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.vocabulary import Value, refusal
from mcrl2_cleave.errors import UnsupportedError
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
_MOST_TRIES = 4 * _MOST_COMBINATIONS
_DEEPEST = 8
_MOST_REMEMBERED = 20_000


class Sums(NamedTuple):
    tried: dict[Variable, Sequence[Value]]
    """The variables that take each of a few values in turn, outermost first."""
    solved: tuple[Variable, ...]


def divide(evaluator: Evaluator, variables: Sequence[Variable], terms: list[Term]) -> Sums:
    """`terms` are the conjuncts of the condition."""
    tried, combinations = {}, 1
    for variable in variables:
        values = _few_values(evaluator, variable, terms)
        if values is not None and combinations * len(values) <= _MOST_COMBINATIONS:
            tried[variable] = values
            combinations *= len(values)
    return Sums(tried, tuple([variable for variable in variables if variable not in tried]))


def _few_values(
    evaluator: Evaluator, variable: Variable, terms: list[Term]
) -> Sequence[Value] | None:
    sort, elements = evaluator.signature.normalise(variable.sort), evaluator.binders.elements
    if 0 < (elements.count(sort) or 0) <= _MOST_VALUES:
        return elements.values(sort)
    if sort not in NUMERIC:
        return _solved_in_advance(evaluator, variable, terms)
    closed = [limit for limit in limits_of(variable, terms, ()) if not limit.term.free]
    values = span(sort, closed, evaluator.value)
    return None if values is None or values[_MOST_VALUES:] else values


def _solved_in_advance(
    evaluator: Evaluator, variable: Variable, terms: list[Term]
) -> list[Value] | None:
    """What the conjuncts that read nothing else leave of a variable, as in `valid(m) && ...`.

    The solver then runs once, and not in every state.
    """
    own = [term for term in terms if term.free == {variable}]
    if not own or any(variable in operands(term, "==") for term in terms):
        return None
    test = evaluator.deferred(conjunction(own), (variable,), True)
    solver = Solver(evaluator.binders.elements, test, (), most_tries=_MOST_TRIES)
    try:
        found = solver.solutions([evaluator.signature.normalise(variable.sort)], [True])
        return list(dict.fromkeys(values[0] for values, _ in found))
    except (UnboundedError, UnsupportedError):
        return None  # the other conjuncts may bound it, or guard these


def consequence(
    evaluator: Evaluator, term: Term, unset: Sequence[Variable], depth: int = 0
) -> Term:
    """A condition without the unset variables that holds wherever `term` does.

    Checking it first spares the solver most states in which a clustered summand is disabled.
    """
    if term.free.isdisjoint(unset):
        return term
    if depth == _DEEPEST or not isinstance(term, Apply) or not isinstance(term.head, Symbol):
        return TRUE
    name, (first, *cases) = evaluator.standard_name(term), term.arguments
    if name in ("&&", "||"):
        parts = conjuncts(term) if name == "&&" else disjuncts(term)
        weaker = [consequence(evaluator, part, unset, depth + 1) for part in parts]
        return conjunction(weaker) if name == "&&" else disjunction(weaker)
    selects = name == "if" or evaluator.equations.selection(term.head)
    if not selects or not first.free.isdisjoint(unset) or {c.sort for c in cases} != {term.sort}:
        return TRUE
    weaker = [consequence(evaluator, case, unset, depth + 1) for case in cases]
    return weaker[0] if len(set(weaker)) == 1 else Apply(term.head, (first, *weaker))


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
            solver = Solver(evaluator.binders.elements, test, captured)
            known[key] = list(solver.solutions(sorts, [*needed.values()]))
        return known[key]
    except UnboundedError as error:
        if error.undefined:
            return [(None, error.verdict)]
    names = ", ".join(variable.name for variable in needed)
    raise refusal(f"find a bound for the sum over {names} in the condition {quote(condition)}")
