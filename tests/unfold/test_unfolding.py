import pytest
from models import bisimilar, explore, parse
from text_tools import parsed

from mcrl2_cleave.errors import UndefinedConditionError
from mcrl2_cleave.formats.text.printer import show_multi_action, show_term
from mcrl2_cleave.formats.text.writer import write_specification
from mcrl2_cleave.lps.globals import fix_globals
from mcrl2_cleave.lps.terms import Number, Symbol
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.unfold import effort
from mcrl2_cleave.unfold.folding import StateFolder
from mcrl2_cleave.unfold.marks import MISSHAPEN
from mcrl2_cleave.unfold.unfolding import may_unfold, unfold

LISTS = """
sort D = struct d0 | d1 | d2;
map  put: List(Bool) # Nat # Bool -> List(Bool);
     put: List(List(Bool)) # Nat # Nat # Bool -> List(List(Bool));
var  b, c: Bool; l: List(Bool); m: List(List(Bool)); i, j: Nat;
eqn  put(c |> l, 0, b) = b |> l;
     i > 0 -> put(c |> l, i, b) = c |> put(l, Int2Nat(i - 1), b);
     put(l |> m, i, j, b) = if(i == 0, put(l, j, b) |> m, l |> put(m, max(0, i - 1), j, b));
act  a, z; flag: Bool; number: Nat; list: List(Bool); pick: D;
     function: Nat -> Bool; set: Set(Nat);
"""
FLAGS = {
    "list": ("List(Bool)", "[false, false, false]", "s . i", "put(s, i, %s)"),
    "function": ("Nat -> Bool", "lambda n: Nat. false", "s(i)", "s[i -> %s]"),
    "set": ("Set(Nat)", "{}", "i in s", "if(%s, s + {i}, s - {i})"),
    "finite set": ("FSet(Nat)", "{}", "i in s", "if(%s, s + {i}, s - {i})"),
    "comprehension": ("Set(Nat)", "{n: Nat | n < 3}", "!(i in s)", "if(%s, s - {i}, s + {i})"),
    "record": ("R", "r([false, false, false])", "all(s) . i", "r(put(all(s), i, %s))"),
}


def exact(text, proved=True):
    """The unfolding, which must have the same states and steps as the model."""
    original = parse(LISTS + text) if isinstance(text, str) else text
    unfolding = unfold(original, no_pulse)
    assert unfolding is not None
    assert unfolding.proved is proved
    one, other = explore(original), explore(unfolding.process)
    assert one.lts.states == other.lts.states
    assert bisimilar(one, other)
    return unfolding


def names(unfolding):
    return [parameter.name for parameter in unfolding.process.parameters]


def reads(unfolding):
    return {len(summand.reads()) for summand in unfolding.process.summands}


def stays(text):
    return unfold(parse(LISTS + text), no_pulse) is None


@pytest.mark.parametrize("kind", FLAGS)
def test_flags_come_out_independent(kind):
    sort, initial, read, write = FLAGS[kind]
    unfolding = exact(f"""
        sort R = struct r(all: List(Bool));
        proc P(s: {sort}) = sum i: Nat. (i < 3 && !({read})) -> a . P({write % "true"})
                          + sum i: Nat. (i < 3 && ({read})) -> z . P({write % "false"});
        init P({initial});""")
    assert len(names(unfolding)) == 3
    assert unfolding.origins == (0, 0, 0, 1, 1, 1)
    for summand in unfolding.process.summands:
        assert len(summand.reads() | summand.writes()) == 1


def test_leaves_are_named_by_their_place_and_apart_from_other_names():
    unfolding = exact("""
        sort R = struct r(count_: Bool, Bool);
        map board_1_1: Bool;
        proc P(board_Game: List(List(Bool)), f_Game: D -> R) =
            sum i, j: Nat. (i < 2 && j < 2) -> a . P(board_Game = put(board_Game, i, j, true))
          + z . P(f_Game = f_Game[d1 -> r(true, true)]);
        init P([[false, false], [false, false]], lambda d: D. r(false, false));""")
    board = ["board_1_1_1", "board_1_2", "board_2_1", "board_2_2"]
    assert names(unfolding) == [*board, "f_d1_count_", "f_d1_2"]
    shape = next(iter(unfolding.shapes.values()))
    assert show_term(shape) == "[[board_1_1_1, board_1_2], [board_2_1, board_2_2]]"


