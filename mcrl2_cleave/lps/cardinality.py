"""How many elements a value holds: as a term to evaluate, and of a normal form.

mCRL2's `#` takes lists and finite sets and bags, and a mapping of our own takes two more kinds. A
`Set` or `Bag` is a function with finitely many exceptions, which are its elements unless it comes
from a comprehension, so those are counted. A record holds what its lists, sets and bags hold.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Literal

from mcrl2_cleave.lps.operators import TRUE, call, operands
from mcrl2_cleave.lps.signature import Signature, argument_sorts, signature_of
from mcrl2_cleave.lps.sorts import BOOL, NAT, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.specification import DataSpecification, Equation
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable

_CARDINALITY = "@cardinality"
# For each kind: its constructor, the codomain of its function, and the kind of its exceptions.
_UNRESTRICTED: dict[str, tuple[str, Sort, Literal["FSet", "FBag"]]] = {
    "Set": ("@set", BOOL, "FSet"),
    "Bag": ("@bag", NAT, "FBag"),
}


def has_cardinality(sort: Sort, signature: Signature) -> bool:
    return _is_container(sort, signature) or any(
        _is_container(argument, signature)
        for constructor in signature.constructors(sort)
        for argument in argument_sorts(constructor)
    )


def cardinality(term: Term, signature: Signature) -> Apply:
    """It needs the declarations of `with_cardinality`."""
    sort = signature.normalise(term.sort)
    is_standard = isinstance(sort, ContainerSort) and sort.kind not in _UNRESTRICTED
    return Apply(Symbol("#" if is_standard else _CARDINALITY, FunctionSort((sort,), NAT)), (term,))


def with_cardinality(data: DataSpecification, sorts: Iterable[Sort]) -> DataSpecification:
    """The data with what `cardinality` needs for these sorts."""
    signature = signature_of(data)
    equations = dict.fromkeys(e for sort in sorts for e in _equations(sort, signature))
    mappings = dict.fromkeys(
        Symbol(_CARDINALITY, FunctionSort((signature.normalise(e.left.children[1].sort),), NAT))
        for e in equations
    )
    return data._replace(
        mappings=(*data.mappings, *mappings), equations=(*data.equations, *equations)
    )


def _equations(sort: Sort, signature: Signature) -> Iterator[Equation]:
    sort = signature.normalise(sort)
    if not isinstance(sort, ContainerSort):
        constructors = signature.constructors(sort)
    elif sort.kind in _UNRESTRICTED:
        name, codomain, finite = _UNRESTRICTED[sort.kind]
        domain = FunctionSort((sort.element,), codomain), ContainerSort(finite, sort.element)
        constructors = (Symbol(name, FunctionSort(domain, sort)),)
    else:
        constructors = ()
    for constructor in constructors:
        parts = tuple(Variable(f"@part{i}", s) for i, s in enumerate(argument_sorts(constructor)))
        held = [part for part in parts if _is_container(part.sort, signature)]
        counts: list[Term] = [cardinality(part, signature) for part in held] or [Number(0, NAT)]
        left = cardinality(Apply(constructor, parts) if parts else constructor, signature)
        yield Equation(parts, TRUE, left, reduce(lambda a, b: call("+", NAT, a, b), counts))
        for part in held:
            yield from _equations(part.sort, signature)


def cardinality_of(value: Term, signature: Signature) -> int | None:
    """That of a normal form whose sort has one; None if it is undefined."""
    if _is_container(value.sort, signature):
        return _elements_in(value)
    head, *parts = value.children or (value,)
    if not isinstance(head, Symbol) or not signature.is_constructor(head):
        return None
    counts = [_elements_in(part) for part in parts if _is_container(part.sort, signature)]
    return None if None in counts else sum(filter(None, counts))


def _elements_in(value: Term) -> int | None:
    if parts := operands(value, "@set") or operands(value, "@bag"):
        value = parts[1]
    count = 0
    while True:
        if parts := operands(value, "|>") or operands(value, "@fset_cons"):
            count += 1
        elif (parts := operands(value, "@fbag_cons")) and isinstance(parts[1], Number):
            count += parts[1].value
        else:
            is_empty = isinstance(value, Symbol) and value.name in ("[]", "{}", "{:}")
            return count if is_empty else None
        value = parts[-1]


def _is_container(sort: Sort, signature: Signature) -> bool:
    return isinstance(signature.normalise(sort), ContainerSort)
