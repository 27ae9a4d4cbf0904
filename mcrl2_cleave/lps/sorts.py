"""Sort expressions."""

from __future__ import annotations

from typing import Literal, NamedTuple, final

from mcrl2_cleave.lps.interning import Interned

ContainerKind = Literal["List", "Set", "FSet", "Bag", "FBag"]


class Sort(Interned):
    __slots__ = ()


@final
class BasicSort(Sort):
    __slots__ = __match_args__ = ("name",)
    name: str

    def __new__(cls, name: str) -> BasicSort:
        return cls._intern(name)


@final
class FunctionSort(Sort):
    __slots__ = __match_args__ = ("domain", "codomain")
    domain: tuple[Sort, ...]
    codomain: Sort

    def __new__(cls, domain: tuple[Sort, ...], codomain: Sort) -> FunctionSort:
        return cls._intern(domain, codomain)


@final
class ContainerSort(Sort):
    __slots__ = __match_args__ = ("kind", "element")
    kind: ContainerKind
    element: Sort

    def __new__(cls, kind: ContainerKind, element: Sort) -> ContainerSort:
        return cls._intern(kind, element)


class Projection(NamedTuple):
    """An argument of a structured sort's constructor; the name is empty if it has none."""

    name: str
    sort: Sort


class Alternative(NamedTuple):
    """One constructor of a structured sort; the recogniser is empty if it has none."""

    name: str
    projections: tuple[Projection, ...] = ()
    recogniser: str = ""


@final
class StructuredSort(Sort):
    __slots__ = __match_args__ = ("alternatives",)
    alternatives: tuple[Alternative, ...]

    def __new__(cls, alternatives: tuple[Alternative, ...]) -> StructuredSort:
        return cls._intern(alternatives)


BOOL = BasicSort("Bool")
POS = BasicSort("Pos")
NAT = BasicSort("Nat")
INT = BasicSort("Int")
REAL = BasicSort("Real")
WORD = BasicSort("@word")
UNTYPED = BasicSort("@untyped")
"""What txt2lps leaves as the sort of the elements in `#[]`."""
NUMERIC = (POS, NAT, INT, REAL)


def operation_sort(domain: tuple[Sort, ...], codomain: Sort) -> Sort:
    """The sort of a symbol with these arguments: a constant's if there are none."""
    return FunctionSort(domain, codomain) if domain else codomain
