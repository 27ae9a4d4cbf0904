"""The condition that some terms together are one of a list of closed values.

It compares normal forms, so it is never undefined, and it tells apart the endless spellings of
one set or function. The built-in engine evaluates it as it is; the toolset gets a decision tree.
"""

from __future__ import annotations

from collections.abc import Sequence

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.names import FreshNames
from mcrl2_cleave.lps.operators import (
    TRUE,
    call,
    conjunction,
    conjuncts,
    disjunction,
    elements_of,
    equality,
    list_of,
    negation,
    operands,
)
from mcrl2_cleave.lps.signature import Signature
from mcrl2_cleave.lps.sorts import BOOL, FunctionSort
from mcrl2_cleave.lps.specification import Equation
from mcrl2_cleave.lps.terms import Apply, Symbol, Term, Variable

AMONG = "@among"

# The rewriter copies a whole right-hand side each time, so larger subtrees get their own mapping.
_TESTS_PER_EQUATION = 6

Rows = Sequence[tuple[Term, ...]]


def columns_of(rows: Rows) -> tuple[Term, ...]:
    return tuple(list_of(column, column[0].sort) for column in zip(*rows, strict=True))


def among(values: tuple[Term, ...], columns: tuple[Term, ...]) -> Term:
    return call(AMONG, BOOL, *values, *columns)


def values_and_columns(term: Term) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """The inverse of `among`; both are empty for any other term."""
    arguments = operands(term, AMONG)
    return arguments[: len(arguments) // 2], arguments[len(arguments) // 2 :]


def is_testable(values: Sequence[Term], signature: Signature) -> bool:
    """Whether `==` tells these values of one sort apart exactly as their normal forms do."""
    return signature.is_canonical(values[0].sort) and all(map(signature.is_value, set(values)))


class MembershipExpander:
    """Replaces the condition by a new mapping, one for each list of values."""

    def __init__(self, signature: Signature, names: FreshNames, *, by_equality: bool) -> None:
        self.mappings: list[Symbol] = []
        self._tests: dict[tuple[Term, ...], Symbol] = {}
        self.equations: list[Equation] = []
        self._signature, self._names, self._by_equality = signature, names, by_equality

    def expand(self, condition: Term) -> Term:
        """The condition stands as a conjunct, or as a conjunct of a negated conjunct."""
        parts = conjuncts(condition)
        expanded = [
            negation(self._expand_all(inner[0]))
            if (inner := operands(part, "!"))
            else self._expand_all(part)
            for part in parts
        ]
        return condition if expanded == parts else conjunction(expanded)

    def _expand_all(self, condition: Term) -> Term:
        parts = conjuncts(condition)
        expanded = []
        for part in parts:
            values, columns = values_and_columns(part)
            expanded.append(Apply(self._mapping(values, columns), values) if values else part)
        return condition if expanded == parts else conjunction(expanded)

    def _mapping(self, values: tuple[Term, ...], columns: tuple[Term, ...]) -> Symbol:
        if columns not in self._tests:
            listed = [elements_of(column) for column in columns]
            if not self._by_equality and not all(is_testable(c, self._signature) for c in listed):
                raise UnsupportedError("lps2lts cannot tell these values apart by their spelling")
            variables = tuple(Variable(self._names.fresh("value"), value.sort) for value in values)
            # The condition keeps lps2lts from unfolding the tree while a sum variable is open.
            tests = [equality(v, column[0]) for v, column in zip(variables, listed, strict=True)]
            decided = conjunction(disjunction([test, negation(test)]) for test in tests)
            order = sorted(range(len(variables)), key=lambda i: len(set(listed[i])))
            rows = list(zip(*(listed[i] for i in order), strict=True))
            tree = self._decision_tree(tuple(variables[i] for i in order), rows)
            self._tests[columns] = self._define("reachable", variables, decided, tree)
        return self._tests[columns]

    def _define(
        self, name: str, variables: tuple[Variable, ...], condition: Term, body: Term
    ) -> Symbol:
        mapping = Symbol(
            self._names.fresh(name), FunctionSort(tuple(v.sort for v in variables), BOOL)
        )
        self.mappings.append(mapping)
        self.equations.append(Equation(variables, condition, Apply(mapping, variables), body))
        return mapping

    def _decision_tree(self, variables: tuple[Variable, ...], rows: Rows) -> Term:
        """Built from the last column back; values that lead to the same subtree share it."""
        trees: dict[tuple[Term, ...], Term] = dict.fromkeys(rows, TRUE)
        tests: dict[Term, int] = {TRUE: 0}
        named: dict[Term, Term] = {}
        for depth, variable in reversed(list(enumerate(variables))):
            branches: dict[tuple[Term, ...], dict[Term, list[Term]]] = {}
            for row, tree in trees.items():
                branches.setdefault(row[:-1], {}).setdefault(tree, []).append(row[-1])
            trees = {}
            for prefix, by_tree in branches.items():
                tree = disjunction(
                    conjunction([disjunction(equality(variable, value) for value in values), below])
                    for below, values in by_tree.items()
                )
                tests[tree] = sum(len(values) + tests[below] for below, values in by_tree.items())
                if tests[tree] > _TESTS_PER_EQUATION and depth and tree not in named:
                    rest = variables[depth:]
                    named[tree] = Apply(self._define("branch", rest, TRUE, tree), rest)
                    tests[named[tree]] = 1
                trees[prefix] = named.get(tree, tree)
        return trees[()]
