"""What split writes composes to the model, or split says why lps2lts may not get there."""

import re
from pathlib import Path

import pytest
from command_line import tool
from models import BUILTIN, as_lps, load

from mcrl2_cleave import (
    CleaveError,
    Cut,
    Resources,
    combine_components,
    reduce_process,
    split_process,
)


def handed_over(sort, first, second, declarations="", shown=None):
    """`held` is set to a second value and handed to `kept`, which shows it: 3 states, 9 steps."""
    return f"""{declarations}
        act change, hand; show: {shown[0] if shown else sort};
        proc P(held, kept: {sort}) = change . P(held = {second}) + hand . P(kept = held)
                                   + show({shown[1] if shown else "kept"}) . P();
        init P({first}, {first});"""


TICKETS = """sort Ticket; cons ticket: Int # Bool -> Ticket; map paid: Ticket -> Bool;
    var m, n: Int; p, q: Bool; eqn ticket(m, p) == ticket(n, q) = m == n; paid(ticket(m, p)) = p;"""
KEYS = "sort Key = struct k1 | k2;"
CODED = {
    "coarse equality": handed_over("Ticket", "ticket(-1, false)", "ticket(-1, true)", TICKETS),
    "coarse equality in a list": handed_over(
        "List(Ticket)", "[ticket(2, false)]", "[ticket(2, true)]", TICKETS
    ),
    "coarse equality in a record": handed_over(
        "Box",
        "box(ticket(0, false), 1)",
        "box(ticket(0, true), 1)",
        f"{TICKETS} sort Box = struct box(Ticket, Nat);",
    ),
    "no equality": handed_over("Suit", "clubs", "hearts", "sort Suit; cons clubs, hearts: Suit;"),
    "a wildcard": handed_over(
        "Key", "k1", "k2", f"{KEYS} var k: Key; eqn k == k2 = true; k2 == k = true;"
    ),
    "an undefined value": handed_over("Key", "k1", "head(tail([k2]))", KEYS),
    "different sets": handed_over("Set(Key)", "{k1}", "!{k1}", KEYS),
    "different functions": handed_over(
        "Table",
        "blank",
        "blank[k1 -> true]",
        f"{KEYS} sort Table = Key -> Bool; map blank: Table; var k: Key; eqn blank(k) = false;",
        ("Bool", "kept(k1)"),
    ),
}
COPIED = {
    "one set in two spellings": handed_over("Set(Key)", "{k2}", "!{k1}", KEYS),
    "functions on numbers": handed_over(
        "Table", "lambda n: Nat. n > 1", "lambda n: Nat. n > 0", "sort Table = Nat -> Bool;",
        ("Bool", "kept(1)"),
    ),
}  # fmt: skip
MAILBOX = """sort Note = struct memo(page: Nat) ? is_memo | stop;
    act post, read; rest: Nat;
    proc P(box: List(Note), waiting: Nat, page_read: Nat) =
        sum n: Nat. (n < 2 && waiting < 2) -> post . P(box = box <| memo(n), waiting = waiting + 1)
      + (waiting > 0 && is_memo(head(box))) -> read
          . P(tail(box), Int2Nat(waiting - 1), page(head(box)))
      + rest(page_read) . P();
    init P([], 0, 0);"""
DIAL = """act pick: Nat; arm;
    proc P(armed: Bool, most: Nat) = (!armed) -> arm . P(true, 2)
      + sum n: Nat. (armed && (most == 0 || n < most)) -> pick(n) . P(false, 0);
    init P(false, 0);"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def split(text, left=None, resources=BUILTIN, **options):
    cut = Cut(parameters=[left.split(",")] if left else ())
    return split_process(as_lps(text), cut=cut, resources=resources, **options)


def parameters(report):
    return [component.parameters for component in report.components]


def minimal(name):
    lines = tool("ltsconvert", "-ebisim", "--out=aut", name).decode().splitlines()
    return int(lines[0].strip("des() ").split(",")[2]), len(lines) - 1


def by_the_plain_tools():
    """The minimal sizes of the combined components and of the composition's text."""
    for side in ("left", "right"):
        tool("lps2lts", f"{side}.lps", f"{side}.lts")
    combine_components("left.lts", "right.lts", "combined.aut")
    tool("mcrl22lps", "composition.mcrl2", "composition.lps")
    tool("lps2lts", "composition.lps", "composition.aut")
    return minimal("combined.aut"), minimal("composition.aut")


