"""The meaning of terms under one data specification."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from mcrl2_cleave.data import library
from mcrl2_cleave.data.binders import Binders
from mcrl2_cleave.data.compiler import Compiler
from mcrl2_cleave.data.equations import Equations
from mcrl2_cleave.data.library import structures
from mcrl2_cleave.data.meter import CallStack, Memoised, Meter
from mcrl2_cleave.data.redefined import checked, redefines_on_values, refuse_unfollowable
from mcrl2_cleave.data.spelling import ValueSpeller
from mcrl2_cleave.data.values import IRREGULAR, UNSURE, Node, Operator
from mcrl2_cleave.data.vocabulary import Code, Value, refusal
from mcrl2_cleave.lps.operators import FALSE, TRUE
from mcrl2_cleave.lps.signature import argument_sorts, signature_of
from mcrl2_cleave.lps.sorts import BOOL, FunctionSort, Sort, operation_sort
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import in_order

# Values built from these alone are equal only if they are identical.
_REGULAR = frozenset(
    {"[]", "|>", "{}", "@fset_cons", "{:}", "@fbag_cons", "@set", "@false_", "@bag", "@zero_"}
)
_LIST_RANKS = {"[]": 0, "|>": 1}
_NO_LITERAL = object()


class Evaluator:
    """Everything is compiled on first use, and kept."""

    def __init__(self, data: DataSpecification, meter: Meter) -> None:
        self.signature = signature_of(data)
        refuse_unfollowable(self.signature)
        self.meter = meter
        self.calls = CallStack(meter)
        self.speller = ValueSpeller()
        self.compiler = Compiler(self)
        self.equations = Equations(self, data)
        self.binders = Binders(self)
        self.solutions: dict[tuple[Value, ...], list[tuple[list[Value], Value]]] = {}
        """What `sums.solve` remembers."""
        self._declared: dict[str, list[Symbol]] = {}
        for symbol in (*data.mappings, *data.constructors):
            self._declared.setdefault(symbol.name, []).append(symbol)
        self._operators: dict[Symbol, Operator] = {}
        self._ranks: dict[Sort, dict[Symbol, int]] = {}
        self._functions: dict[Symbol, Code] = {}
        self._standard: dict[tuple[object, ...], Code] = {}
        self._applications: dict[Sort, Operator] = {}
        self._literals: dict[Term, Value] = {TRUE: True, FALSE: False}
        self._values: dict[Term, Value] = {}
        self._deferred: dict[tuple[object, ...], Memoised] = {}

    def normal(self, symbol: Symbol) -> Symbol:
        return self.signature.normal(symbol)

    def is_declared(self, symbol: Symbol) -> bool:
        return self.normal(symbol) in map(self.normal, self._declared.get(symbol.name, ()))

    def standard_name(self, term: Term) -> str:
        """The name of the standard symbol that a term applies; the user may overload it."""
        if isinstance(term, Apply) and isinstance(term.head, Symbol):
            return self.operator(term.head).name
        return ""

    def operator(self, symbol: Symbol) -> Operator:
        if symbol not in self._operators:
            normal = self.normal(symbol)
            made = self._new_operator(symbol) if normal is symbol else self.operator(normal)
            self._operators[symbol] = made
        return self._operators[symbol]

    def _new_operator(self, symbol: Symbol) -> Operator:
        domain = argument_sorts(symbol)
        sort = symbol.sort.codomain if isinstance(symbol.sort, FunctionSort) else symbol.sort
        name, flags = symbol.name, IRREGULAR
        rank = self._constructor_ranks(sort).get(symbol, -1)
        if rank < 0 and self.is_declared(symbol):
            name = "@constructor" if self.signature.is_constructor(symbol) else ""
        elif rank >= 0 or name in _REGULAR:
            name, rank = ("", rank) if rank >= 0 else (name, _LIST_RANKS.get(name, -1))
            equalities = [Symbol(n, FunctionSort((sort, sort), BOOL)) for n in ("==", "!=")]
            if not any(redefines_on_values(equal, self.signature) for equal in equalities):
                flags = 0
        elif len(domain) == 1 and structures.factory(self.signature, symbol):
            name = ""
        elif not library.knows(self, symbol):
            flags |= UNSURE
        return Operator(name, domain, sort, partial(_spell_call, symbol), flags, rank)

    def _constructor_ranks(self, sort: Sort) -> dict[Symbol, int]:
        if sort not in self._ranks:
            count = len(self.signature.alternatives(sort))
            constructors = self.signature.constructors(sort)[:count]
            self._ranks[sort] = {symbol: rank for rank, symbol in enumerate(constructors)}
        return self._ranks[sort]

    def bare(self, symbol: Symbol) -> Node:
        """The symbol by itself, unevaluated."""
        node = self.operator(symbol)()
        if node.op.domain and node.op.name not in ("@false_", "@zero_"):
            node.flags |= IRREGULAR  # a constructor as a function
        return node

    def application(self, sort: FunctionSort) -> Operator:
        """The operator of nodes that apply a function value, their first argument."""
        if sort not in self._applications:
            domain = (sort, *sort.domain)
            made = Operator("@apply", domain, sort.codomain, _spell_application, IRREGULAR)
            self._applications[sort] = made
        return self._applications[sort]

    def function(self, symbol: Symbol) -> Code:
        """The code that applies a symbol to values; for a constant, to none."""
        if symbol not in self._functions:
            normal = self.normal(symbol)
            made = self._new_function(symbol) if normal is symbol else self.function(normal)
            self._functions[symbol] = made
        return self._functions[symbol]

    def _new_function(self, symbol: Symbol) -> Code:
        if isinstance(symbol.sort, FunctionSort) and self.equations.defines_whole(symbol):
            whole, apply = self.equations.constant(symbol), self.apply(symbol.sort)
            own, rules = self.bare(symbol), self.equations.function(symbol)
            return lambda *args: rules(*args) if whole() is own else apply(whole(), *args)
        code = None if self.is_declared(symbol) else library.function(self, symbol)
        if code is None:
            return self.equations.function(symbol)
        return checked(self, symbol, code)

    def standard(self, name: str, result: Sort, *domain: Sort) -> Code:
        """The code of a standard symbol, given its normalised sorts."""
        key = (name, result, *domain)
        if key not in self._standard:
            self._standard[key] = self.function(Symbol(name, operation_sort(domain, result)))
        return self._standard[key]

    def apply(self, sort: FunctionSort) -> Code:
        """The code that applies a function value to arguments."""
        key = ("@apply", sort)
        if key not in self._standard:
            self._standard[key] = library.application(self, sort)
        return self._standard[key]

    def membership(self, columns: tuple[Term, ...]) -> Code:
        """The code that tells whether values are one of the rows that these lists spell."""
        key = ("@among", columns)
        if key not in self._standard:
            self._standard[key] = library.membership(self, columns)
        return self._standard[key]

    def memoised(self, name: str, code: Code, cost: int = 1000) -> Memoised:
        return Memoised(self.calls, name, lambda: (code, cost))

    def deferred(self, term: Term, variables: tuple[Variable, ...], hoisted: bool) -> Memoised:
        """A term as a function of these variables, compiled when first called."""
        key = (term, variables, hoisted)
        if key not in self._deferred:
            recipe = partial(self.compiler.compile, term, variables, hoisted)
            self._deferred[key] = Memoised(self.calls, "an expression", recipe)
        return self._deferred[key]

    def value(self, term: Term) -> Value:
        """The value of a closed term."""
        if (value := self.literal(term)) is not None:
            return value
        if term not in self._values:
            if term.free:
                raise refusal(f"evaluate {in_order(term.free)[0].name}, which has no value")
            self._values[term] = self.compiler.compile(term, (), True)[0]()
        return self._values[term]

    def literal(self, term: Term) -> Value | None:
        """The value of a term that consists of constructors, and so takes no evaluation."""
        if term.free:
            return None
        literals = self._literals
        stack = [] if term in literals else [term]
        while stack:
            current = stack[-1]
            if isinstance(current, Apply) and (build := self._builder(current.head)):
                if missing := [a for a in current.arguments if a not in literals]:
                    stack.extend(missing)
                    continue
                values = [literals[argument] for argument in current.arguments]
                value = _NO_LITERAL if _NO_LITERAL in values else build(*values)
            elif isinstance(current, Symbol) and self._builder(current):
                value = self.bare(current)
            else:
                value = current.value if isinstance(current, Number) else _NO_LITERAL
            literals[stack.pop()] = value
        return None if literals[term] is _NO_LITERAL else literals[term]

    def _builder(self, head: Term) -> Callable[..., Value] | None:
        if not isinstance(head, Symbol):
            return None
        op = self.operator(head)
        if op.name == "@cReal":
            return self.function(head)
        constructs = op.rank >= 0 or op.name in _REGULAR or op.name == "@constructor"
        if op.name in ("@false_", "@zero_") or not constructs or self.equations.mentions(head):
            return None
        return op


def _spell_call(symbol: Symbol, arguments: tuple[Term, ...]) -> Term:
    return Apply(symbol, arguments) if arguments else symbol


def _spell_application(parts: tuple[Term, ...]) -> Term:
    return Apply(parts[0], parts[1:])