def test_a_queue_stays_whole_while_the_rest_unfolds():
    unfolding = exact("""
        sort R = struct r(q: List(Bool), seen: List(Bool));
        proc P(s: R) = sum b: Bool. (#q(s) < 2) -> flag(b) . P(r(q(s) <| b, put(seen(s), 0, b)))
                     + (q(s) != []) -> a . P(r(tail(q(s)), put(seen(s), 1, head(q(s)))));
        init P(r([true], [false, false]));""")
    assert names(unfolding) == ["s_q", "s_seen_1", "s_seen_2"]


@pytest.mark.parametrize(
    "model",
    [
        "proc P(l: List(Bool), i: Nat) = flag(l . i) . P(put(l, i, !(l . i)), i)"
        " + (i < 2) -> a . P(l, i + 1); init P([true, false, true], 0);",
        "sort R = struct r(u: List(Bool), k: Nat);"
        " proc P(s: R) = flag(u(s) . k(s)) . P(r(put(u(s), k(s), !(u(s) . k(s))), k(s)))"
        " + a . P(r(u(s), (k(s) + 1) mod 3)); init P(r([true, false, true], 0));",
        "proc P(f: Nat -> Bool, i: Nat) = flag(f(i)) . P(f[i -> !f(i)], (i + 1) mod 3);"
        " init P(lambda n: Nat. n == 1, 0);",
    ],
)
def test_an_index_may_be_part_of_the_state(model):
    unfolding = exact(model)
    assert len(names(unfolding)) == 4
    assert max(reads(unfolding)) == 2


def test_a_sum_may_be_bounded_by_a_parameter():
    unfolding = exact("""
        proc P(l: List(Bool), n: Nat) = sum i: Nat. (i < n) -> a . P(put(l, i, true), n)
                                      + (n < 3) -> z . P(l, n + 1);
        init P([false, false, false], 0);""")
    assert unfolding.origins == (0, 0, 0, 1)


def test_sums_over_data_stay():
    unfolding = exact("""
        proc P(f: Bool -> D) = sum i: Bool, d: D. pick(d) . P(f[i -> d]);
        init P(lambda b: Bool. d0);""")
    assert [[v.name for v in s.variables] for s in unfolding.process.summands] == [["d"], ["d"]]


def test_quantifiers_and_recursion_over_the_structure_go():
    unfolding = exact("""
        map ones: List(Bool) -> Nat; var b: Bool; l: List(Bool);
        eqn ones([]) = 0; b -> ones(b |> l) = succ(ones(l)); !b -> ones(b |> l) = ones(l);
        proc P(l: List(Bool)) = sum i: Nat. (i < #l) -> number(ones(l)) . P(put(l, i, true))
                              + (forall i: Nat. i < #l => l . i) -> z . P([false, false]);
        init P([false, false]);""")
    text = write_specification(unfolding.process).partition("proc")[2]
    assert not any(word in text for word in ("ones", "forall", "put", "["))


def test_leaves_that_never_change_are_filled_in():
    unfolding = exact("""
        proc P(l: List(Bool)) = sum i: Nat. (i < 3 && !(l . i)) -> a . P(put(l, i, true));
        init P([false, true, false]);""")
    assert [show_term(shape) for shape in unfolding.shapes.values()] == ["[l_1, true, l_3]"]
    assert len(unfolding.process.summands) == 2


@pytest.mark.parametrize("kind", ["list", "function", "set"])
def test_a_label_may_show_the_whole_structure(kind):
    sort, initial, read, write = FLAGS[kind]
    exact(f"""
        proc P(s: {sort}) = sum i: Nat. (i < 3) -> {kind}(s) . P({write % f"!({read})"});
        init P({initial});""")