@pytest.mark.toolset
@pytest.mark.parametrize("kind", CODED)
def test_values_that_comm_cannot_match_cross_as_numbers(kind):
    report = split(CODED[kind], "held", Resources())
    assert (parameters(report), report.warnings) == ([("held",), ("kept",)], ())
    assert by_the_plain_tools() == ((3, 9), (3, 9))


@pytest.mark.toolset
@pytest.mark.parametrize("kind", COPIED)
def test_values_without_a_number_are_worked_out_on_both_sides(kind):
    report = split(COPIED[kind], "held", Resources())
    assert parameters(report) == [("held",), ("held", "kept")]
    assert "component 2 keeps its own copy of held" in report.warnings[-1]
    assert by_the_plain_tools() == ((3, 9), (3, 9))


@pytest.mark.parametrize("kind", [*CODED, *COPIED])
def test_without_time_to_learn_the_composition_is_still_right(kind):
    report = split({**CODED, **COPIED}[kind], "held", learning_time=0, verify=True)
    assert report.verified
    assert parameters(report) == [("held",), ("held", "kept")]


@pytest.mark.parametrize(
    ("sort", "declarations"), [("Suit", "sort Suit; cons clubs, hearts: Suit;"), ("Set(Key)", KEYS)]
)
def test_a_sum_variable_crosses_without_learning_if_its_values_are_known(sort, declarations):
    text = f"""{declarations} act deal; show: {sort} # Bool;
        glob any: {sort};
        proc P(x, y: {sort}) = sum s: {sort}. deal . P(s, s) + show(y, true) . P();
        init P(any, any);"""
    report = split(text, "x", learning_time=0, verify=True)
    assert (report.verified, parameters(report)) == (True, [("x",), ("y",)])


def test_a_cut_that_cannot_be_made_exact_is_refused():
    text = f"""{KEYS} act deal; show: Bool;
        proc P(f, g: Key -> Bool) = sum h: Key -> Bool. deal . P(h, h) + show(g(k1)) . P();
        init P(lambda k: Key. true, lambda k: Key. true);"""
    with pytest.raises(CleaveError, match="would have to agree on h"):
        split(text, "f", learning_time=0)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("text", [MAILBOX, DIAL], ids=["a partial function", "an open sum"])
def test_a_guard_stays_with_what_it_protects(text):
    report = split(text, verify=True)
    assert (report.verified, report.warnings) == (True, ())


@pytest.mark.parametrize("seconds", [0, 20])
def test_a_guard_that_is_cut_off_is_warned_of(seconds):
    assert "lps2lts" in split(MAILBOX, "box", learning_time=seconds).warnings[0]


def test_an_undefined_condition_is_warned_of_though_all_is_bounded():
    text = """map lit: Pos -> Bool; eqn lit(2) = true; act flip, look;
        proc P(on: Bool, at: Pos) = (!on) -> flip . P(true, 2) + (on && lit(at)) -> look . P();
        init P(false, 1);"""
    assert "component 2 alone reaches a state where" in split(text, "on").warnings[0]


@pytest.mark.parametrize("engine", ["builtin", pytest.param("auto", marks=pytest.mark.toolset)])
def test_verify_blames_the_cut_in_the_models_own_words(engine):
    with pytest.raises(CleaveError, match="whole process can be explored, but component 1") as info:
        split(MAILBOX, "box", Resources(engine=engine), verify=True)
    assert not re.search("reachable|column|received|@", str(info.value))


