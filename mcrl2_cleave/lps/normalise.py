"""Rewriting a linear process so that each summand mentions only what it depends on.

Every step keeps the state space. Afterwards there are no global variables, no bound variable
shares its name with a parameter, and every update may change its parameter.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mcrl2_cleave.lps.globals import fix_globals
from mcrl2_cleave.lps.names import all_names
from mcrl2_cleave.lps.operators import (
    FALSE,
    TRUE,
    conjunction,
    conjuncts,
    disjuncts,
    negation,
    operands,
)
from mcrl2_cleave.lps.redefinitions import require_standard_logic
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.simplify import Simplifier
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Apply, Binder, Term, Variable, Where
from mcrl2_cleave.lps.traversal import fold, free_in, rebuild, substitute, subterms

# Clusters stay as they are once undoing them has made this many cases, and some for each summand.
_MOST_CASES = 8192
_CASES_PER_SUMMAND = 16


class Normalised(NamedTuple):
    process: LinearProcess
    origins: tuple[int, ...]
    """For each summand, the index of the original summand that it comes from."""
    clustered: bool = False
    """Whether there were too many cases to take all clusters apart."""


def normalise(
    process: LinearProcess,
    pulse: Callable[[int, int], None] = lambda states, transitions: None,
    *,
    split_disjunctions: bool = False,
) -> Normalised:
    require_standard_logic(process.data)
    process = fix_globals(process)
    normaliser = _Normaliser(process, pulse)
    origins: dict[Summand, int] = {}
    for index, summand in enumerate(process.summands):
        for clause in _clauses(summand) if split_disjunctions else [summand]:
            for case in normaliser.cases(clause):
                origins.setdefault(case, index)
    process = process._replace(summands=tuple(origins))
    return Normalised(process, tuple(origins.values()), normaliser.spare_cases <= 0)


def bindings_in(condition: Term) -> Iterator[tuple[Variable, Term]]:
    """The ways to read a conjunct as `variable == value`."""
    if isinstance(condition, Variable):
        yield condition, TRUE
    elif (negated := operands(condition, "!")) and isinstance(negated[0], Variable):
        yield negated[0], FALSE
    elif sides := operands(condition, "=="):
        for variable, value in (sides, sides[::-1]):
            if isinstance(variable, Variable) and variable not in value.free:
                yield variable, value


def _clauses(summand: Summand) -> Iterator[Summand]:
    # A clause may be defined only where the earlier ones fail: `q == [] || head(q) > 0`.
    failed: list[Term] = []
    for clause in disjuncts(summand.condition):
        yield summand._replace(condition=conjunction([*failed, clause]))
        failed.append(negation(clause))


def _split_condition(condition: Term) -> list[Term]:
    parts: list[Term] = []
    pending = conjuncts(condition)[::-1]
    while pending:
        part = pending.pop()
        negated = operands(part, "!")
        if negated and operands(negated[0], "||"):
            pending += [c for d in disjuncts(negated[0]) for c in conjuncts(negation(d))][::-1]
        else:
            parts.append(part)
    return parts


class _Normaliser:
    def __init__(self, process: LinearProcess, pulse: Callable[[int, int], None]) -> None:
        self._pulse = pulse
        self._picks: dict[tuple[Term, Term], int | None] = {}
        self.spare_cases = _MOST_CASES + _CASES_PER_SUMMAND * len(process.summands)
        self._signature = signature_of(process.data)
        self._simplify = Simplifier(self._signature)
        self._names = all_names(process)
        self._position = {parameter: i for i, parameter in enumerate(process.parameters)}
        self._parameter_names = frozenset(parameter.name for parameter in process.parameters)

    def cases(self, summand: Summand) -> Iterator[Summand]:
        """The summands that mcrl22lps clustered into this one, each tidied."""
        pending = [self._unshadow(summand)]
        while pending:
            self._pulse(0, 0)
            case = self._tidy(pending.pop())
            if case.condition is FALSE:
                continue
            selector = self._selector(case) if self.spare_cases > 0 else None
            if selector is None:
                yield case
            else:
                values = self._signature.elements(selector.sort) or ()
                pending += [self._select(case, selector, value) for value in reversed(values)]
                self.spare_cases -= len(values)

    def _select(self, summand: Summand, selector: Variable, value: Term) -> Summand:
        """As `_assign`, without a visit to the cases that the value does not pick."""
        done: dict[Term, Term] = {}
        assigned = {selector: value}

        def shortcut(term: Term) -> Term | None:
            if selector not in term.free:
                return term
            if not isinstance(term, Apply):
                return substitute(term, assigned)
            position = self._picked(term, value) if term.arguments[0] is selector else None
            # A case that tests the selector again is left to the simplifier: nesting has no bound.
            return None if position is None else substitute(term.arguments[position], assigned)

        def select(term: Term) -> Term:
            return shortcut(term) or fold(term, rebuild, shortcut, done)

        remaining = tuple(other for other in summand.variables if other is not selector)
        return summand.map_terms(select)._replace(variables=remaining)

    def _picked(self, term: Apply, value: Term) -> int | None:
        """The position of the argument that results when the first has this value."""
        key = term.head, value
        if key not in self._picks:
            stand_ins = [Variable(f"@{i}", a.sort) for i, a in enumerate(term.arguments)]
            selects = self._simplify.selector_of(term) is not None
            result = self._simplify(Apply(term.head, (value, *stand_ins[1:]))) if selects else None
            self._picks[key] = stand_ins.index(result) if result in stand_ins else None
        return self._picks[key]

    def _selector(self, summand: Summand) -> Variable | None:
        signature = self._signature
        if finite := [
            v for v in summand.variables if signature.elements(v.sort) and signature.is_free(v.sort)
        ]:
            selectors = set(map(self._simplify.selector_of, subterms(*summand.terms())))
            return next((variable for variable in finite if variable in selectors), None)
        return None

    def _tidy(self, summand: Summand) -> Summand:
        while True:
            summand = summand.map_terms(self._simplify)
            parts = _split_condition(summand.condition)
            binding = self._sum_binding(summand, parts)
            if binding is None:
                break
            summand = _assign(summand, *binding)
        summand = self._propagate_constants(summand, parts)
        used = free_in(summand.terms())
        return summand._replace(variables=tuple(v for v in summand.variables if v in used))

    def _sum_binding(self, summand: Summand, parts: list[Term]) -> tuple[Variable, Term] | None:
        for part in parts if summand.variables else ():
            for variable, value in bindings_in(part):
                if variable in summand.variables and self._signature.is_free(variable.sort):
                    return variable, value
        return None

    def _propagate_constants(self, summand: Summand, parts: list[Term]) -> Summand:
        """Use `parameter == constant` in the rest of the summand, which then reads less."""
        signature = self._signature
        known: dict[Variable, Term] = {}
        tests = set()
        for part in parts:
            for parameter, value in bindings_in(part):
                constant = not value.free and signature.is_value(value)
                if constant and parameter not in known and signature.is_free(parameter.sort):
                    known[parameter] = value
                    tests.add(part)

        def specialise(term: Term) -> Term:
            return self._simplify(substitute(term, known))

        parts = [
            p
            for part in parts
            for p in ([part] if part in tests else _split_condition(specialise(part)))
        ]
        changed = summand._replace(condition=TRUE).map_terms(specialise)
        updates = [(p, value) for p, value in changed.updates if value is not known.get(p, p)]
        updates.sort(key=lambda update: self._position[update[0]])
        return changed._replace(condition=conjunction(parts), updates=tuple(updates))

    def _unshadow(self, summand: Summand) -> Summand:
        variables, renaming = self._rename(summand.variables, self._parameter_names)
        outer = self._parameter_names.union(variable.name for variable in variables)

        def rename_bound(term: Term, children: tuple[Term, ...]) -> Term:
            if isinstance(term, Binder | Where):
                bound, inner = self._rename(term.variables, outer)
                body = substitute(children[0], inner)
                if isinstance(term, Binder):
                    return Binder(term.kind, bound, body)
                return Where(body, bound, children[1:])
            return term if children == term.children else term.with_children(children)

        if renaming:
            summand = summand.map_terms(lambda term: substitute(term, renaming))
        if any(isinstance(term, Binder | Where) for term in subterms(*summand.terms())):
            summand = summand.map_terms(lambda term: fold(term, rename_bound))
        return summand._replace(variables=variables)

    def _rename(
        self, variables: tuple[Variable, ...], taken: frozenset[str]
    ) -> tuple[tuple[Variable, ...], dict[Variable, Variable]]:
        fresh = {
            v: Variable(self._names.fresh(v.name), v.sort) for v in variables if v.name in taken
        }
        return tuple(dict.fromkeys(fresh.get(v, v) for v in variables)), fresh


def _assign(summand: Summand, variable: Variable, value: Term) -> Summand:
    remaining = tuple(other for other in summand.variables if other is not variable)
    assigned = summand.map_terms(lambda term: substitute(term, {variable: value}))
    return assigned._replace(variables=remaining)
