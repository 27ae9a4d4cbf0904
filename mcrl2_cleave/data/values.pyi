from collections.abc import Callable
from typing import Any, TypeAlias, final

from mcrl2_cleave.lps.sorts import Sort
from mcrl2_cleave.lps.terms import Term

_Value: TypeAlias = Any

IRREGULAR: int
OPEN: int
INEXACT: int
UNSURE: int

@final
class Operator:
    """What a node applies. Calling it makes the node, and evaluates nothing."""

    name: str
    """The name of a standard symbol; empty for one that the user declared."""
    domain: tuple[Sort, ...]
    sort: Sort
    spell: Callable[[tuple[Term, ...]], Term]
    """Makes a node's term from the terms of its arguments."""
    flags: int
    rank: int
    """The position among the constructors of a list or a structured sort, or else -1."""
    def __init__(
        self,
        name: str,
        domain: tuple[Sort, ...],
        sort: Sort,
        spell: Callable[[tuple[Term, ...]], Term],
        flags: int,
        rank: int = -1,
    ) -> None: ...
    def __call__(self, *args: _Value) -> Node: ...

@final
class Node:
    op: Operator
    args: tuple[_Value, ...]
    flags: int
    length: int
    """How often `op` repeats along the last arguments: the length of a list."""

def flags_of(value: _Value) -> int: ...
def chain(cons: Operator, items: list[_Value], end: Node) -> Node: ...
def unchain(cons: Operator, node: Node) -> tuple[list[_Value], Node]:
    """The items of a chain, and what it ends in."""

def drop(cons: Operator, node: Node, count: int) -> Node:
    """The chain without its first `count` items, or what it ends in."""
