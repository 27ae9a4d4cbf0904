import pytest
from random_expressions import expressions, specification
from text_tools import bisimilar, explored, labels, parsed, run, saved

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.formats.text.writer import (
    write_declarations,
    write_equation,
    write_instance,
    write_specification,
)
from mcrl2_cleave.lps.operators import TRUE, call, equality
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS, REAL, WORD, ContainerSort, FunctionSort
from mcrl2_cleave.lps.specification import (
    Action,
    ActionLabel,
    DataSpecification,
    Equation,
    LinearProcess,
    Summand,
)
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Variable

AWKWARD = """
sort Row = List(Nat); Flag = Bool;
map  size: Int -> Nat; size: Bool -> Nat;
     any: Row -> Bool; twice: (Int -> Nat) -> Nat;
var  n: Nat; b: Bool; row: Row; f: Int -> Nat;
eqn  size(0) = 7; n > 0 -> size(n) = n; size(b) = 9;
     any(row) = exists other: Flag. other || row == []; twice(f) = 2 * f(0);
act  P; a: Row; a: List(Bool); c: Nat # Bool;
glob anything: Bool;
proc Q(mu: Nat, x: Bool) =
       sum mu: Nat. (mu < 2) -> c(size(mu) + twice(size), any([mu]) && size(x) > 8) .
         Q(mu, anything)
     + a(tail([mu])) | a([x]) | P . Q(x = !x)
     + x -> delta;
init Q(0, anything);
"""


def showing(*terms, parameters=(), initial=()):
    """A process whose steps show the terms."""
    actions = [Action(ActionLabel(f"a{i}", (t.sort,)), (t,)) for i, t in enumerate(terms)]
    summands = tuple(Summand(actions=(action,)) for action in actions)
    declared = tuple(action.label for action in actions)
    return LinearProcess(DataSpecification(), declared, parameters, summands, initial)


def test_plain_text_stays_plain():
    text = """\
act  a: Nat;

proc P(n: Nat, l: List(Nat)) =
     (sum k: Nat. ((k < 3) && (l != [])) -> a(k) . P(n = 0, l = [1, n]))
   + (tau . P());

init P(0, []);
"""
    assert write_specification(read_specification(text, "m")) == text


def test_the_parts_make_the_whole():
    process = read_specification(AWKWARD, "m")
    declarations = write_declarations(process.data, process.action_labels, process.global_variables)
    parts = f"{declarations}{write_equation(process, 'R')}\ninit {write_instance(process, 'R')};\n"
    assert parts == write_specification(process, "R")


def test_names_that_clash_are_changed():
    text = write_specification(read_specification(AWKWARD, "m"))
    assert "proc P_1(mu_1: Nat, x: Bool)" in text
    assert "sum mu_2: Nat. (mu_2 < 2)" in text


def test_bound_variables_keep_their_names():
    parameter, bound = Variable("x", NAT), Variable("x", BOOL)
    function = Binder("lambda", (bound,), parameter)
    process = showing(function, parameters=(parameter,), initial=(Number(0, NAT),))
    assert "a0((lambda x: Bool. x_1))" in write_specification(process)


def test_writing_and_reading_keep_every_sort():
    process = read_specification(specification(expressions(1, 200)), "m")
    again = read_specification(write_specification(process), "m")
    assert again.data == process.data
    assert [s.actions[0].label for s in again.summands] == list(process.action_labels)


def test_an_unknown_internal_symbol_is_named():
    with pytest.raises(UnsupportedError, match="`@msd`"):
        write_specification(showing(equality(*[call("@msd", WORD, Number(1, NAT))] * 2)))


def test_an_action_is_never_renamed():
    with pytest.raises(UnsupportedError, match=r"`delay`.* reserved"):
        write_declarations(DataSpecification(), [ActionLabel("delay")])


def test_a_pattern_that_text_cannot_match_is_refused():
    left = call("f", BOOL, Number(-1, INT))
    data = DataSpecification(mappings=(left.head,), equations=(Equation((), TRUE, left, TRUE),))
    with pytest.raises(UnsupportedError, match="`@cNeg`"):
        write_declarations(data, ())