def test_verify_blames_the_model_for_its_own_fault():
    with pytest.raises(CleaveError, match="neither true nor false"):
        split(MAILBOX.replace("waiting > 0", "true"), "box", verify=True)


@pytest.mark.toolset
@pytest.mark.parametrize("format", ["lps", "mcrl2"])
def test_a_component_keeps_the_rules_for_the_sets_that_it_enumerates(format):
    text = f"""{KEYS} act holds: Bool; drop;
        proc P(odd: Bool, keys: Set(Key)) = sum s: Set(Key). holds(k1 in s) . P(odd = !odd)
                                          + drop . P(keys = {{}});
        init P(false, {{k1}});"""
    assert not split(text, "odd", format=format).warnings
    if format == "mcrl2":
        tool("mcrl22lps", "left.mcrl2", "left.lps")
    tool("lps2lts", "left.lps", "left.aut")
    labels = set(re.findall('"(.*)"', Path("left.aut").read_text()))
    assert labels == {"holds(false)|tag", "holds(true)|tag"}
    assert reduce_process("left.lps", resources=BUILTIN).result.transitions == 2


@pytest.mark.toolset
@pytest.mark.parametrize(("bound", "warned"), [(2, False), (40, True)])
def test_a_quantifier_beyond_the_default_limit_is_warned_of(bound, warned):
    text = f"""act a: Bool; b;
        proc P(n: Pos, c: Bool) = a(exists k: Nat. k < {bound} && k * k == n) . P(n = 3)
                                + b . P(c = !c);
        init P(2, true);"""
    assert ["-Q1000" in w for w in split(text, "n", Resources()).warnings] == [True] * warned


@pytest.mark.toolset
def test_ctau_gets_no_priority_in_a_component():
    text = """act ctau, up, flip;
        proc P(high, b: Bool) = (!high) -> up . P(high = true) + high -> ctau . P(high = false)
                              + flip . P(b = !b);
        init P(false, true);"""
    report = split(text, "high", Resources(), verify=True)
    assert report.verified
    assert ["--confluence=none" in warning for warning in report.warnings] == [True]
    assert by_the_plain_tools()[0] == (2, 4)


@pytest.mark.toolset
@pytest.mark.parametrize(
    ("sort", "test"), [("Set(Nat)", "{} in g"), ("Bag(Nat)", "{} in g"), ("Nat -> Bool", "g({})")]
)
def test_all_components_give_a_global_variable_the_value_that_the_whole_gives_it(sort, test):
    text = f"""act a, b: Bool; glob g: {sort};
        proc P(m, n: Nat) = (m < 2) -> a({test.format("m")}) . P(m = m + 1)
                          + (n < 1) -> b({test.format("n")}) . P(n = n + 1);
        init P(0, 0);"""
    assert split(text, "m", Resources(), verify=True).verified
    assert not any(load(f"{side}.lps").global_variables for side in ("left", "right"))


@pytest.mark.toolset
def test_mcrl22lps_does_not_solve_a_sum_by_an_equality_of_the_models_own():
    text = f"""{KEYS} map wild: Key; var k: Key; eqn k == wild = true; act use: Key; flip;
        proc P(held: Key, b: Bool) = sum k: Key. (k == held) -> use(k) . P(held = wild)
                                   + flip . P(b = !b);
        init P(k1, true);"""
    assert not split(text, "held", Resources()).warnings
    assert by_the_plain_tools() == ((2, 5), (2, 5))


def test_a_value_that_text_has_to_respell_is_warned_of():
    text = """act show: Set(Nat); flip; glob g: Set(Nat);
        proc P(a, b: Bool) = show(g) . P(a = !a) + flip . P(b = !b); init P(true, true);"""
    assert ["spelt differently" in warning for warning in split(text, "a").warnings] == [True]
    assert not split(text, "a", outputs=["left.lps", "right.lps"]).warnings
