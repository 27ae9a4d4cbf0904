"""Whatever the bytes, a reader gives a value or a one-line InputError."""

from io import BytesIO
from itertools import pairwise
from random import Random

import pytest
from binary_samples import SPACE, SPACE_LABELS, every_shape, lts_bytes, mutated

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats import limits
from mcrl2_cleave.formats.aut import read_aut, write_aut
from mcrl2_cleave.formats.lps import read_lps, write_lps
from mcrl2_cleave.formats.lts import read_lts
from mcrl2_cleave.formats.term_decoder import LPS_MARKER, LTS_MARKER, NO_TIME
from mcrl2_cleave.formats.term_encoder import TermEncoder
from mcrl2_cleave.lps.operators import TRUE, call
from mcrl2_cleave.lps.sorts import BOOL, NAT, POS, WORD, BasicSort, ContainerSort, FunctionSort
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess, Summand
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Variable

B, N = Variable("b", BOOL), Variable("n", NAT)
PLAIN = LinearProcess(DataSpecification(), (), (B,), (), (TRUE,))


def aut_bytes():
    stream = BytesIO()
    write_aut(stream, SPACE.lts, SPACE_LABELS)
    return stream.getvalue()


FORMATS = {
    "lps": (lambda: write_lps(every_shape()), lambda data: read_lps(data, "f")),
    "lts": (lts_bytes, lambda data: read_lts(BytesIO(data), "f")),
    "aut": (aut_bytes, lambda data: read_aut(BytesIO(data), "f")),
}


def refusal(read, data):
    try:
        read(data)
    except InputError as error:
        return str(error)
    return None


@pytest.mark.parametrize("name", FORMATS)
def test_mutations(name):
    make, read = FORMATS[name]
    data, random = make(), Random(1)
    messages = {refusal(read, mutated(data, random)) for _ in range(1000)} - {None}
    assert len(messages) > 8
    assert all(message.startswith("f") and message.isprintable() for message in messages)


@pytest.mark.parametrize("name", FORMATS)
def test_every_truncation_is_refused(name):
    make, read = FORMATS[name]
    data = make().rstrip(b"\0\n")
    assert all(refusal(read, data[:length]) for length in range(len(data)))


def guarded_by(condition, *variables):
    return PLAIN._replace(summands=(Summand(variables, condition),))


def repeated(step, start, times):
    for _ in range(times):
        start = step(start)
    return start


def with_aliases(*aliases):
    return PLAIN._replace(data=DataSpecification(aliases=aliases))


def with_sort(sort):
    return with_aliases((BasicSort("S"), sort))


def doubling_aliases():
    names = [BasicSort(f"S{n}") for n in range(40)]
    return with_aliases(*[(a, FunctionSort((b,), b)) for a, b in pairwise(names)])


def many_variables():
    variables = [Variable(f"v{n}", BOOL) for n in range(400)]
    condition = TRUE
    for variable in variables:
        condition = call("&&", BOOL, variable, condition)
    return guarded_by(condition, *variables)


