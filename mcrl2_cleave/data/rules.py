"""Matching the equations of one symbol against values."""

from __future__ import annotations

from collections import Counter
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from mcrl2_cleave.data.compiler import CompilationUnit, Scope
from mcrl2_cleave.data.expressions import (
    Applies,
    ArgumentOf,
    CallExpression,
    Constant,
    Expression,
    Identical,
    Rewrite,
    Rewriting,
    Tier,
    VariableSlot,
)
from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.library.logic import holds
from mcrl2_cleave.data.library.number_forms import parts_of
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.values import OPEN, Node, Operator, flags_of
from mcrl2_cleave.data.vocabulary import Code, Value, refusal
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.sorts import BOOL, NUMERIC, FunctionSort
from mcrl2_cleave.lps.terms import Apply, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import subterms


class Rule(NamedTuple):
    """An equation of one symbol, with a pattern for each argument."""

    patterns: tuple[Term, ...]
    condition: Term
    right: Term


def conflict(name: str) -> UnsupportedError:
    return refusal(f"choose between equations that give {name} different values")


def rewriting(evaluator: Interpreter, name: str, rules: list[Rule], otherwise: Code) -> Code:
    """mCRL2 tries first the rules that need the fewest arguments evaluated.

    Its order within such a tier follows memory addresses, so there all rules must agree.
    """

    def disagree(*args: Value) -> None:
        if not any(flags_of(argument) & OPEN for argument in args):
            raise conflict(name)

    evaluator.meter.charge(10_000 * len(rules))
    tiers = [_indexed(evaluator, [rules[number] for number in tier]) for tier in _tiers(rules)]
    return Rewriting(evaluator.meter, tiers, disagree, otherwise)


def _indexed(evaluator: Interpreter, rules: list[Rule]) -> Tier:
    rewrites = [Rewrite(partial(_compile, evaluator, r), partial(holds, evaluator)) for r in rules]
    keys = [[*map(evaluator.literal, rule.patterns)] for rule in rules]
    columns = [len(set(column) - {None}) for column in zip(*keys, strict=True)]
    if not any(columns):
        return Tier(0, {}, rewrites)
    position = columns.index(max(columns))
    keyed: dict[Value, list[Rewrite]] = {}
    for literals, rewrite in zip(keys, rewrites, strict=True):
        keyed.setdefault(literals[position], []).append(rewrite)
    others = keyed.pop(None, [])
    return Tier(position, keyed, others)


def _compile(evaluator: Interpreter, rule: Rule) -> tuple[list[Expression], Expression, int]:
    unit = CompilationUnit(evaluator, False, len(rule.patterns))
    tests, scope = _match(evaluator, rule.patterns)
    if rule.condition is not TRUE:
        tests.append(unit.expression(rule.condition, scope))
    return tests, unit.expression(rule.right, scope), unit.cost


def _match(evaluator: Interpreter, patterns: tuple[Term, ...]) -> tuple[list[Expression], Scope]:
    """The tests under which the patterns fit, and where their variables are then found."""
    tests: list[Expression] = []
    scope: Scope = {}
    pending: list[tuple[Term, Expression]] = [(p, VariableSlot(i)) for i, p in enumerate(patterns)]
    for pattern, place in pending:
        if isinstance(pattern, Variable):
            if scope.setdefault(pattern, place) is not place:
                tests.append(Identical(place, scope[pattern]))
        elif (value := evaluator.literal(pattern)) is not None:
            tests.append(Identical(place, Constant(value)))
        elif isinstance(pattern, Symbol):
            tests.append(Identical(place, Constant(evaluator.bare(pattern))))
        elif isinstance(pattern, Apply):
            op, parts = _operator(evaluator, pattern)
            if op.sort is BOOL or op.sort in NUMERIC:
                inside = CallExpression(partial(_arguments, op), [place])
                tests.append(CallExpression(bool, [inside]))
                pending += [
                    (p, CallExpression(itemgetter(i), [inside])) for i, p in enumerate(parts)
                ]
            else:
                tests.append(Applies(op, place))
                pending += [(p, ArgumentOf(place, i)) for i, p in enumerate(parts)]
        else:
            raise refusal(f"match {quote(pattern)} on the left of an equation")
    return tests, scope


def _operator(evaluator: Interpreter, pattern: Apply) -> tuple[Operator, tuple[Term, ...]]:
    if isinstance(pattern.head, Symbol):
        return evaluator.operator(pattern.head), pattern.arguments
    sort = evaluator.signature.normalise(pattern.head.sort)
    assert isinstance(sort, FunctionSort)
    return evaluator.application(sort), pattern.children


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
