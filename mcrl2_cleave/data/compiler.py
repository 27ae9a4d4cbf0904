"""Compiling terms to the trees of `expressions`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mcrl2_cleave.data import shortcuts
from mcrl2_cleave.data.expressions import (
    CallExpression,
    Connective,
    Constant,
    Expression,
    If,
    Let,
    Once,
    Selection,
    TupleExpression,
    VariableSlot,
)
from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.library import functions, structures
from mcrl2_cleave.data.library.lists import lookup
from mcrl2_cleave.data.one_point import without_one_point
from mcrl2_cleave.data.vocabulary import Code, Compiled, Value, refusal
from mcrl2_cleave.lps.membership import AMONG, values_and_columns
from mcrl2_cleave.lps.sorts import BOOL, NUMERIC, ContainerSort, FunctionSort
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable, Where
from mcrl2_cleave.lps.traversal import in_order

# Beyond these, a subterm becomes a function of its own: evaluating a tree recurses, and a term
# that shares its subterms may be exponentially large as a tree.
_DEEPEST = 16
_LARGEST = 150

_COST_TO_COMPILE = 4000
_COST_TO_RUN = 15
"""Both for one node of a tree."""

Scope = dict[Variable, Expression]


class Compiler:
    def __init__(self, evaluator: Interpreter) -> None:
        self._evaluator = evaluator

    def compile(self, term: Term, variables: tuple[Variable, ...], hoisted: bool) -> Compiled:
        """A term as a function of `variables`.

        `hoisted` is for a process's own terms, to whose quantifiers lps2lts applies the one-point
        rule; it leaves those of equations alone.
        """
        unit = CompilationUnit(self._evaluator, hoisted, len(variables))
        return unit.expression(term, _slots(variables)), unit.cost

    def row(self, first: Value, terms: Iterable[Term], variables: tuple[Variable, ...]) -> Compiled:
        """The tuple of a constant and the values of a process's terms."""
        unit, scope = CompilationUnit(self._evaluator, True, len(variables)), _slots(variables)
        return TupleExpression(
            [Constant(first), *[unit.expression(t, scope) for t in terms]]
        ), unit.cost


def _slots(variables: Iterable[Variable], first: int = 0) -> Scope:
    return {variable: VariableSlot(i) for i, variable in enumerate(variables, first)}


class CompilationUnit:
    """The expressions of one function, which share a frame of `width` values."""

    def __init__(self, evaluator: Interpreter, hoisted: bool, width: int) -> None:
        self._evaluator = evaluator
        self._hoisted = hoisted
        self._width = width
        self._size = 0

    @property
    def cost(self) -> int:
        return _COST_TO_RUN * self._size

    def expression(self, term: Term, scope: Scope, depth: int = 0) -> Expression:
        self._size += 1
        if isinstance(term, Variable):
            if term not in scope:
                raise refusal(f"evaluate {term.name}, which has no value")
            return scope[term]
        self._evaluator.meter.charge(_COST_TO_COMPILE)
        if (value := self._evaluator.literal(term)) is not None:
            return Constant(value)
        expression = self._compound(term, scope, depth)
        return expression if term.free else Once(expression)

    def _compound(self, term: Term, scope: Scope, depth: int) -> Expression:
        evaluator = self._evaluator
        if isinstance(term, Symbol):
            whole = isinstance(evaluator.signature.normalise(term.sort), FunctionSort)
            return CallExpression(
                evaluator.equations.constant(term) if whole else evaluator.function(term), ()
            )
        if depth >= _DEEPEST or (self._size > _LARGEST and depth):
            free = in_order(term.free)
            return CallExpression(
                evaluator.deferred(term, free, self._hoisted), self._all(free, scope, depth)
            )
        if isinstance(term, Apply):
            return self._application(term, scope, depth + 1)
        if isinstance(term, Where):
            return self._where(term, scope, depth + 1)
        assert isinstance(term, Binder)
        if self._hoisted and (simpler := without_one_point(term)) is not term:
            return self.expression(simpler, scope, depth + 1)
        free = in_order(term.free)
        return CallExpression(
            evaluator.binders.code(term, free, self._hoisted), self._all(free, scope, depth)
        )

    def _all(self, terms: Iterable[Term], scope: Scope, depth: int) -> list[Expression]:
        return [self.expression(term, scope, depth) for term in terms]

    def _application(self, term: Apply, scope: Scope, depth: int) -> Expression:
        evaluator, head = self._evaluator, term.head
        if not isinstance(head, Symbol):
            sort = evaluator.signature.normalise(head.sort)
            assert isinstance(sort, FunctionSort)
            code, parts = evaluator.apply(sort), self._all(term.children, scope, depth)
            if len(sort.domain) > 1:
                return CallExpression(code, parts)
            update = evaluator.operator(functions.stable_update(sort))
            return shortcuts.Image(code, update, evaluator.meter, *parts)
        if head.name == AMONG:
            values, columns = values_and_columns(term)
            return CallExpression(evaluator.membership(columns), self._all(values, scope, depth))
        code, name = evaluator.function(head), evaluator.operator(head).name
        parts = self._all(term.arguments, scope, depth)
        if name in ("&&", "||", "=>"):
            return Connective(code, name, *parts)
        if name == "if":
            return If(code, *parts)
        if not name and (positions := evaluator.equations.selection(head)):
            return Selection(code, positions, parts)
        if evaluator.signature.is_redefined(head):
            return CallExpression(code, parts)
        if name == "in" and (fast := lookup(evaluator.literal(term.arguments[1]), code)):
            return CallExpression(fast, parts[:1])
        return self._shortcut(head, code, parts) or CallExpression(code, parts)

    def _shortcut(self, head: Symbol, code: Code, parts: Sequence[Expression]) -> Expression | None:
        evaluator = self._evaluator
        op, key = evaluator.operator(head), (evaluator.operator(head).name, len(parts))
        if not op.name and len(parts) == 1:
            positions = structures.positions(evaluator.signature, evaluator.signature.normal(head))
            return shortcuts.FieldAccess(code, positions, *parts) if positions else None
        operand = op.domain[-1 if op.name == "in" else 0]
        kinds = shortcuts.ON_ANYTHING
        if key not in kinds and (operand is BOOL or operand in NUMERIC):
            kinds = shortcuts.ON_NUMBERS
        elif key not in kinds and isinstance(operand, ContainerSort):
            kinds = shortcuts.ON_CHAINS if operand.kind in ("List", "FSet") else {}
        if key not in kinds:
            return None
        if len(parts) == 1:
            return shortcuts.Unary(kinds[key], code, *parts)
        return shortcuts.Binary(kinds[key], code, evaluator.meter, *parts)

    def _where(self, term: Where, scope: Scope, depth: int) -> Expression:
        values, inner = self._all(term.values, scope, depth), _slots(term.variables, self._width)
        self._width += len(values)
        body = self.expression(term.body, scope | inner, depth)
        self._width -= len(values)
        return Let(values, body)