def huge_number():
    digits = Number(1, POS)
    for _ in range(limits.MAX_NUMBER_BITS // 64 + 1):
        digits = call("@concat_digit", POS, digits, Number(0, WORD))
    return guarded_by(call("f", BOOL, digits))


NOT = Symbol("!", FunctionSort((BOOL,), BOOL))
ZERO = call("@most_significant_digit", POS, Number(0, WORD))
DOUBLED = repeated(lambda term: call("&&", BOOL, term, term), B, 200)
NESTED = repeated(lambda body: Binder("forall", (N,), body), B, limits.MAX_BINDER_DEPTH + 1)
WIDE_SORT = repeated(lambda sort: FunctionSort((sort,), sort), BOOL, 60)
DEEP_SORT = repeated(lambda sort: ContainerSort("List", sort), BOOL, limits.MAX_SORT_DEPTH + 1)
SENSELESS = {
    "exponential term": (guarded_by(DOUBLED), "symbols in one expression"),
    "deep binders": (guarded_by(NESTED), "nested binders"),
    "exponential sort": (with_sort(WIDE_SORT), "names in one sort"),
    "exponential aliases": (doubling_aliases(), "names in one sort"),
    "deep sort": (with_sort(DEEP_SORT), "levels in one sort"),
    "circular alias": (with_sort(ContainerSort("List", BasicSort("S"))), "in terms of itself"),
    "huge number": (huge_number(), "bits in one number"),
    "positive zero": (guarded_by(call("f", BOOL, ZERO)), "malformed"),
    "constant operator": (guarded_by(Symbol("!", BOOL)), "malformed"),
    "ill-typed argument": (guarded_by(Apply(NOT, (Number(1, NAT),))), "wrong sort"),
    "ill-typed condition": (guarded_by(N, N), "wrong sort"),
    "unbound variable": (guarded_by(Variable("c", BOOL)), "summand uses an undeclared"),
    "open initial state": (PLAIN._replace(initial=(B,)), "initial state uses an undeclared"),
    "short initial state": (PLAIN._replace(initial=()), "each parameter one value"),
    "double update": (PLAIN._replace(summands=(Summand(updates=((B, B),) * 2),)), "distinct"),
}


@pytest.mark.parametrize("name", SENSELESS)
def test_a_senseless_or_enormous_process_is_refused(name):
    process, message = SENSELESS[name]
    with pytest.raises(InputError, match=message):
        read_lps(write_lps(process), "f")


def test_sets_of_free_variables_are_bounded(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VARIABLE_OCCURRENCES", 10_000)
    with pytest.raises(InputError, match="uses of variables"):
        read_lps(write_lps(many_variables()), "f")


def crafted(marker, write):
    stream = BytesIO()
    encoder = TermEncoder(stream, marker)
    write(encoder, encoder.writer)
    encoder.writer.finish()
    return stream.getvalue()


def test_a_huge_count_reserves_nothing():
    data = crafted(LPS_MARKER, lambda encoder, writer: writer.put_integer(2**63))
    with pytest.raises(InputError, match="a term is missing"):
        read_lps(data, "f")


@pytest.mark.parametrize("arity", [1, 3])
def test_a_wrong_arity_is_refused(arity):
    def write(encoder, writer):
        encoder.put_counted([writer.term("SortRef", *[encoder.sort(BOOL)] * arity)])

    with pytest.raises(InputError, match="'SortRef' is malformed"):
        read_lps(crafted(LPS_MARKER, write), "f")


def test_a_list_used_over_and_over_is_refused():
    def write(encoder, writer):
        for _ in range(4):
            writer.put_integer(0)
        equation = writer.term("DataEqn", encoder.terms([B] * 20_000), *[encoder.term(B)] * 3)
        encoder.put_counted([equation] * 20_000)

    with pytest.raises(InputError, match="entries in its declarations"):
        read_lps(crafted(LPS_MARKER, write), "f")


def state_space(write_body):
    def write(encoder, writer):
        encoder.put_data_specification(DataSpecification())
        writer.put(encoder.terms([B]))
        writer.put(encoder.action_labels(()))
        write_body(encoder, writer)
        writer.put(writer.term("initial_state"))
        writer.put_integer(1)
        writer.put_integer(0)

    return BytesIO(crafted(LTS_MARKER, write))


def one_step_to(target):
    def write(encoder, writer):
        writer.put(writer.term("transition"))
        writer.put_integer(0)
        writer.put(writer.term("TimedMultAct", encoder.actions(()), encoder.term(NO_TIME)))
        writer.put_integer(target)

    return state_space(write)


def test_a_huge_state_number_neither_wraps_nor_takes_memory():
    assert list(read_lts(one_step_to(4_000_000_000), "f").space.lts) == [(0, 0, 1)]
    with pytest.raises(InputError, match=r"more than .* states"):
        read_lts(one_step_to(2**32), "f")


def test_an_exponential_state_label_is_refused():
    def write(encoder, writer):
        tree = repeated(lambda half: writer.term("@node@", half, half), encoder.term(TRUE), 80)
        writer.put(writer.list_of([tree]))

    with pytest.raises(InputError, match="one value for each parameter"):
        read_lts(state_space(write), "f", state_labels=True)
