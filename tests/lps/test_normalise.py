import pytest
from models import bisimilar, explore, parse
from random_processes import Generator

from mcrl2_cleave.formats.text.printer import show_term
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.normalise import normalise


def normal(text, **options):
    process = parse(text)
    result = normalise(process, **options).process
    assert bisimilar(explore(process), explore(result))
    return result


def touched(summand):
    return sorted(variable.name for variable in summand.reads() | summand.writes())


@pytest.mark.parametrize("split_disjunctions", [False, True])
def test_normalising_keeps_the_state_space(split_disjunctions):
    for seed in range(100):
        assert not normal(Generator(seed).text(), split_disjunctions=split_disjunctions).deadlocks


def test_clusters_come_apart():
    process = normal("""
        sort E = struct e1 | e2 | e3;
        map C: E # Bool # Bool # Bool -> Bool;
        var u, v, w: Bool;
        eqn C(e1, u, v, w) = u; C(e2, u, v, w) = v; C(e3, u, v, w) = w;
        proc P(x, y, z: Bool) =
          sum e: E. C(e, !x, !y, !z) ->
            tau . P(C(e, true, x, x), C(e, y, true, y), C(e, z, z, true))
        + sum b: Bool. if(b, x, y) -> tau . P(if(b, false, x), if(b, y, false), z);
        init P(false, false, false);""")
    assert sorted(map(touched, process.summands)) == [["x"], ["x"], ["y"], ["y"], ["z"]]


def test_a_sum_with_one_solution_goes():
    (summand,) = normal("""
        act a: Nat;
        proc P(n: Nat) = sum m: Nat. (n < 2 && m == Pos2Nat(n + 5000)) -> a(m) . P(n + 1);
        init P(0);""").summands
    assert summand.variables == ()


def test_an_update_to_the_tested_value_goes():
    (summand,) = normal(
        "proc P(s: Pos, b: Bool) = (s == 1) -> tau . P(1, !b); init P(1, true);"
    ).summands
    assert [parameter.name for parameter in summand.writes()] == ["b"]


def test_an_update_from_a_sum_variable_with_the_parameters_name_stays():
    (summand,) = normal(
        "act a: Bool; proc P(v: Bool) = sum v: Bool. a(v) . P(v); init P(true);"
    ).summands
    assert (len(summand.updates), summand.reads()) == (1, frozenset())


def test_globals_get_the_constructor_with_the_least_name():
    process = normal("""
        sort D = struct late | early | middle; glob any: D; act a: D;
        proc P(d: D) = a(d) . P(any); init P(any);""")
    assert show_term(process.initial[0]) == "early"


def test_split_disjunctions_stay_defined():
    process = normal(
        "proc P(q: List(Bool)) = (q == [] || head(q)) -> tau . P([q == []]); init P([]);",
        split_disjunctions=True,
    )
    assert len(process.summands) == 2


def test_facts():
    process = normal("""
        act a;
        proc P(where: Pos, copy: Pos, n: Nat, q: List(Bool), b: Bool) =
          (where == 1 && n < 2) -> a . P(where = if(n == 0, 2, 3), n = n + 1, q = q <| true)
        + (where == 2) -> a . P(where = 1, copy = where, b = head(q));
        init P(1, 7, 0, [], true);""")
    facts = Facts(process)
    where, copy, n, q, b = process.parameters
    assert facts.control_flow == (where,)
    assert sorted(value.value for value in facts.values_of(where)) == [1, 2, 3]
    assert sorted(value.value for value in facts.values_of(copy)) == [2, 7]
    assert facts.values_of(n) is None
    assert facts.values_of(b) is None, "it may hold head([])"
    assert (facts.growing(n), facts.growing(q), facts.growing(b)) == ([0], [0], [])
