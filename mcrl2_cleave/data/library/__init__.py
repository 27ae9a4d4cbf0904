"""mCRL2's standard operations, on defined and undefined values alike.

Each leaves undefined arguments in the normal form that mCRL2's rewrite rules give. Where that
form is not modelled it gives an *unsure* value, which no label or condition may depend on.
"""

from __future__ import annotations

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.library import (
    bags,
    comparison,
    finite_bags,
    finite_sets,
    functions,
    lists,
    logic,
    numbers,
    sets,
    structures,
)
from mcrl2_cleave.data.library.functions import application
from mcrl2_cleave.data.library.listed import membership
from mcrl2_cleave.data.library.overload import Factory, OverloadContext
from mcrl2_cleave.data.vocabulary import Code
from mcrl2_cleave.lps.signature import argument_sorts
from mcrl2_cleave.lps.sorts import ContainerSort
from mcrl2_cleave.lps.terms import Symbol

__all__ = ["application", "function", "knows", "membership"]

# The wider kinds come first, since they also take a finite operand.
_CONTAINERS: dict[str, dict[str, Factory]] = {
    "Set": sets.OPERATIONS,
    "Bag": bags.OPERATIONS,
    "FSet": finite_sets.OPERATIONS,
    "FBag": finite_bags.OPERATIONS,
    "List": lists.OPERATIONS,
}
_OVERLOADED = frozenset({"in", "count", "#", "pick", "+", "-", "*", "!"})
_OPERATIONS: dict[str, Factory] = {
    **{name: factory for table in _CONTAINERS.values() for name, factory in table.items()},
    **functions.OPERATIONS,
    **comparison.OPERATIONS,
    **numbers.OPERATIONS,
    **logic.OPERATIONS,
}
_INERT = frozenset({"@func_update_stable", "true", "false"})


def function(evaluator: Interpreter, symbol: Symbol) -> Code | None:
    """The code of a normalised symbol that the user did not declare; None for a constructor."""
    if evaluator.operator(symbol).rank >= 0:
        return None
    factory = _factory(evaluator, symbol)
    return factory(OverloadContext(evaluator, symbol)) if factory else None


def knows(evaluator: Interpreter, symbol: Symbol) -> bool:
    return symbol.name in _INERT or _factory(evaluator, symbol) is not None


def _factory(evaluator: Interpreter, symbol: Symbol) -> Factory | None:
    name, domain = symbol.name, argument_sorts(symbol)
    if len(domain) == 1 and (factory := structures.factory(evaluator.signature, symbol)):
        return factory
    if name in _OVERLOADED:
        operand_sorts = domain[-1:] if name in ("in", "count") else domain
        kinds = [sort.kind for sort in operand_sorts if isinstance(sort, ContainerSort)]
        for kind, table in _CONTAINERS.items():
            if kind in kinds:
                return table.get(name)
    return _OPERATIONS.get(name)