def test_undefined_elements_and_labels_stay_what_they_were():
    unfolding = exact("""
        proc P(l: List(Bool)) = flag(l . 2) . P(put(l, 0, l . 3)) + list(l) . P([l . 1, l . 0])
                              + flag(l . 0 && l . 0) . P(l);
        init P([false, true]);""")
    labels = set(map(show_multi_action, explore(unfolding.process).labels))
    assert {"flag([] . 0)", "list([[] . 1, true])", "flag([] . 1 && [] . 1)"} <= labels


def test_an_undefined_condition_stays_undefined():
    model = """proc P(l: List(Bool)) = sum i: Nat. (i <= 2 && !(l . i)) -> a . P([true, true]);
               init P([false, false]);"""
    with pytest.raises(UndefinedConditionError):
        explore(unfold(parse(LISTS + model), no_pulse).process)


@pytest.mark.parametrize(("guard", "leaves"), [("true", True), ("l . 0 != l . 1", False)])
def test_a_step_out_of_the_shape_is_marked(guard, leaves):
    model = f"""proc P(l: List(Bool)) = a . P([!(l . 0), !(l . 1)])
                                      + ({guard}) -> z . P(put(l, 2, true));
                init P([false, false]);"""
    unfolding = unfold(parse(LISTS + model), no_pulse)
    assert not unfolding.proved
    assert MISSHAPEN.label in unfolding.process.action_labels
    assert ((MISSHAPEN,) in explore(unfolding.process).labels) is leaves


def test_a_test_that_may_be_undefined_is_not_moved_into_the_leaves():
    model = """
        proc P(l: List(Bool), q: List(Bool)) =
            %s -> a . P(if(head(q), put(l, 0, true), put(l, 1, true)), [])
          + sum b: Bool. (#q < 7) -> flag(b) . P(l, q <| b);
        init P([false, false], []);"""
    exact(model % "(q != [])")
    exact(model % "(#q > 1 || (l . 0 && #q > 0))", proved=False)
    careless = unfold(parse(LISTS + model % "true"), no_pulse)
    assert not careless.proved
    with pytest.raises(UndefinedConditionError):
        explore(careless.process)


@pytest.mark.parametrize("start", ["P(1, [])", "P(2, [false, false])"])
def test_a_parameter_may_lack_its_shape_in_some_control_states(start):
    unfolding = exact(f"""
        proc P(s: Pos, l: List(Bool)) =
            (s == 1) -> a . P(2, [false, false])
          + sum i: Nat. (s == 2 && i < 2) -> list(l) . P(2, put(l, i, true))
          + (s == 2 && l . 0) -> z . P(3, [])
          + (s == 3) -> list(l) . P(s = 1);
        init {start};""")
    assert names(unfolding) == ["s", "l_1", "l_2"]


def test_a_function_of_functions_keeps_its_normal_forms():
    unfolding = exact("""
        map blank: Nat -> Nat -> Bool; var i, j: Nat; eqn blank(i)(j) = false;
        proc P(f: Nat -> Nat -> Bool) =
            sum i, j: Nat. (i < 2 && j < 2) -> function(f(i)) . P(f[i -> f(i)[j -> !f(i)(j)]]);
        init P(blank);""")
    assert names(unfolding) == ["f_0_0", "f_0_1", "f_1_0", "f_1_1"]


def test_curried_and_higher_order_mappings_are_evaluated():
    unfolding = exact("""
        map each: (Bool -> Bool) -> List(Bool) -> List(Bool); var f: Bool -> Bool;
            b: Bool; l: List(Bool);
        eqn each(f)([]) = []; each(f)(b |> l) = f(b) |> each(f)(l);
        proc P(l: List(Bool)) = list(l) . P(each(lambda b: Bool. b != l . 1)(l));
        init P([false, true]);""")
    assert names(unfolding) == ["l_1", "l_2"]


def test_a_sum_variable_may_shadow_a_parameter():
    exact("""
        proc P(l: List(Bool), i: Nat) = sum i: Nat. (i < 2) -> a . P(put(l, i, true), i)
                                      + sum l: Bool. number(i) | flag(l) . P([l, l], 0);
        init P([false, false], 1);""")


