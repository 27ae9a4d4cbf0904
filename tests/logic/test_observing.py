"""What is hidden for a formula, and which equivalence it gets."""

import pytest
from random_formulas import DECLARATIONS

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.logic.adequacy import adequacy
from mcrl2_cleave.logic.formula import modalities
from mcrl2_cleave.logic.hiding import FormulaObserver, distinctions
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.logic.narrowing import narrowed
from mcrl2_cleave.logic.reading import read_formula
from mcrl2_cleave.lts.pulse import no_pulse

STEPS = ["a", "a|b", "n(0)", "n(1)", "n(2)", "m(put(e))", "m(get(e))"]
BODY = f"proc P = sum e: D. (e != d3) -> ({' + '.join(f'{step} . P' for step in STEPS)}); init P;"
PROCESS = read_specification(DECLARATIONS + BODY, "process")


def observer_of(text, process=PROCESS):
    formula, data, *_ = read_formula(text, "it.mcf", process)
    matcher = Matcher(data)
    return FormulaObserver(matcher, distinctions(modalities(narrowed(formula, matcher))), ())


def visible_classes(text, process=PROCESS):
    observer, classes = observer_of(text, process), {}
    for label in BuiltinEngine().explore(process, Budget(), no_pulse).labels:
        if image := observer.of_label(label):
            classes.setdefault(image, []).append(show_multi_action(label))
    return sorted(" ".join(sorted(members)) for members in classes.values())


@pytest.mark.parametrize(
    ("text", "classes"),
    [
        ("[true*]<true>true", []),
        ("[true* . a]false", ["a"]),
        ("[!b|a]false", ["a|b"]),
        ("<n(1 + 1)>true", ["n(2)"]),
        ("<exists k: Nat. val(k > 0) && n(k)>true", ["n(1) n(2)"]),
        ("forall k: Nat. [n(k)]val(k < 1)", ["n(1) n(2)"]),
        ("forall k: Pos. val(k != 2) => [n(k)]<a>true", ["a", "n(1)"]),
        ("exists k: Nat. <n(k)><n(k)>true", ["n(0)", "n(1)", "n(2)"]),
        ("forall x: D. [m(put(x)) . m(put(x))]false", ["m(put(d1))", "m(put(d2))"]),
        ("[forall x: D. !m(get(x))]false", ["m(get(d1)) m(get(d2))"]),
        ("map K: Nat; eqn K = 0; form <n(K)>true;", ["n(0)"]),
        ("map K: Nat; form <n(K)>true;", ["n(0)", "n(1)", "n(2)"]),
        (
            "[tau]false && <a|b>true",
            ["a m(get(d1)) m(get(d2)) m(put(d1)) m(put(d2)) n(0) n(1) n(2)", "a|b"],
        ),
    ],
)
def test_only_what_the_formula_tells_from_tau_stays(text, classes):
    assert visible_classes(text) == classes


def test_a_summand_is_hidden_if_all_its_values_are():
    observer = observer_of("<m(put(d1)) || n(1) || b>true")
    kept = [observer.of_summand(summand.actions) for summand in PROCESS.summands]
    assert [show_multi_action(actions) for actions in kept if actions] == ["n(1)", "m(put(e))"]


def test_values_that_the_model_equates_are_not_told_apart():
    text = "sort S; cons s, t, u: S; eqn s == t = true; t == s = true; u == s = false;"
    text += "s == u = false; act a: S; proc P = a(s) . P + a(t) . P + a(u) . P; init P;"
    assert visible_classes("<a(s)>true", read_specification(text, "process")) == ["a(s) a(t)"]


@pytest.mark.parametrize(
    ("text", "equivalence", "strong"),
    [
        ("[true* . a . (!b)* . c]false", "branching-bisim", []),
        ("[true*]<true* . a>true", "branching-bisim", []),
        ("nu X(k: Nat = 0). val(k < 3) && [a]X(k + 1) && [!a]X(k)", "branching-bisim", []),
        ("nu X. mu Y. <a>X || <!a>Y", "branching-bisim", []),
        ("[true*]<true>true", "dpbranching-bisim", []),
        ("[true*]mu X. [tau]X", "dpbranching-bisim", []),
        ("[true* . a]mu X. ([!b]X && <true>true)", "dpbranching-bisim", []),
        ("[true*]([tau]false => <a>true)", "dpbranching-bisim", []),
        ("<a>true", "branching-bisim", ["<a>"]),
        ("[true*][a][b]false", "branching-bisim", ["[b]"]),
        ("[true*](<a>true => [b]false)", "branching-bisim", ["<a>"]),
        ("mu X. <a>true || [true]X", "dpbranching-bisim", ["<a>"]),
        ("[a]<true>true", "bisim", []),
        ("[true* . a . true . b]false", "bisim", []),
        ("nu X. mu Y. [a]Y && [!a]X", "bisim", []),
        ("nu X(k: Nat = 0). val(k < 3) && [true]X(k + 1)", "bisim", []),
        ("forall f: Bool. nu X. [val(f) || a]X && [b]false", "bisim", []),
    ],
)
def test_the_coarsest_equivalence_that_is_known_to_do(text, equivalence, strong):
    needed = adequacy(read_formula(text, "it.mcf", PROCESS).formula, Matcher(PROCESS.data))
    assert needed.equivalence == equivalence
    assert [modality.origin for modality in needed.strong] == [f"`{s}` on line 1" for s in strong]


def test_asking_for_any_step_is_harmless_without_deadlocks():
    formula, matcher = (
        read_formula("\n[true* . a]<true>true", "", PROCESS)[0],
        Matcher(PROCESS.data),
    )
    hopeful = adequacy(formula, matcher, deadlocks=False)
    assert (hopeful.equivalence, hopeful.assumes_progress) == ("dpbranching-bisim", True)
    assert adequacy(formula, matcher).reason == "`<true>` on line 2 can count hidden steps"
