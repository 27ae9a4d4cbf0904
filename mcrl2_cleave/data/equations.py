"""The user's equations, applied as mCRL2's rewriter applies them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from mcrl2_cleave.data.meter import Memoised
from mcrl2_cleave.data.rules import Rule, Rules, conflict
from mcrl2_cleave.data.values import OPEN, flags_of
from mcrl2_cleave.data.vocabulary import Code, Compiled, Value
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.sorts import FunctionSort
from mcrl2_cleave.lps.specification import DataSpecification, Equation
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import subterms

if TYPE_CHECKING:
    from mcrl2_cleave.data.evaluator import Evaluator

# These skip operands, so an equation of the user's sees them only when they are undefined.
_LAZY = frozenset({"if", "&&", "||", "=>"})


class Equations:
    def __init__(self, evaluator: Evaluator, data: DataSpecification) -> None:
        self._evaluator = evaluator
        self._by_name: dict[str, list[tuple[Symbol, Equation]]] = {}
        self._curried: list[Equation] = []
        for equation in data.equations:
            head = equation.left.head if isinstance(equation.left, Apply) else equation.left
            if isinstance(head, Symbol):
                self._by_name.setdefault(head.name, []).append((head, equation))
            elif isinstance(head, Apply):
                self._curried.append(equation)
        self._rules: dict[Symbol, list[Rule]] = {}
        self._functions: dict[Symbol, Code] = {}
        self._constants: dict[Symbol, Code] = {}
        self._selections: dict[Symbol, dict[Value, int]] = {}

    def _of(self, symbol: Symbol) -> list[Rule]:
        if symbol.name not in self._by_name:
            return []
        if symbol not in self._rules:
            normal = self._evaluator.normal
            self._rules[symbol] = [
                Rule(equation.left.children[1:], equation.condition, equation.right)
                for head, equation in self._by_name[symbol.name]
                if normal(head) is normal(symbol) and _is_rule(equation)
            ]
        return self._rules[symbol]

    def mentions(self, symbol: Symbol) -> bool:
        return bool(self._of(symbol))

    def defines_whole(self, symbol: Symbol) -> bool:
        """Whether an equation has the symbol alone on its left."""
        return any(not rule.patterns for rule in self._of(symbol))

    def constant(self, symbol: Symbol) -> Code:
        """The code, without arguments, for the value of a symbol by itself."""
        if symbol not in self._constants:
            rules = [rule for rule in self._of(symbol) if not rule.patterns]
            bare = self._evaluator.bare(symbol)
            self._constants[symbol] = self._code(symbol.name, rules, lambda: bare)
        return self._constants[symbol]

    def function(self, symbol: Symbol) -> Code:
        """The code that applies an equation if one fits, and otherwise leaves the term as it is."""
        if not isinstance(symbol.sort, FunctionSort):
            return self.constant(symbol)
        if symbol not in self._functions:
            rules = [rule for rule in self._of(symbol) if rule.patterns]
            op = self._evaluator.operator(symbol)
            self._functions[symbol] = self._code(symbol.name, rules, op)
        return self._functions[symbol]

    def application(self, sort: FunctionSort) -> Code:
        """As `function`, for equations such as f(x)(y) = e; the first argument is f(x)."""
        normalise = self._evaluator.signature.normalise
        rules = [
            Rule(equation.left.children, equation.condition, equation.right)
            for equation in self._curried
            if normalise(equation.left.children[0].sort) is sort and _is_rule(equation)
        ]
        return self._code("a function", rules, self._evaluator.application(sort))

    def _code(self, name: str, rules: list[Rule], otherwise: Code) -> Code:
        if not rules:
            return otherwise

        def recipe() -> Compiled:
            return Rules(self._evaluator, name, rules, otherwise).apply, 200

        return Memoised(self._evaluator.calls, name, recipe)

    def overrides(self, symbol: Symbol) -> bool:
        """Whether an equation for a standard symbol can apply to defined arguments."""
        return any(all(map(self._fits_values, rule.patterns)) for rule in self._of(symbol))

    def _fits_values(self, pattern: Term) -> bool:
        if isinstance(pattern, Variable | Number):
            return True
        head = pattern.head if isinstance(pattern, Apply) else pattern
        return isinstance(head, Symbol) and (
            head.name in ("@cInt", "@cNeg", "@cNat", "@set", "@bag")
            or self._evaluator.signature.is_constructor(head)
        )

    def checked(self, symbol: Symbol, standard: Code) -> Code:
        """A standard symbol's code, made to refuse where the user's equations contradict it."""
        if symbol.name in _LAZY or not self.overrides(symbol):
            return standard
        code = partial(self._agreed, symbol, standard)
        return self._evaluator.memoised(symbol.name, code)

    def _agreed(self, symbol: Symbol, standard: Code, *args: Value) -> Value:
        result, own = standard(*args), self.function(symbol)(*args)
        untouched = self._evaluator.operator(symbol)(*args)
        if own in (result, untouched) or flags_of(untouched) & OPEN:
            return result
        raise conflict(symbol.name)

    def selection(self, symbol: Symbol) -> dict[Value, int]:
        """For a case function, which argument each value of the first selects; else nothing."""
        if symbol not in self._selections:
            self._selections[symbol] = _selection(self._of(symbol), self._evaluator.literal)
        return self._selections[symbol]


def _is_rule(equation: Equation) -> bool:
    """mCRL2 ignores an equation with an unbound variable, or that applies one on its left."""
    if not equation.condition.free | equation.right.free <= equation.left.free:
        return False
    return not any(isinstance(v.sort, FunctionSort) for v in equation.left.free) or not any(
        isinstance(part, Apply) and isinstance(part.head, Variable)
        for part in subterms(equation.left)
    )


def _selection(rules: list[Rule], literal: Callable[[Term], Value]) -> dict[Value, int]:
    positions: dict[Value, int] = {}
    for patterns, condition, right in rules:
        cases = patterns[1:]
        if condition is not TRUE or right not in cases:
            return {}
        if not all(isinstance(case, Variable) for case in cases):
            return {}
        if isinstance(patterns[0], Variable) and len(set(cases)) == 1 < len(cases):
            continue  # all cases alike, which agrees with any selection
        key = literal(patterns[0])
        if key is None or key in positions or len(set(cases)) < len(cases):
            return {}
        positions[key] = 1 + cases.index(right)
    return positions
