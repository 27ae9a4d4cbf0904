"""Each way to find a difference, against the definitions and a naive model checker."""

from collections import Counter

import naive_lts
import pytest
from models import parse
from naive_formulas import Meaning
from random_pairs import LABELS, lts_pair

from mcrl2_cleave.compare.bisimulation import bisimulation_formula
from mcrl2_cleave.compare.difference import find_difference
from mcrl2_cleave.compare.relations import EQUIVALENCE_TABLE, PREORDER_TABLE, relation_of
from mcrl2_cleave.compare.simulation import simulation_formula
from mcrl2_cleave.compare.spelling import formula_text
from mcrl2_cleave.compare.union import DisjointUnion
from mcrl2_cleave.logic.reading import read_formula
from mcrl2_cleave.lps.specification import Action, ActionLabel
from mcrl2_cleave.lts.minimiser.minimise import minimise
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

RELATIONS = [
    *(relation_of(name, None) for name in EQUIVALENCE_TABLE),
    *(relation_of(None, name) for name in PREORDER_TABLE),
]
DECLARATIONS = parse("act a, b, c; proc P = a . P; init P;")
ACTIONS = ((), *((Action(ActionLabel(name)),) for name in LABELS[1:]))
PAIRS = [lts_pair(seed) for seed in range(60)]


def verdicts(formula, *systems):
    """Those of its text, on the systems as they are."""
    read = read_formula(formula_text(formula, LABELS.__getitem__), "formula", DECLARATIONS)
    return [Meaning(read.data).holds(read.formula, StateSpace(lts, ACTIONS)) for lts in systems]


def system(text):
    """From steps such as `0a1 1t2`, where t is tau."""
    steps = [(int(s), "tabc".index(label), int(t)) for s, label, t in text.split()]
    return Lts(1 + max(max(source, target) for source, _, target in steps), steps)


@pytest.mark.parametrize("relation", RELATIONS, ids=lambda relation: relation.option)
def test_an_explanation_holds_on_its_own_side_only(relation):
    outcomes = Counter()
    for left, right in PAIRS[:40]:
        difference = find_difference(left, right, relation, no_pulse)
        outcomes[difference is None] += 1
        if naive_lts.equivalent(left, right, relation.modulo):
            assert difference is None
        elif relation.is_ours or difference is not None:
            assert difference.side == "left" or not relation.is_preorder
            on_left = difference.side == "left"
            assert verdicts(difference.formula, left, right) == [on_left, not on_left]
    assert min(outcomes[True], outcomes[False]) >= 4


@pytest.mark.parametrize(
    "relation", [r for r in RELATIONS if r.matching], ids=lambda relation: relation.option
)
def test_a_formula_alone_finds_what_the_traces_find(relation):
    """Most differences show in a trace, so the formulas get few of them otherwise."""
    for pair in PAIRS:
        union = DisjointUnion(*(minimise(lts, relation.modulo) for lts in pair), no_pulse)
        starts = [(union.left, union.right), (union.right, union.left)][: 2 - relation.is_preorder]
        if "bisim" in relation.name:
            formula = bisimulation_formula(union, relation.matching)
            found = formula and (union.left, formula)
        else:
            found = simulation_formula(union, relation.matching, starts)
        assert (found is None) == (find_difference(*pair, relation, no_pulse) is None)
        if found is not None:
            assert verdicts(found[1], *pair) == [found[0] == union.left, found[0] != union.left]


@pytest.mark.parametrize(
    ("option", "left", "right", "formula"),
    [
        ("-e trace", "0a1 1b2", "0a1 1c2", "<a . b>true"),
        ("-e bisim", "0a1 1b3 0a2 2c3", "0a1 1b2 1c2", "<a>[c]false"),
        ("-p sim", "0a1 1b2 1c2", "0a1 1b3 0a2 2c3", "<a>(<c>true && <b>true)"),
        ("-p weak-trace", "0t1 1a2", "0b1", "<tau* . a>true"),
        ("-p weak-failures", "0t1 0a1", "0a1", "<tau*>([tau]false && [a]false)"),
        ("-p failures-divergence", "0a1 1t1", "0a1", "<tau* . a . tau*>(nu X1. (<tau>X1))"),
        # After a divergence of the specification, anything goes.
        ("-p failures-divergence", "0a1 1b2", "0a1 1t1", None),
        (
            "-p impossible-futures",
            "0a1 1b2 0a3 3b4 4c2",
            "0a1 1b2 2c3 1b3",
            "<tau* . a . tau*>[tau* . b . tau* . c]false",
        ),
        # Milner's third law for tau parts branching from weak bisimilarity.
        ("-e weak-bisim", "0a1 1b3 1t2 2c3 0a2", "0a1 1b3 1t2 2c3", None),
        (
            "-e branching-bisim",
            "0a1 1b3 1t2 2c3 0a2",
            "0a1 1b3 1t2 2c3",
            "<tau* . a>[tau* . b]false",
        ),
        # A choice in two stages parts weak bisimilarity from coupled similarity.
        ("-e coupled-sim", "0t1 0t2 0t3 1a4 2b4 3c4", "0t1 0t5 5t2 5t3 1a4 2b4 3c4", None),
    ],
)
def test_the_classic_differences_get_their_plain_formulas(option, left, right, formula):
    flag, name = option.split()
    relation = relation_of(*((name, None) if flag == "-e" else (None, name)))
    difference = find_difference(system(left), system(right), relation, no_pulse)
    assert formula == (difference and formula_text(difference.formula, LABELS.__getitem__))


@pytest.mark.parametrize(
    ("relation", "left", "right", "ending"),
    [
        (
            relation_of("branching-bisim", None),
            "0a1 1b3 1t2 2c3 0a2",
            "0a1 1b3 1t2 2c3",
            "a>[tau* . b]false",
        ),
        (relation_of(None, "sim"), "0a1 1b2 1c2", "0a1 1b3 0a2 2c3", "a>(<c>true && <b>true)"),
    ],
)
def test_a_formula_may_be_deeper_than_the_stack(relation, left, right, ending):
    def behind_a_long_path(text, length=340):
        path = [(state, 3, state + 1) for state in range(length)]
        rest = [(source + length, label, target + length) for source, label, target in system(text)]
        return Lts(length + 4, path + rest)

    difference = find_difference(*map(behind_a_long_path, (left, right)), relation, no_pulse)
    text = formula_text(difference.formula, LABELS.__getitem__)
    assert text.endswith(ending)
    assert text.count("c . ") == 340