def test_an_action_that_would_be_ambiguous_is_refused():
    process = showing(Number(1, POS))
    process = process._replace(action_labels=(*process.action_labels, ActionLabel("a0", (NAT,))))
    with pytest.raises(UnsupportedError, match="`a0`"):
        write_specification(process)


@pytest.mark.toolset
@pytest.mark.parametrize("tool", ["txt2lps", "mcrl22lps"])
def test_overloads_aliases_and_clashes(tool, tmp_path):
    original = parsed(AWKWARD.replace("mu", "m"), tmp_path)
    expected = explored(original, tmp_path, "original.aut")
    for process in (original, read_specification(AWKWARD, "m")):
        written = parsed(write_specification(process), tmp_path, tool)
        assert bisimilar(explored(written, tmp_path), expected)


@pytest.mark.toolset
def test_mcrl22lps_takes_many_summands(tmp_path):
    process = showing(*(Number(i, NAT) for i in range(600)))
    assert len(parsed(write_specification(process), tmp_path, "mcrl22lps", "-n").summands) == 600


@pytest.mark.toolset
def test_random_terms_keep_their_values(tmp_path):
    process = read_specification(specification(expressions(1, 400)), "m")
    assert labels(parsed(write_specification(process), tmp_path), tmp_path) == labels(
        process, tmp_path
    )


@pytest.mark.toolset
def test_half_rewritten_terms_keep_their_values(tmp_path):
    undefined = ("head", "tail", " . ", "Int2", "value", "next")
    typed = [case for case in expressions(2, 500) if not any(u in case[1] for u in undefined)]
    original = saved(read_specification(specification(typed), "m"), tmp_path / "m.lps")
    run("lpsrewr", original, tmp_path / "r.lps")
    process = read_lps((tmp_path / "r.lps").read_bytes(), "r")
    assert labels(parsed(write_specification(process), tmp_path), tmp_path) == labels(
        process, tmp_path
    )


@pytest.mark.toolset
def test_internal_symbols_keep_their_values(tmp_path):
    p, n, i = Number(6, POS), Number(7, NAT), Number(-3, INT)
    x = Variable("x", POS)
    finite, bag = ContainerSort("FSet", POS), ContainerSort("FBag", POS)
    six = call("@fset_cons", finite, p, Symbol("{}", finite))
    sixes = call("@fbag_cons", bag, p, p, Symbol("{:}", bag))
    small = Binder("lambda", (x,), call("<", BOOL, x, p))
    never = Symbol("@false_", FunctionSort((POS,), BOOL))
    seven = Binder("lambda", (x,), n)
    process = showing(
        *(call(name, POS, p) for name in ("@succ_pos", "@pospred")),
        *(call(name, POS, p, p) for name in ("@plus_pos", "@add_with_carry")),
        *(call(name, NAT, n) for name in ("@succ_nat", "@natpred", "@div2")),
        *(call(name, NAT, n, Number(2, NAT)) for name in ("@monus", "@plus_nat", "@swap_zero")),
        *(call(name, BOOL, n) for name in ("@is_odd", "@equals_zero", "@not_equals_zero")),
        call("@redfrac", REAL, i, Number(6, INT)),
        call("@redfracwhr", REAL, n, i, Number(2, NAT)),
        call("@redfrachlp", REAL, call("@cReal", REAL, Number(7, INT), Number(2, POS)), i),
        call("@fset_union", finite, small, never, six, Symbol("{}", finite)),
        call(
            "@fset_inter",
            finite,
            never,
            call("@not_", never.sort, small),
            six,
            Symbol("{}", finite),
        ),
        call("@fset_cinsert", finite, Number(1, POS), TRUE, six),
        call("in", BOOL, p, call("@set", ContainerSort("Set", POS), small, six)),
        call("count", NAT, p, call("@bag", ContainerSort("Bag", POS), seven, sixes)),
        Apply(call("@add_", seven.sort, seven, seven), (p,)),
    )
    assert labels(parsed(write_specification(process), tmp_path), tmp_path) == labels(
        process, tmp_path
    )
