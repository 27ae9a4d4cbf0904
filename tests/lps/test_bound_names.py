"""Labels that differ only in the names of bound variables are one label."""

import random

import pytest

from mcrl2_cleave.lps.bound_names import Spellings, canonical_label, canonical_term, one_spelling
from mcrl2_cleave.lps.operators import TRUE, call, list_of
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import Action, ActionLabel, ordered
from mcrl2_cleave.lps.terms import Binder, Symbol, Variable, Where

NAMES = ("x", "y", "x'1", "x'2")
x, y = Variable("x", BOOL), Variable("y", BOOL)


def function(variable, body):
    return Binder("lambda", (variable,), body)


def label(*arguments):
    return ordered(Action(ActionLabel("a", (term.sort,)), (term,)) for term in arguments)


def random_term(rng, depth):
    variable = Variable(rng.choice(NAMES), BOOL)
    if depth == 0:
        return rng.choice([variable, variable, variable, Symbol("x'1", BOOL)])
    left, right = random_term(rng, depth - 1), random_term(rng, rng.randrange(depth))
    return rng.choice(
        [
            Binder("forall", (variable,), left),
            Binder("forall", tuple(Variable(name, BOOL) for name in rng.sample(NAMES, 2)), left),
            Where(left, (variable,), (right,)),
            call("&&", BOOL, left, right),
        ]
    )


def nameless(term, scope=()):
    """The term with de Bruijn's indices."""
    if isinstance(term, Variable) and term in scope:
        return scope.index(term)
    if not term.children:
        return term
    bound = getattr(term, "variables", ())
    first, *rest = term.children
    return (
        type(term),
        len(bound),
        nameless(first, bound + scope),
        *(nameless(t, scope) for t in rest),
    )


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_terms_are_spelt_alike_exactly_if_they_are_alike_without_names(depth):
    rng = random.Random(depth)
    spelling = {}
    for _ in range(700):
        term = random_term(rng, depth)
        canonical = canonical_term(term)
        assert nameless(canonical) == nameless(term)
        assert spelling.setdefault(nameless(term), canonical) is canonical
        assert canonical_term(canonical) is canonical


def test_a_bound_variable_does_not_hide_a_symbol():
    declared = Symbol("x'1", BOOL)
    assert canonical_term(function(x, declared)).variables[0].name != declared.name


def test_the_actions_are_ordered_again():
    one = label(function(x, x), function(y, y), function(y, TRUE))
    other = label(function(y, y), function(y, y), function(x, TRUE))
    assert canonical_label(one) == canonical_label(other)


def test_a_binder_is_found_deep_inside_a_list():
    def listed(variable):
        return list_of([function(x, TRUE)] * 20_000 + [function(variable, variable)], sort)

    sort = function(x, x).sort
    assert canonical_term(listed(x)) is canonical_term(listed(y))


def test_a_label_with_one_spelling_keeps_it():
    labels = [(), label(function(y, y)), label(function(y, TRUE)), label(function(x, x))]
    assert one_spelling(labels) == [(), labels[3], labels[2], labels[3]]


def test_a_name_comes_back_after_the_value_has_gone_through_another_component():
    spellings = Spellings()
    sent = spellings.canonical(label(function(y, y)))
    assert spellings.original(spellings.canonical(sent)) == label(function(y, y))
