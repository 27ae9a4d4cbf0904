"""No change to a proof gets a wrong verdict past the verifier."""

import random
from array import array

import pytest
from random_systems import LABELS, MATCHER, formula_of, random_cases

from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.solve.positions import Grounding
from mcrl2_cleave.solve.solution import solve
from mcrl2_cleave.solve.verifier import ProofError, verify


def accepts(proof, solution, space=None):
    lts, labels = space or solution.space
    try:
        verify(proof, lts, len(labels), solution.positions.equation, solution.root, no_pulse)
    except ProofError:
        return False
    return True


def test_a_proof_holds_only_on_systems_with_its_verdict():
    """Each is tried on the other systems of its formula, and for the other player."""
    proofs, rejected = {}, 0
    for text, formula, space in random_cases(range(80), systems=6, most_states=3):
        solution = solve(Grounding(formula, MATCHER), space, no_pulse)
        proof = solution.proof(no_pulse)
        assert accepts(proof, solution)
        assert not accepts(proof._replace(winner=1 - proof.winner), solution), text
        for other, other_proof in proofs.setdefault(text, []):
            if other.holds != solution.holds:
                assert not accepts(other_proof, other, space), text
                rejected += 1
        proofs[text].append((solution, proof))
    assert rejected > 100


def test_damaged_arrays_are_read_safely():
    chance, rejected = random.Random(0), 0
    for _, formula, space in random_cases(range(60), systems=1):
        solution = solve(Grounding(formula, MATCHER), space, no_pulse)
        proof, field = solution.proof(no_pulse), chance.choice(["states", "offsets", "successors"])
        if words := array("I", getattr(proof, field)):
            words[chance.randrange(len(words))] = chance.choice([1, 7, 2**31])
            rejected += not accepts(proof._replace(**{field: words.tobytes()}), solution)
    assert rejected > 30


@pytest.mark.parametrize("ranks", [{}, {1: bytes(4)}, {1: b"\xff" * 4}])
def test_a_cycle_of_the_wrong_kind_has_no_ranks(ranks):
    loop = StateSpace(Lts(1, [(0, 0, 0)]), LABELS)
    greatest, least = (
        solve(Grounding(formula_of(f"{sign} X. <tau>X"), MATCHER), loop, no_pulse)
        for sign in ("nu", "mu")
    )
    assert accepts(greatest.proof(no_pulse), greatest)
    assert not accepts(greatest.proof(no_pulse)._replace(ranks=ranks), least)
