"""Components that are infinite or undefined alone, each with the size that lps2lts gives."""

import logging

import pytest
from models import ENGINES, as_lps, reduced

from mcrl2_cleave import CleaveError, Cut, InputError, Resources, Size, reduce_process
from mcrl2_cleave.errors import UndefinedConditionError
from mcrl2_cleave.jobs import invariants
from mcrl2_cleave.reduce import budgets

pytestmark = pytest.mark.parametrize("engine", ENGINES)

QUEUE = """act put, get: Nat; tick;
    proc P(q: List(Nat), n: Nat, c: Nat) =
        (n < 3) -> put(n) . P(q = q <| n, n = n + 1)
      + (q != []) -> get(head(q)) . P(q = tail(q))
      + tick . P(c = (c + 1) mod 2);
    init P([], 0, 0);"""


@pytest.fixture
def tiny_samples(monkeypatch):
    monkeypatch.setattr(budgets, "SAMPLE_STATES", 1)


def test_two_sides_that_wait_for_each_other(engine):
    text = "act a: Nat; proc P(m, n: Nat) = a(m) . P(n, (m + n) mod 5); init P(0, 1);"
    assert reduced(text, "m", engine=engine).result == Size(20, 20)


def test_a_sum_bounded_by_both_sides(engine):
    text = """act a: Nat;
        proc P(m, n, k: Nat) = sum e: Nat. (e <= m + n && e < 3) -> a(e) . P(1, e, e);
        init P(0, 0, 0);"""
    assert reduced(text, "m", "n", engine=engine).result == Size(3, 6)


def test_an_undefined_value_is_a_value(engine):
    text = """sort D = struct d1 | d2; act a: D;
        proc P(q: List(D), d: D) = a(d) . P([], head(q)); init P([d1], d2);"""
    assert reduced(text, "q", engine=engine).result == Size(3, 3)


def test_a_condition_that_is_undefined_only_alone(engine):
    text = """act a, b;
        proc P(q: List(Bool), full: Bool) =
            (!full) -> a . P([true], true) + (full && head(q)) -> b . P([], false);
        init P([], false);"""
    report = reduced(text, "q", engine=engine)
    assert report.result == Size(2, 2)
    assert report.components[0].engine == "builtin"


@pytest.mark.parametrize(
    "condition", ["head(q)", "if(head(q), n, 5) == 0", "#tail(q) == n", "head(q) != b && n < 9"]
)
def test_an_undefined_condition_that_is_reached_is_an_error(engine, condition):
    text = f"""act a; proc P(q: List(Bool), b: Bool, n: Nat) = ({condition}) -> a . P(n = 1);
        init P([], true, 0);"""
    with pytest.raises(UndefinedConditionError):
        reduce_process(
            as_lps(text), cut=Cut(parameters=[["q"], ["b"]]), resources=Resources(engine=engine)
        )


def test_an_infinite_component_is_confined(engine):
    report = reduced(QUEUE, "q", "n", engine=engine)
    assert (report.result, len(report.components)) == (Size(10, 22), 3)


@pytest.mark.usefixtures("tiny_samples")
def test_an_infinite_component_is_merged_with_what_bounds_it(engine):
    text = """act up, tick; proc P(m, n: Nat, c: Bool) =
        (n < 3) -> up . P(m = m + 2, n = n + 1) + tick . P(c = !c); init P(0, 0, false);"""
    report = reduced(text, "m", "n", engine=engine)
    assert report.result == Size(4, 7)
    assert [component.parameters for component in report.components] == [("m", "n"), ("c",)]


@pytest.mark.usefixtures("tiny_samples")
def test_a_wrong_guess_is_noticed_and_mended(engine, caplog):
    text = """act up, down: Nat;
        proc P(n, room: Nat) = (room > 0) -> up(n) . P(n + 1, Int2Nat(room - 1))
                             + (room == 0) -> down(n) . P(0, 40);
        init P(0, 40);"""
    with caplog.at_level(logging.DEBUG):
        assert reduced(text, "n", engine=engine).result == Size(41, 41)
    assert "left the guessed ranges" in caplog.text


