"""How many elements a list, set or bag holds: as a term to evaluate, and of a closed value.

mCRL2's `#` takes no `Set` or `Bag`. Those are a function and its finitely many exceptions, so a
mapping of our own counts the exceptions, which are the elements unless a comprehension is involved.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from mcrl2_cleave.lps.operators import TRUE, call, operands
from mcrl2_cleave.lps.signature import Signature, signature_of
from mcrl2_cleave.lps.sorts import BOOL, NAT, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.specification import DataSpecification, Equation
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable

_EXCEPTIONS = "@exceptions"
# For each kind: its constructor, the codomain of its function, and the kind of its exceptions.
_UNRESTRICTED: dict[str, tuple[str, Sort, Literal["FSet", "FBag"]]] = {
    "Set": ("@set", BOOL, "FSet"),
    "Bag": ("@bag", NAT, "FBag"),
}


def cardinality(term: Term, signature: Signature) -> Term:
    """For a `Set` or `Bag`, it needs the declarations of `with_cardinality`."""
    sort = signature.normalise(term.sort)
    assert isinstance(sort, ContainerSort)
    return Apply(_counter(sort), (term,))


def _counter(sort: ContainerSort) -> Symbol:
    return Symbol(_EXCEPTIONS if sort.kind in _UNRESTRICTED else "#", FunctionSort((sort,), NAT))


def with_cardinality(data: DataSpecification, sorts: Iterable[Sort]) -> DataSpecification:
    """The data with what `cardinality` needs for these sorts."""
    for sort in dict.fromkeys(map(signature_of(data).normalise, sorts)):
        if isinstance(sort, ContainerSort) and sort.kind in _UNRESTRICTED:
            constructor, codomain, finite = _UNRESTRICTED[sort.kind]
            function = Variable("@function", FunctionSort((sort.element,), codomain))
            listed = Variable("@listed", ContainerSort(finite, sort.element))
            left = Apply(_counter(sort), (call(constructor, sort, function, listed),))
            equation = Equation((function, listed), TRUE, left, call("#", NAT, listed))
            data = data._replace(
                mappings=(*data.mappings, _counter(sort)), equations=(*data.equations, equation)
            )
    return data


def cardinality_of(value: Term) -> int | None:
    """That of a normal form; None if it is undefined, or no list, set or bag."""
    if parts := operands(value, "@set") or operands(value, "@bag"):
        value = parts[1]
    count = 0
    while True:
        if parts := operands(value, "|>") or operands(value, "@fset_cons"):
            count += 1
        elif (parts := operands(value, "@fbag_cons")) and isinstance(parts[1], Number):
            count += parts[1].value
        else:
            return (
                count if isinstance(value, Symbol) and value.name in ("[]", "{}", "{:}") else None
            )
        value = parts[-1]
