import pytest
from models import parse

from mcrl2_cleave.lps.operators import call, conjunction, conjuncts, elements_of, list_of
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import BOOL, NAT
from mcrl2_cleave.lps.terms import Binder, Number, Variable
from mcrl2_cleave.lps.traversal import substitute

X, Y = Variable("x", NAT), Variable("y", NAT)


def test_equal_terms_are_one_object():
    assert call("<", BOOL, X, Y) is call("<", BOOL, Variable("x", NAT), Y)
    assert Variable("x", BOOL) is not X


def test_substitution_does_not_capture():
    result = substitute(Binder("exists", (Y,), call("<", BOOL, X, Y)), {X: Y})
    assert result.free == {Y}
    assert result.body.arguments == (Y, *result.variables)


def test_deep_terms_need_no_recursion():
    numbers = [Number(i, NAT) for i in range(50_000)]
    closed = substitute(list_of([*numbers, X], NAT), {X: numbers[0]})
    assert elements_of(closed) == [*numbers, numbers[0]]
    parts = [call("<", BOOL, X, number) for number in numbers[:10_000]]
    assert conjuncts(conjunction(parts)) == parts


@pytest.mark.parametrize(
    ("sort", "elements", "free", "canonical"),
    [
        ("Alias", 2, True, True),
        ("Pair", 5, True, True),
        ("Tree", None, True, True),
        ("List(D)", None, True, True),
        ("FSet(D)", None, False, True),
        ("Set(D)", None, False, False),
        ("List(D -> Bool)", None, False, False),
        ("Loose", 2, False, False),
    ],
)
def test_what_is_known_of_a_sort(sort, elements, free, canonical):
    process = parse(f"""
        sort D = struct d1 | d2; Alias = D; Pair = struct none | pair(D, Bool);
             Tree = struct leaf | node(Tree, Tree); Loose = struct this | that;
        map some: {sort};
        eqn this == that = true;
        proc P(p: {sort}) = tau . P(); init P(some);""")
    signature, found = signature_of(process.data), process.parameters[0].sort
    assert len(signature.elements(found) or ()) == (elements or 0)
    assert (signature.is_free(found), signature.is_canonical(found)) == (free, canonical)
