"""What an operation knows of the overload that it implements."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from types import MethodType

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.values import UNSURE, Node, Operator, chain
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import BOOL, POS, ContainerKind, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Symbol

_SPELLINGS = {"List": ("[]", "|>"), "FSet": ("{}", "@fset_cons"), "FBag": ("{:}", "@fbag_cons")}


class OverloadContext:
    def __init__(self, evaluator: Interpreter, symbol: Symbol) -> None:
        self.evaluator = evaluator
        op = self.op = evaluator.operator(symbol)
        self.name, self.domain, self.result = symbol.name, op.domain, op.sort
        self.standard = evaluator.standard
        self.charge = evaluator.meter.charge
        self.stuck = evaluator.equations.function(symbol)
        """For arguments to which no standard rule applies; the user's equations still may."""
        self._chains: dict[ContainerKind, Chains] = {}

    @cached_property
    def unsure(self) -> Operator:
        """For arguments whose normal form in mCRL2 is not known here."""
        op = self.op
        return Operator("@unsure", op.domain, op.sort, op.spell, op.flags | UNSURE)

    @cached_property
    def element(self) -> Sort:
        """The element sort of the containers that this overload works on."""
        sorts = (*reversed(self.domain), self.result)
        if self.name in ("<|", "."):
            sorts = self.domain
        return next(sort.element for sort in sorts if isinstance(sort, ContainerSort))

    def chains(self, kind: ContainerKind) -> Chains:
        if kind not in self._chains:
            self._chains[kind] = Chains(self.evaluator, ContainerSort(kind, self.element))
        return self._chains[kind]

    def compare(self, name: str, sort: Sort, left: Value, right: Value) -> Value:
        return self.standard(name, BOOL, sort, sort)(left, right)

    def both(self, left: Value, right: Value) -> Value:
        return self.standard("&&", BOOL, BOOL, BOOL)(left, right)

    def either(self, left: Value, right: Value) -> Value:
        return self.standard("||", BOOL, BOOL, BOOL)(left, right)

    def negate(self, condition: Value) -> Value:
        return self.standard("!", BOOL, BOOL)(condition)

    def choose(self, condition: Value, then: Value, otherwise: Value) -> Value:
        """An `if` of this overload's result sort."""
        sort = self.result
        return self.standard("if", sort, BOOL, sort, sort)(condition, then, otherwise)


class Chains:
    """The lists, finite sets or finite bags of one sort: `cons` nodes that end in `empty`."""

    def __init__(self, evaluator: Interpreter, sort: ContainerSort) -> None:
        empty, cons = _SPELLINGS[sort.kind]
        element = sort.element
        domain = (element, POS, sort) if sort.kind == "FBag" else (element, sort)
        self.sort = sort
        self.empty: Node = evaluator.bare(Symbol(empty, sort))
        symbol = Symbol(cons, FunctionSort(domain, sort))
        self.cons = evaluator.operator(symbol)
        self.build: Callable[[list[Value], Node], Node] = partial(chain, self.cons)
        """Puts items in front of a chain, under the user's equations for `cons` if it has any."""
        if evaluator.signature.is_redefined(symbol):
            self.build = partial(_build_by, evaluator.function(symbol))
        self.equal = evaluator.standard("==", BOOL, element, element)
        self.less = evaluator.standard("<", BOOL, element, element)


def _build_by(cons: Code, items: list[Value], end: Node) -> Node:
    for item in reversed(items):
        end = cons(item, end)
    return end


Factory = Callable[[OverloadContext], Code]


def each(names: Iterable[str], code: Code) -> dict[str, Code]:
    return dict.fromkeys(names, code)


def bound(table: dict[str, Code]) -> dict[str, Factory]:
    """Factories for functions that take their overload as the first argument."""
    return {name: partial(MethodType, code) for name, code in table.items()}
