"""Matching the equations of one symbol against values."""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import NamedTuple

from mcrl2_cleave.data.library.logic import holds
from mcrl2_cleave.data.library.number_forms import parts_of
from mcrl2_cleave.data.source import Compiler, Scope, Unit
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.values import OPEN, Node, Operator, flags_of
from mcrl2_cleave.data.vocabulary import Code, Value, refusal
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.sorts import BOOL, NUMERIC, FunctionSort
from mcrl2_cleave.lps.terms import Apply, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import subterms


class Rule(NamedTuple):
    patterns: tuple[Term, ...]
    condition: Term
    right: Term


def conflict(name: str) -> UnsupportedError:
    return refusal(f"choose between equations that give {name} different values")


class _Tier(NamedTuple):
    """Rules by the literal that they want at one position, and the rules that want none."""

    position: int
    keyed: dict[Value, list[int]]
    others: list[int]


class Rules:
    """mCRL2 tries first the rules that need the fewest arguments evaluated.

    Its order within such a tier follows memory addresses, so there all rules must agree.
    """

    def __init__(self, compiler: Compiler, name: str, rules: list[Rule], otherwise: Code) -> None:
        self._compiler = compiler
        self._evaluator = compiler.evaluator
        self._name = name
        self._rules = rules
        self._otherwise = otherwise
        self._compiled: dict[int, tuple[Code, int]] = {}
        self._evaluator.meter.charge(10_000 * len(rules))
        self._tiers = [self._index(tier) for tier in _tiers(rules)]

    def _index(self, numbers: list[int]) -> _Tier:
        keys = {n: [*map(self._evaluator.literal, self._rules[n].patterns)] for n in numbers}
        columns = [len(set(column) - {None}) for column in zip(*keys.values(), strict=True)]
        if not any(columns):
            return _Tier(0, {}, numbers)
        tier = _Tier(columns.index(max(columns)), {}, [])
        for number, literals in keys.items():
            key = literals[tier.position]
            (tier.others if key is None else tier.keyed.setdefault(key, [])).append(number)
        return tier

    def apply(self, *args: Value) -> Value:
        for position, keyed, others in self._tiers:
            result = None
            for number in [*keyed.get(args[position], ()), *others] if keyed else others:
                code, cost = self._compiled.get(number) or self._compile(number)
                self._evaluator.meter.charge(cost)
                if (value := code(*args)) is None or value == result:
                    continue
                if result is None:
                    result = value
                elif not any(flags_of(argument) & OPEN for argument in args):
                    raise conflict(self._name)
            if result is not None:
                return result
        return self._otherwise(*args)

    def _compile(self, number: int) -> tuple[Code, int]:
        """Code that gives the right-hand side, or None where the rule does not apply."""
        rule, unit = self._rules[number], Unit(self._evaluator, False)
        scope: Scope = {}
        tests = self._match(unit, rule.patterns, scope)
        if rule.condition is not TRUE:
            condition = unit.expression(rule.condition, scope)
            tests.append(f"{unit.constant(partial(holds, self._evaluator))}({condition})")
        body = unit.expression(rule.right, scope)
        if tests:
            body = f"{body} if {' and '.join(tests)} else None"
        self._compiled[number] = self._compiler.link(unit, len(rule.patterns), body)
        return self._compiled[number]

    def _match(self, unit: Unit, patterns: tuple[Term, ...], scope: Scope) -> list[str]:
        """The tests under which the patterns fit; `scope` gets their variables."""
        evaluator, tests = self._evaluator, []
        pending = [(pattern, f"v{i}") for i, pattern in enumerate(patterns)]
        for pattern, place in pending:
            if isinstance(pattern, Variable):
                if scope.setdefault(pattern, place) != place:
                    tests.append(f"{place}=={scope[pattern]}")
            elif (value := evaluator.literal(pattern)) is not None:
                tests.append(f"{place}=={unit.constant(value)}")
            elif isinstance(pattern, Symbol):
                tests.append(f"{place} is {unit.constant(evaluator.bare(pattern))}")
            elif isinstance(pattern, Apply):
                op, parts = self._operator(pattern)
                t = unit.temporary()
                if op.sort is BOOL or op.sort in NUMERIC:
                    tests.append(f"({t}:={unit.constant(partial(_arguments, op))}({place}))")
                else:
                    tests.append(f"{place}.op is {unit.constant(op)} and ({t}:={place}.args)")
                pending += [(part, f"{t}[{i}]") for i, part in enumerate(parts)]
            else:
                raise refusal(f"match {quote(pattern)} on the left of an equation")
        unit.size += len(tests)
        return tests

    def _operator(self, pattern: Apply) -> tuple[Operator, tuple[Term, ...]]:
        if isinstance(pattern.head, Symbol):
            return self._evaluator.operator(pattern.head), pattern.arguments
        sort = self._evaluator.signature.normalise(pattern.head.sort)
        assert isinstance(sort, FunctionSort)
        return self._evaluator.application(sort), pattern.children


def _arguments(op: Operator, value: Value) -> tuple[Value, ...] | None:
    if type(value) is Node:
        return value.args if value.op is op else None
    return parts_of(op.name, value)


def _tiers(rules: list[Rule]) -> list[list[int]]:
    """The rewriter evaluates the arguments that most rules need first, and tries what it can."""
    if len(rules) == 1:
        return [[0]]
    needs = [_needed_arguments(rule) for rule in rules]
    demand = Counter(position for need in needs for position in need)
    order = sorted(demand, key=lambda position: (-demand[position], position))
    tiers: dict[int, list[int]] = {}
    for number, need in enumerate(needs):
        tiers.setdefault(max(map(order.index, need), default=-1), []).append(number)
    return [tiers[stage] for stage in sorted(tiers)]


def _needed_arguments(rule: Rule) -> list[int]:
    needed = rule.condition.free | _repeated(*rule.patterns) | _repeated(rule.right)
    return [i for i, p in enumerate(rule.patterns) if not isinstance(p, Variable) or p in needed]


def _repeated(*terms: Term) -> set[Variable]:
    """The variables that occur more than once."""
    seen: set[Term] = set()
    repeated: set[Variable] = set()
    for term in (*terms, *(child for part in subterms(*terms) for child in part.children)):
        if term in seen:
            repeated |= term.free
        seen.add(term)
    return repeated