def test_the_users_own_equality_is_respected():
    unfolding = exact("""
        sort E; cons e0, e1, e2: E; var e: E;
        eqn e1 == e2 = true; e2 == e1 = true; e0 == e1 = false; e1 == e0 = false;
            e0 == e2 = false; e2 == e0 = false;
        proc P(l: List(E)) = flag(e2 in l) . P([l . 1, l . 0]) + flag(l == [e0, e2]) . P(l);
        init P([e0, e1]);""")
    assert "flag(true)" in map(show_multi_action, explore(unfolding.process).labels)


@pytest.mark.parametrize(
    "model",
    [
        "proc P(q: List(Bool)) = (#q < 2) -> a . P(q <| true); init P([]);",
        "proc P(q: List(Bool)) = (q != []) -> a . P(tail(q)); init P([true, false, true]);",
        # Each lambda is another normal form.
        "proc P(f: D -> Bool) = sum d: D. a . P(lambda e: D. e == d || f(e));"
        " init P(lambda d: D. false);",
        # Which equation applies is for mCRL2 to say.
        "map f: List(Bool) -> List(Bool); var b, c: Bool;"
        " eqn f([b, true]) = [true, b]; f([false, c]) = [c, c]; f([true, false]) = [false, true];"
        " proc P(l: List(Bool)) = list(l) . P(f(l)); init P([false, true]);",
        # The recursion does not end.
        "map f: List(Bool) # Nat -> List(Bool); var l: List(Bool); n: Nat;"
        " eqn f(l, n) = f(l, n + 1);"
        " proc P(l: List(Bool)) = a . P(f(l, 0)); init P([false, true]);",
        # The function gets ever more points.
        "proc P(f: Nat -> Bool, n: Nat) = a . P(f[n -> true], n + 1);"
        " init P(lambda k: Nat. false, 0);",
    ],
)
def test_what_keeps_no_shape_stays(model):
    assert stays(model)


def test_a_call_that_cannot_be_evaluated_gets_the_structure_back():
    unfolding = exact("""
        map far: List(Bool) # Nat -> Bool; var l: List(Bool); n: Nat;
        eqn far(l, n) = l . 0 || l . 1 || far(l, n + 1);
        proc P(l: List(Bool)) = flag(far(l, 0)) . P([l . 1, l . 0]);
        init P([false, true]);""")
    (summand,) = unfolding.process.summands
    assert show_multi_action(summand.actions) == "flag(far([l_1, l_2], 0))"


def test_long_terms_need_no_recursion():
    tests = " && ".join(f"(n != {k} || l . {k % 2})" for k in range(1500))
    model = f"""proc P(l: List(Bool), n: Nat) = ({tests}) -> a . P([l . 1, l . 0], n);
                init P([true, false], 0);"""
    assert len(names(exact(model))) == 3


def test_only_sorts_with_parts_may_unfold():
    assert not may_unfold(parse(LISTS + "proc P(d: D, n: Nat) = a . P(d, n); init P(d0, 0);"))
    assert may_unfold(parse(LISTS + "proc P(s: FSet(D)) = a . P(s); init P({});"))


WIDE = f"""proc P(l: List(Bool)) = sum i: Nat. (i < #l) -> a . P(put(l, i, true));
           init P([{", ".join(["false"] * 20)}]);"""


def test_it_gives_up_when_its_work_is_spent(monkeypatch):
    assert not stays(WIDE)
    monkeypatch.setattr(effort, "_MOST_WORK", 10_000)
    assert stays(WIDE)


@pytest.mark.parametrize("beats", [1, 5, 10])
def test_the_pulse_can_stop_it(beats):
    left = iter(range(beats))

    def pulse(states, transitions):
        if next(left, None) is None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        unfold(parse(LISTS + WIDE), pulse)


