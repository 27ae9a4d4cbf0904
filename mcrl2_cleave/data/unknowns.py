"""Values that stand for a variable, so that a term can be evaluated as far as it goes without."""

from __future__ import annotations

from collections.abc import Iterable

from mcrl2_cleave.data.open_terms import unknowns_in
from mcrl2_cleave.data.values import INEXACT, IRREGULAR, OPEN, Node, Operator
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.lps.sorts import FunctionSort, Sort
from mcrl2_cleave.lps.terms import Binder, Term, Variable

_INVENTED = "x'_"


class Unknowns:
    """Makes the values that stand for variables, one for each name and sort."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[str, Sort], Node] = {}
        self._lambdas: dict[Sort, Operator] = {}

    def named(self, name: str, sort: Sort) -> Node:
        if (name, sort) not in self._nodes:
            variable = Variable(name, sort)
            flags = IRREGULAR | OPEN | (INEXACT if name.startswith(_INVENTED) else 0)
            self._nodes[name, sort] = Operator("@unknown", (), sort, lambda _: variable, flags)()
        return self._nodes[name, sort]

    def numbered(self, number: int, sort: Sort) -> Node:
        """An unknown with an invented name, and so not the one that mCRL2 would choose."""
        return self.named(f"{_INVENTED}{number}", sort)

    def abstract(self, bound: list[Node], body: Value, result: Sort) -> Node:
        """The lambda that binds these unknowns in an evaluated body."""
        sort = FunctionSort(tuple(unknown.op.sort for unknown in bound), result)
        if sort not in self._lambdas:
            domain = (*sort.domain, result)
            self._lambdas[sort] = Operator("@lambda", domain, sort, _spell_lambda, IRREGULAR)
        node = self._lambdas[sort](*bound, body)
        if not unknowns_in([node]):
            node.flags &= ~OPEN
        return node


def _spell_lambda(parts: tuple[Term, ...]) -> Term:
    variables = tuple(part for part in parts[:-1] if isinstance(part, Variable))
    return Binder("lambda", variables, parts[-1])


def first_unused(taken: Iterable[Node]) -> int:
    """A number from which on all numbered unknowns differ from these."""
    suffixes = [variable_of(unknown).name.removeprefix(_INVENTED) for unknown in taken]
    return 1 + max([int(suffix) for suffix in suffixes if suffix.isdecimal()], default=0)


def variable_of(unknown: Node) -> Variable:
    variable = unknown.op.spell(())
    assert isinstance(variable, Variable)
    return variable
