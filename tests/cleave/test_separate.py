import pytest
from models import parse

from mcrl2_cleave.cleave.invariant import project
from mcrl2_cleave.cleave.requirements import RequirementError, check_requirements
from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.formats.text.printer import show_term
from mcrl2_cleave.formats.text.reader import read_invariant
from mcrl2_cleave.lps.normalise import normalise


def process_of(summand):
    text = f"""act a; b: Nat;
        proc P(q: List(Nat), m: Nat, n: Nat, f: Bool -> Nat, g: Bool -> Nat) = {summand};
        init P([], 0, 0, lambda x: Bool. 0, lambda x: Bool. 0);"""
    return normalise(parse(text)).process


def separate(summand, **options):
    """With q, m and f on the left, and n and g on the right."""
    process = process_of(summand)
    q, m, n, f, g = process.parameters
    return cleave(process, ((q, m, f), (n, g)), **options)


def pieces(summand, **options):
    return [part.piece for part in separate(summand, **options).separations[0].parts]


def shown(terms):
    return list(map(show_term, terms))


def test_a_summand_within_one_component_is_independent():
    assert separate("(m < 3) -> b(m) . P(q = q <| m)").separations[0].independent


def test_the_largest_subexpression_is_sent():
    left, right = pieces("a . P(n = if(#q < 3, n + 1, n))")
    assert shown(left.offered) == ["#q < 3"]
    assert len(right.received) == 1


def test_each_side_of_an_equality_sends_its_operand():
    left, right = pieces("(#q == n) -> a . P()")
    assert (shown(left.offered), shown(right.offered)) == (["#q"], ["n"])
    assert not left.received + right.received


def test_functions_are_compared_inside_one_component():
    assert any(piece.received for piece in pieces("(f == g) -> a . P()"))


def test_an_infinite_sum_stays_with_its_bound():
    left, right = pieces("sum k: Nat. (k < m) -> a . P(n = k)")
    assert (shown(left.variables), shown(right.received)) == (["k"], ["k"])


def test_multi_actions_are_divided():
    left, right = pieces("b(m)|b(n) . P()", whole_actions=True)
    assert [shown(piece.actions[0].arguments) for piece in (left, right)] == [["m"], ["n"]]


@pytest.mark.parametrize(("left_actions", "counts"), [((), [0, 1]), ((0,), [1, 0])])
def test_listed_summands_act_on_the_left(left_actions, counts):
    found = pieces("a . P(m = 1, n = 1)", whole_actions=True, left_actions=left_actions)
    assert [len(piece.actions) for piece in found] == counts


def changed(position, part_change=None, **piece_change):
    def change(parts):
        part = parts[position]._replace(**(part_change or {}))
        part = part._replace(piece=part.piece._replace(**piece_change))
        return tuple(part if i == position else other for i, other in enumerate(parts))

    return change


@pytest.mark.parametrize(
    ("requirement", "change"),
    [
        ("SYN", lambda parts: ()),
        ("IND", lambda parts: parts[:1]),
        ("ORI", changed(0, guard=())),
        ("ORI", changed(1, actions=())),
        ("COM", changed(1, updates=())),
        ("COM", changed(1, {"received": ()}, received=())),
        ("COM", changed(1, {"offered": ()}, offered=())),
    ],
)
def test_a_faulty_cleave_is_caught(requirement, change):
    made = separate("sum e: Bool. (m < 3) -> a . P(m = f(e), n = m + g(e))", whole_actions=True)
    (separation,) = made.separations
    faulty = made._replace(separations=(separation._replace(parts=change(separation.parts)),))
    with pytest.raises(RequirementError, match=requirement):
        check_requirements(faulty)


@pytest.mark.parametrize(
    ("invariant", "seen"),
    [
        ("m < 3 && n < 3", "m < 3"),
        ("m < 3 || n < 3", "true"),
        ("m == 0 && n == 1 || m == 2 && n == 0", "m == 0 || m == 2"),
        ("!(m > 3 || n > 3)", "!(m > 3)"),
        ("m == 1 => q == [] && n == 0", "!(m == 1) || q == []"),
    ],
)
def test_a_component_sees_a_consequence_of_the_invariant(invariant, seen):
    process = process_of("a . P()")
    projected = project(read_invariant(invariant, "text", process), set(process.parameters[:2]))
    assert show_term(projected) == seen
