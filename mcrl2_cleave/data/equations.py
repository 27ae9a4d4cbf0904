"""The user's equations, applied as mCRL2's rewriter applies them."""

from __future__ import annotations

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.meter import Memoised
from mcrl2_cleave.data.rules import Rule, rewriting
from mcrl2_cleave.data.vocabulary import Code, Compiled, Value
from mcrl2_cleave.lps.simplify import picks_of
from mcrl2_cleave.lps.sorts import FunctionSort
from mcrl2_cleave.lps.specification import DataSpecification, Equation
from mcrl2_cleave.lps.terms import Apply, Symbol, Variable
from mcrl2_cleave.lps.traversal import subterms


class Equations:
    def __init__(self, evaluator: Interpreter, data: DataSpecification) -> None:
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

    def _equations(self, symbol: Symbol) -> list[Equation]:
        normal = self._evaluator.signature.normal
        return [
            equation
            for head, equation in self._by_name.get(symbol.name, ())
            if normal(head) is normal(symbol) and _is_rule(equation)
        ]

    def _of(self, symbol: Symbol) -> list[Rule]:
        if symbol not in self._rules:
            self._rules[symbol] = [
                Rule(equation.left.children[1:], equation.condition, equation.right)
                for equation in self._equations(symbol)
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
            return rewriting(self._evaluator, name, rules, otherwise), 0

        return Memoised(self._evaluator.calls, name, recipe)

    def selection(self, symbol: Symbol) -> dict[Value, int]:
        """For a case function, which argument each value of the first selects; else nothing."""
        if symbol not in self._selections:
            picks = picks_of(self._equations(symbol), self._evaluator.signature)
            self._selections[symbol] = {self._evaluator.value(key): i for key, i in picks.items()}
        return self._selections[symbol]


def _is_rule(equation: Equation) -> bool:
    """mCRL2 ignores an equation with an unbound variable, or that applies one on its left."""
    if not equation.condition.free | equation.right.free <= equation.left.free:
        return False
    return not any(isinstance(v.sort, FunctionSort) for v in equation.left.free) or not any(
        isinstance(part, Apply) and isinstance(part.head, Variable)
        for part in subterms(equation.left)
    )
