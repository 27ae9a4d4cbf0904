"""Which labels of a state space match an action formula, given values for its variables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from mcrl2_cleave.data.values import flags_of
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.logic.dependencies import free_in_steps
from mcrl2_cleave.logic.formula import Complement, Intersection, Steps
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.lps.operators import FALSE, TRUE, conjunction, conjuncts, negation, operands
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import in_order
from mcrl2_cleave.solve.evaluation import Environment, Evaluation


class Matches(NamedTuple):
    """Two sets of labels, with a bit for each label number."""

    certain: int
    undefined: int


class _LabelCondition(NamedTuple):
    """Under which some labels match: that variables have these values, and the rest."""

    labels: int
    whole: Term
    fixed: dict[Variable, Value]
    rest: Term


class LabelSets:
    """Each action formula is matched once with each label, and evaluated once for its values."""

    def __init__(
        self, labels: Sequence[MultiAction], matcher: Matcher, evaluation: Evaluation
    ) -> None:
        self._labels, self._matcher, self._evaluation = labels, matcher, evaluation
        self._all = (1 << len(labels)) - 1
        self._conditions = cache(self._list_conditions)
        self._index = cache(self._make_index)
        # By identity, since hashing an action formula walks all of it.
        self._known: dict[int, tuple[tuple[Variable, ...], dict[tuple[Value, ...], Matches]]] = {}
        self._kept_alive: list[Steps] = []

    def matches(self, steps: Steps, environment: Environment) -> Matches:
        if id(steps) not in self._known:
            self._known[id(steps)] = in_order(free_in_steps(steps)), {}
            self._kept_alive.append(steps)
        variables, known = self._known[id(steps)]
        values = tuple([environment[variable] for variable in variables])
        if values not in known:
            known[values] = self._match(steps, environment)
        return known[values]

    def _match(self, steps: Steps, environment: Environment) -> Matches:
        if isinstance(steps, Complement):
            certain, undefined = self.matches(steps.operand, environment)
            return Matches(self._all & ~(certain | undefined), undefined)
        if isinstance(steps, Intersection):
            certain = possible = self._all
            for operand in steps.operands:
                if possible:
                    matches = self.matches(operand, environment)
                    certain &= matches.certain
                    possible &= matches.certain | matches.undefined
            return Matches(certain, possible & ~certain)
        certain = undefined = 0
        for labels, condition in self._open_conditions(steps, environment):
            verdict = self._evaluation.value(condition, environment)
            if verdict is True:
                certain |= labels
            elif verdict is not False:
                undefined |= labels
        return Matches(certain, undefined)

    def _open_conditions(self, atom: Steps, environment: Environment) -> Iterator[tuple[int, Term]]:
        """Labels, and what is left of their condition once the values are looked up."""
        if isinstance(atom, Term):
            yield self._all, atom
        elif any(flags_of(environment[variable]) for variable in free_in_steps(atom)):
            # Such a value may equal one that is spelt otherwise.
            yield from ((each.labels, each.whole) for each in self._conditions(atom))
        else:
            yield from ((each.labels, each.rest) for each in self._fitting(atom, environment))

    def _fitting(self, atom: Steps, environment: Environment) -> Iterator[_LabelCondition]:
        """The conditions that the variables which have a value do not rule out at a glance."""
        given = (v for v in free_in_steps(atom) if v in environment)
        regular = frozenset(v for v in given if not flags_of(environment[v]))
        for variables, table in self._index(atom, regular).items():
            yield from table.get(tuple([environment[variable] for variable in variables]), ())

    def _make_index(
        self, atom: Steps, given: frozenset[Variable]
    ) -> dict[tuple[Variable, ...], dict[tuple[Value, ...], list[_LabelCondition]]]:
        index: dict[tuple[Variable, ...], dict[tuple[Value, ...], list[_LabelCondition]]] = {}
        for condition in self._conditions(atom):
            variables = in_order(given.intersection(condition.fixed))
            values = tuple([condition.fixed[variable] for variable in variables])
            index.setdefault(variables, {}).setdefault(values, []).append(condition)
        return index

    def _list_conditions(self, atom: Steps) -> list[_LabelCondition]:
        labels: dict[Term, int] = {}
        for number, label in enumerate(self._labels):
            self._evaluation.meter.charge(5000)
            if (condition := self._matcher.condition(atom, label)) is not FALSE:
                labels[condition] = labels.get(condition, 0) | 1 << number
        return [self._taken_apart(condition, bits) for condition, bits in labels.items()]

    def _taken_apart(self, condition: Term, labels: int) -> _LabelCondition:
        fixed: dict[Variable, Value] = {}
        rest = []
        for member in conjuncts(condition):
            variable, term = self._equated(member)
            value = None if variable is None else self._evaluation.value(term, {})
            if variable is None or variable in fixed or flags_of(value):
                rest.append(member)
            else:
                fixed[variable] = value
        return _LabelCondition(labels, condition, fixed, conjunction(rest))

    def _equated(self, member: Term) -> tuple[Variable | None, Term]:
        """For `x == t` with a closed `t`, unless the user's equations have a say in that."""
        sides = operands(member, "==")
        for variable, term in (sides, sides[::-1]) if sides else ():
            standard = self._evaluation.signature.has_standard_equality(term.sort)
            if isinstance(variable, Variable) and not term.free and standard:
                return variable, term
        return None, TRUE

    def values(
        self, steps: Steps, variable: Variable, environment: Environment, matching: bool = True
    ) -> list[Value] | None:
        """All values of a variable with which some label may match (or fail to), if finite.

        Any other variable that the environment lacks may have any value.
        """
        if isinstance(steps, Complement):
            return self.values(steps.operand, variable, environment, not matching)
        if isinstance(steps, Term):
            condition = steps if matching else negation(steps)
            return self._evaluation.solutions(condition, variable, environment)
        if isinstance(steps, Intersection):
            by_labels_first = sorted(steps.operands, key=lambda part: isinstance(part, Term))
            each = (self.values(part, variable, environment, matching) for part in by_labels_first)
            return first_finite(each) if matching else union(each)
        if not matching:
            return None
        conditions = self._fitting(steps, environment)
        return union(self._solutions(each, variable, environment) for each in conditions)

    def _solutions(
        self, condition: _LabelCondition, variable: Variable, environment: Environment
    ) -> list[Value] | None:
        if variable in condition.fixed:
            return [condition.fixed[variable]]
        for equated, term in map(self._equated, conjuncts(condition.rest)):
            if equated is variable:
                return [self._evaluation.value(term, {})]
        return self._evaluation.solutions(condition.whole, variable, environment)


def first_finite(choices: Iterator[list[Value] | None]) -> list[Value] | None:
    return next((values for values in choices if values is not None), None)


def union(choices: Iterator[list[Value] | None]) -> list[Value] | None:
    found: dict[Value, None] = {}
    for values in choices:
        if values is None:
            return None
        found.update(dict.fromkeys(values))
    return list(found)
