"""Compiling terms to Python source.

The source holds only a term's shape. Its symbols and constants are passed in as `k0`, `k1`, ...,
so no name from a model becomes code, and terms of one shape share the costly call of `compile`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.library.lists import lookup
from mcrl2_cleave.data.one_point import without_one_point
from mcrl2_cleave.data.vocabulary import Code, Compiled, Value, refusal
from mcrl2_cleave.lps.membership import AMONG, values_and_columns
from mcrl2_cleave.lps.sorts import FunctionSort
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable, Where

# Beyond these, a subterm becomes a function of its own: Python's parser cannot nest deeply, and
# a term that shares its subterms may be exponentially large as a tree.
_DEEPEST = 16
_LARGEST = 150

# The second operand is skipped where the first decides.
_CONNECTIVES = {"&&": "is not False and", "||": "is True or", "=>": "is False or"}

Scope = dict[Variable, str]


def in_order(variables: Iterable[Variable]) -> tuple[Variable, ...]:
    """The same order in every run."""
    listed = sorted(variables, key=lambda variable: variable.name)
    if len({variable.name for variable in listed}) < len(listed):
        listed.sort(key=lambda variable: (variable.name, repr(variable.sort)))
    return tuple(listed)


class Compiler:
    def __init__(self, evaluator: Interpreter) -> None:
        self.evaluator = evaluator
        self._factories: dict[str, Code] = {}

    def compile(self, term: Term, variables: tuple[Variable, ...], hoisted: bool) -> Compiled:
        """A term as a function of `variables`.

        `hoisted` is for a process's own terms, to whose quantifiers lps2lts applies the one-point
        rule; it leaves those of equations alone.
        """
        unit = Unit(self.evaluator, hoisted)
        scope = {variable: f"v{i}" for i, variable in enumerate(variables)}
        return self.link(unit, len(variables), unit.expression(term, scope))

    def link(self, unit: Unit, arity: int, body: str) -> Compiled:
        """The function of `v0`, `v1`, ... that evaluates `body`."""
        constants = ",".join([f"k{i}" for i in range(len(unit.constants))])
        source = f"lambda {constants}: lambda {','.join([f'v{i}' for i in range(arity)])}: {body}"
        meter = self.evaluator.meter
        meter.charge(4000 + 1500 * unit.size)
        if source not in self._factories:
            meter.charge(20_000 + 600 * len(source))
            self._factories[source] = eval(compile(source, "<term>", "eval"), {"__builtins__": {}})
        return self._factories[source](*unit.constants), 50 * unit.size


class Unit:
    """The source of one function in the making."""

    def __init__(self, evaluator: Interpreter, hoisted: bool) -> None:
        self.evaluator = evaluator
        self.hoisted = hoisted
        self.constants: list[Any] = []
        self.size = 0
        self._temporaries = 0

    def constant(self, value: object) -> str:
        self.constants.append(value)
        return f"k{len(self.constants) - 1}"

    def temporary(self) -> str:
        self._temporaries += 1
        return f"t{self._temporaries}"

    def expression(self, term: Term, scope: Scope, depth: int = 0) -> str:
        self.size += 1
        evaluator = self.evaluator
        if isinstance(term, Variable):
            if term not in scope:
                raise refusal(f"evaluate {term.name}, which has no value")
            return scope[term]
        if (value := evaluator.literal(term)) is not None:
            return self.constant(value)
        if isinstance(term, Symbol):
            return self._symbol(term)
        if depth >= _DEEPEST or (self.size > _LARGEST and depth):
            free = in_order(term.free)
            return self._call(evaluator.deferred(term, free, self.hoisted), free, scope, depth)
        if isinstance(term, Apply):
            return self._application(term, scope, depth + 1)
        if isinstance(term, Where):
            return self._where(term, scope, depth + 1)
        assert isinstance(term, Binder)
        if self.hoisted and (simpler := without_one_point(term)) is not term:
            return self.expression(simpler, scope, depth + 1)
        free = in_order(term.free)
        return self._call(evaluator.binders.code(term, free, self.hoisted), free, scope, depth)

    def _symbol(self, symbol: Symbol) -> str:
        if isinstance(self.evaluator.signature.normalise(symbol.sort), FunctionSort):
            return f"{self.constant(self.evaluator.equations.constant(symbol))}()"
        return f"{self.constant(self.evaluator.function(symbol))}()"

    def _call(self, code: Code, arguments: Iterable[Term], scope: Scope, depth: int) -> str:
        name = self.constant(code)
        return f"{name}({','.join([self.expression(a, scope, depth) for a in arguments])})"

    def _application(self, term: Apply, scope: Scope, depth: int) -> str:
        evaluator, head, arguments = self.evaluator, term.head, term.arguments
        if not isinstance(head, Symbol):
            sort = evaluator.signature.normalise(head.sort)
            assert isinstance(sort, FunctionSort)
            return self._call(evaluator.apply(sort), term.children, scope, depth)
        if head.name == AMONG:
            values, columns = values_and_columns(term)
            return self._call(evaluator.membership(columns), values, scope, depth)
        code, name = evaluator.function(head), evaluator.operator(head).name
        if name in _CONNECTIVES or name == "if":
            first, *rest = [self.expression(argument, scope, depth) for argument in arguments]
            t, k = self.temporary(), self.constant(code)
            if name == "if":
                return (
                    f"{k}({t}:={first},{t} is not False and {rest[0]},"
                    f"{t} is not True and {rest[1]})"
                )
            return f"(({t}:={first}) {_CONNECTIVES[name]} {k}({t},{rest[0]}))"
        plain = name == "in" and not evaluator.signature.is_redefined(head)
        if plain and (fast := lookup(evaluator.literal(arguments[1]), code)):
            return self._call(fast, arguments[:1], scope, depth)
        if not name and (positions := evaluator.equations.selection(head)):
            return self._selection(code, positions, [*arguments], scope, depth)
        return self._call(code, arguments, scope, depth)

    def _selection(
        self, code: Code, positions: dict[Value, int], terms: list[Term], scope: Scope, depth: int
    ) -> str:
        """A case function, like `if`, evaluates only the argument that its first one selects."""

        def select(*args: Value) -> Value:
            return args[positions[args[0]]] if args[0] in positions else code(*args)

        first, *cases = [self.expression(term, scope, depth) for term in terms]
        t, at = self.temporary(), self.temporary()
        position = f"({at}:={self.constant(positions.get)}({t},0))"
        lazy = [f"{at if i else position} in (0,{i + 1}) and {c}" for i, c in enumerate(cases)]
        return f"{self.constant(select)}({t}:={first},{','.join(lazy)})"

    def _where(self, term: Where, scope: Scope, depth: int) -> str:
        names = {variable: self.temporary() for variable in term.variables}
        steps = [
            f"{names[variable]}:={self.expression(value, scope, depth)}"
            for variable, value in zip(term.variables, term.values, strict=True)
        ]
        return f"[{','.join(steps)},{self.expression(term.body, scope | names, depth)}][-1]"