def test_a_store_of_settings_is_split_and_not_guessed_at(engine, caplog):
    names = [f"s{i}" for i in range(8)]
    setters = " + ".join(f"sum v: Nat. (v < 6 && on) -> set . P({name} = v)" for name in names)
    text = f"""act set, flip, high; proc P(on: Bool, {", ".join(names)}: Nat) = {setters}
          + flip . P(on = !on) + (s0 > 3 && s1 > 3) -> high . P();
        init P(false{", 0" * 8});"""
    with caplog.at_level(logging.DEBUG):
        report = reduce_process(
            as_lps(text),
            cut=Cut(parameters=[["on"]]),
            resources=Resources(engine=engine),
            fallback=False,
        )
    assert (report.result, len(report.components)) == (Size(6, 15), 9)
    assert "confining" not in caplog.text


@pytest.mark.parametrize(
    "summand",
    [
        "sum n: Nat. (armed && (cap == 0 || n < cap)) -> take(n)",
        "sum n: Nat. (armed && n < steps(cap)) -> take(n)",
    ],
)
def test_what_is_endless_only_in_a_component_is_merged_away(engine, summand):
    text = f"""map steps: Nat -> Nat; var k: Nat;
        eqn k == 2 -> steps(k) = 2; k != 2 -> steps(k) = steps(k + 3);
        act arm, tick; take: Nat;
        proc P(armed: Bool, cap: Nat, c: Bool) = !armed -> arm . P(true, 2, c)
          + {summand} . P(false, 0, c) + tick . P(c = !c);
        init P(false, 0, false);"""
    if engine == "mcrl2":
        pytest.skip("only seconds tell an endless run of lps2lts from a long one")
    report = reduced(text, "cap", "armed", engine=engine)
    assert report.result == Size(2, 5)
    assert [component.parameters for component in report.components] == [("armed", "cap"), ("c",)]


def test_a_function_of_numbers_is_confined_by_spelling(engine):
    text = """act a: Nat; map zero: Nat -> Nat; var k: Nat; eqn zero(k) = 0;
        proc P(f: Nat -> Nat, n: Nat) = (n < 3) -> a(f(0)) . P(f[0 -> f(0) + 1], n + 1);
        init P(zero, 0);"""
    assert reduced(text, "f", engine=engine).result == Size(4, 3)


def test_equal_functions_may_be_different_terms(engine):
    text = """act same, flip;
        proc P(f, g: Bool -> Bool) = (f == g) -> same . P() + flip . P(f = f[true -> !f(true)]);
        init P(lambda b: Bool. b, lambda b: Bool. b || !(!b));"""
    assert reduced(text, "f", engine=engine).result == Size(2, 3)


@pytest.mark.parametrize("next_state", [False, True])
@pytest.mark.parametrize("sampled", [True, False])
def test_a_false_invariant_is_an_error(engine, next_state, sampled, tmp_path, monkeypatch):
    if not sampled:
        monkeypatch.setattr(budgets, "SAMPLE_STATES", 1)
        monkeypatch.setattr(invariants, "_INVARIANT_SAMPLES", 1)
    (tmp_path / "invariant").write_text("n < 3 && c < 2")
    cut = Cut(parameters=[["q", "n"]], invariant=tmp_path / "invariant", use_next_state=next_state)
    with pytest.raises(InputError, match=r"does not hold .* n = 3"):
        reduced(QUEUE, cut=cut, engine=engine)


def test_no_fallback_never_explores_the_whole(engine):
    with pytest.raises(CleaveError, match="only one parameter"):
        reduced("act a; proc P(b: Bool) = a . P(!b); init P(true);", cut=Cut(), engine=engine)