def test_a_state_folds_back_to_a_normal_form():
    original = parse(f"""{LISTS}
        proc P(s: FSet(Nat), n: Nat) = sum i: Nat. (i < 3) -> a . P(s + {{i}}, i);
        init P({{}}, 0);""")
    unfolding = unfold(original, no_pulse)
    leaf, *_, n = unfolding.process.parameters
    true, false = (Symbol(name, leaf.sort) for name in ("true", "false"))
    state = StateFolder(original, unfolding, no_pulse)((true, false, true, Number(2, n.sort)))
    assert list(map(show_term, state)) == ["{0, 2}", "2"]


@pytest.mark.toolset
@pytest.mark.parametrize("options", [[], ["-n"], ["-w"], ["-o"]])
def test_what_mcrl22lps_makes_of_a_game_with_a_start_and_an_end(options, tmp_path):
    text = f"""{LISTS}
        proc P(l: List(Bool), s: Set(D)) =
            sum i: Nat. (i < 3 && !(l . i)) -> a . P(put(l, i, true), s)
          + sum i: Nat. (i < 2 && l . i) -> a . P(put(l, i, false), s)
          + sum d: D. (d in s) -> a . P(l, s - {{d}})
          + (l . 2) -> z . delta;
        init z . P([false, false, false], {{d0, d2}});"""
    unfolding = exact(fix_globals(parsed(text, tmp_path, "mcrl22lps", *options)))
    assert names(unfolding)[1:] == ["l_1", "l_2", "l_3", "s_d0", "s_d2"]
    assert max(reads(unfolding)) == 2


@pytest.mark.toolset
def test_an_update_that_mcrl22lps_has_made_stable_is_not_taken_for_a_normal_form(tmp_path):
    text = f"""{LISTS}
        map blank: Nat -> Bool; var n: Nat; eqn blank(n) = false;
        proc P(f: Nat -> Bool) = function(f) . P(f[1 -> true])
                               + sum b: Bool. %s -> a . P(blank[0 -> b]);
        init P(blank);"""
    exact(parsed(text % "(b && b)", tmp_path, "mcrl22lps"))
    careless = parsed(text % "true", tmp_path, "mcrl22lps")
    assert "[0 -> false]" in "".join(map(show_multi_action, explore(careless).labels))
    assert unfold(careless, no_pulse) is None


def test_a_quantifier_means_in_a_process_and_in_an_equation_what_lps2lts_makes_of_it():
    # Only in a process does the undefined index take the place of `i`.
    body = "exists i: Nat. i == head(q) && i < 2 && l . i"
    model = f"""
        map some: List(Bool) # List(Nat) -> Bool; var l: List(Bool); q: List(Nat);
        eqn some(l, q) = {body};
        proc P(l: List(Bool), q: List(Nat)) = (%s) -> a . P(l, q) + z . P([l . 1, false], q)
                                            + z . P([false, l . 0], q);
        init P([false, true], []);"""
    (inside, *_), (outside, *_) = (
        unfold(parse(LISTS + model % condition), no_pulse).process.summands
        for condition in ("some(l, q)", body)
    )
    assert show_term(inside.condition) == "some([l_1, l_2], q)"
    assert "exists" not in show_term(outside.condition)


def test_patterns_may_name_the_constants_of_a_cons_sort():
    unfolding = exact("""
        sort Side; cons left, right: Side;
        map mark: List(Bool) # Side -> List(Bool); var b, c: Bool;
        eqn mark([b, c], left) = [!b, c]; mark([b, c], right) = [b, !c];
        proc P(my_row: List(Bool)) = a . P(mark(my_row, left)) + z . P(mark(my_row, right));
        init P([false, false]);""")
    assert names(unfolding) == ["my_row_1", "my_row_2"]


def test_a_guess_at_the_start_that_fails_leaves_no_trace():
    unfolding = exact("""
        sort R = struct small(Bool, Bool) | large(Nat, List(Bool));
        proc P(s: Pos, x: R, l: List(Bool)) =
            (s == 1) -> a . P(2, large(0, [true]), l)
          + (s == 1) -> a . P(2, small(true, true), l)
          + z . P(s, x, [l . 1, l . 0]);
        init P(1, small(false, false), [true, false]);""")
    assert names(unfolding) == ["s", "x", "l_1", "l_2"]
