"""Which overload of a function fits given arguments, chosen as the toolset chooses.

Sorts here may be known in part only: `[]` on its own is a `List(UNKNOWN)`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import cast

from mcrl2_cleave.formats.text.standard import MONOMORPHIC
from mcrl2_cleave.lps.sorts import (
    BOOL,
    NAT,
    NUMERIC,
    BasicSort,
    ContainerKind,
    ContainerSort,
    FunctionSort,
    Sort,
)

UNKNOWN = BasicSort("?")

# The arguments and then the result. E is the element sort, which each container has too.
_SCHEMES = {
    "== != < <= > >=": "E E Bool",
    "if": "Bool E E E",
    "|>": "E List List",
    "<|": "List E List",
    "++": "List List List",
    ".": "List Nat E",
    "head rhead": "List E",
    "tail rtail": "List List",
    "#": "List Nat, FSet Nat, FBag Nat",
    "in": "E List Bool, E FSet Bool, E Set Bool, E FBag Bool, E Bag Bool",
    "count": "E FBag Nat, E Bag Nat",
    "pick": "FSet E, FBag E",
    "!": "Set Set",
    "+": "FSet FSet FSet, Set Set Set, FBag FBag FBag, Bag Bag Bag",
    "-": "FSet FSet FSet, FSet Set FSet, Set Set Set, FBag FBag FBag, FBag Bag FBag, Bag Bag Bag",
    "*": "FSet FSet FSet, FSet Set FSet, Set FSet FSet, Set Set Set, "
    "FBag FBag FBag, FBag Bag FBag, Bag FBag FBag, Bag Bag Bag",
    "Set2Bag": "Set Bag",
    "Bag2Set": "Bag Set",
}
_POLYMORPHIC = {
    name: [scheme.split() for scheme in schemes.split(",")]
    for names, schemes in _SCHEMES.items()
    for name in names.split()
}
_FIXED: dict[str, Sort] = {"Bool": BOOL, "Nat": NAT}


@lru_cache(maxsize=4096)
def is_known(sort: Sort) -> bool:
    if isinstance(sort, ContainerSort):
        return is_known(sort.element)
    if isinstance(sort, FunctionSort):
        return all(map(is_known, sort.domain)) and is_known(sort.codomain)
    return sort is not UNKNOWN


def completed(sort: Sort) -> Sort:
    """With Bool for whatever is unknown: for the sorts that nothing fixes, as in `[] == []`."""
    if is_known(sort):
        return sort
    if isinstance(sort, ContainerSort):
        return ContainerSort(sort.kind, completed(sort.element))
    if isinstance(sort, FunctionSort):
        return FunctionSort(tuple(map(completed, sort.domain)), completed(sort.codomain))
    return BOOL


@lru_cache(maxsize=4096)
def unified(one: Sort, other: Sort, widen: bool = False) -> Sort | None:
    """The sort that both describe or, with `widen`, the least to which both can be widened."""
    if one is other or other is UNKNOWN:
        return one
    if one is UNKNOWN:
        return other
    if isinstance(one, ContainerSort) and isinstance(other, ContainerSort):
        kind, finite = sorted((one.kind, other.kind), key=len)
        if kind == finite or (widen and finite == f"F{kind}"):
            element = unified(one.element, other.element, widen)
            return element and ContainerSort(kind, element)
    elif isinstance(one, FunctionSort) and isinstance(other, FunctionSort):
        domain = [sort for sort in map(unified, one.domain, other.domain) if sort]
        codomain = unified(one.codomain, other.codomain, widen)
        if codomain and len(domain) == len(one.domain) == len(other.domain):
            return FunctionSort(tuple(domain), codomain)
    elif widen and one in NUMERIC and other in NUMERIC:
        return NUMERIC[max(NUMERIC.index(one), NUMERIC.index(other))]
    return None


def _fits(narrow: Sort, wide: Sort) -> bool:
    widest = unified(narrow, wide, True)
    return widest is not None and unified(widest, wide) is not None


def _instances(name: str, arguments: Sequence[Sort], result: Sort) -> Iterator[FunctionSort]:
    schemes = _POLYMORPHIC.get(name, [])
    kinds = [sort.kind for sort in arguments if isinstance(sort, ContainerSort)]
    # `finite * set` stays finite even where a Set is wanted, which shows in how it is printed.
    mixed = [scheme for scheme in schemes if scheme[:-1] == kinds and len(set(kinds)) > 1]
    for scheme in mixed or schemes:
        if len(scheme) != len(arguments) + 1:
            continue
        element: Sort | None = UNKNOWN
        for place, sort in zip(scheme, (*arguments, result), strict=True):
            if place == "E":
                element = element and unified(element, sort, True)
            elif place not in _FIXED and isinstance(sort, ContainerSort):
                element = element and unified(element, sort.element, True)
        if element is not None:
            *domain, codomain = (_instance(place, element) for place in scheme)
            yield FunctionSort(tuple(domain), codomain)


def _instance(place: str, element: Sort) -> Sort:
    if place == "E":
        return element
    return _FIXED.get(place) or ContainerSort(cast(ContainerKind, place), element)


def best_overloads(
    name: str, declared: Sequence[Sort], arguments: Sequence[Sort], result: Sort
) -> list[FunctionSort]:
    """One sort if the call is clear, several if it is ambiguous, and none if nothing fits.

    Overloads that fit exactly come first. Then the arguments are widened, and then the result.
    """
    candidates = [
        sort
        for sort in (*MONOMORPHIC.get(name, ()), *_instances(name, arguments, result), *declared)
        if isinstance(sort, FunctionSort)
        and len(sort.domain) == len(arguments)
        and all(map(_fits, arguments, sort.domain))
    ]
    giving = [sort for sort in candidates if unified(sort.codomain, result)]
    exact = [sort for sort in giving if all(map(unified, arguments, sort.domain))]
    return exact or giving[:1] or [s for s in candidates if _fits(s.codomain, result)][:1]


def function_values(name: str, declared: Sequence[Sort], wanted: Sort) -> list[Sort]:
    """The overloads that a name without arguments may stand for."""
    instances = (
        _instances(name, wanted.domain, wanted.codomain) if isinstance(wanted, FunctionSort) else ()
    )
    return [s for s in (*MONOMORPHIC.get(name, ()), *instances, *declared) if _fits(s, wanted)]
