import subprocess

import pytest
from binary_samples import EVERY_SHAPE, every_shape, lts_bytes
from corpus import models

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.lps import read_lps, write_lps
from mcrl2_cleave.lps.operators import FALSE, TRUE, call, equality, list_of
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS
from mcrl2_cleave.lps.specification import DataSpecification, LinearProcess, Summand, Table
from mcrl2_cleave.lps.terms import Number, Symbol, Variable


def starting_at(value, summands=()):
    return LinearProcess(DataSpecification(), (), (Variable("x", value.sort),), summands, (value,))


def round_trip(process):
    return read_lps(write_lps(process), "model.lps")


def tool(*command, given):
    return subprocess.run(command, input=given, capture_output=True, check=True).stdout


def test_every_shape_survives_a_round_trip():
    assert round_trip(every_shape()) == every_shape()


NUMBERS = [
    Number(0, NAT),
    Number(1, POS),
    Number(0, INT),
    Number(-1, INT),
    Number(2**64 - 1, POS),
    Number(2**64, NAT),
    Number(-(2**200) - 5, INT),
]


@pytest.mark.parametrize("number", NUMBERS, ids=lambda number: str(number.value)[:12])
def test_numbers_survive_a_round_trip(number):
    assert round_trip(starting_at(number)).initial == (number,)


@pytest.mark.toolset
def test_the_tools_read_numbers_as_we_mean_them():
    for number in NUMBERS:
        printed = tool("lpspp", given=write_lps(starting_at(number)))
        assert f"init P({number.value});".encode() in printed


def test_binary_digits_become_numbers():
    six = call("@cDub", POS, FALSE, call("@cDub", POS, TRUE, Symbol("@c1", POS)))
    spellings = {
        Symbol("@c0", NAT): Number(0, NAT),
        call("@cInt", INT, call("@cNat", NAT, six)): Number(6, INT),
        call("@cNeg", INT, six): Number(-6, INT),
    }
    for spelling, number in spellings.items():
        assert round_trip(starting_at(spelling)).initial == (number,)


def test_a_numeric_constructor_of_an_open_term_stays():
    minus = call("@cNeg", INT, Variable("p", POS))
    summand = Summand((Variable("p", POS),), equality(minus, Variable("x", INT)))
    process = starting_at(Number(0, INT), (summand,))
    assert round_trip(process) == process


def test_a_long_list_and_a_long_condition_are_ordinary():
    condition = TRUE
    for n in range(10_000):
        differs = call("!=", BOOL, Variable("n", NAT), Number(n, NAT))
        condition = call("&&", BOOL, differs, condition)
    long_list = list_of([Number(7, NAT)] * 100_000, NAT)
    process = starting_at(long_list, (Summand((Variable("n", NAT),), condition),))
    same = round_trip(process) == process  # pytest could not print the difference
    assert same


def test_tables_cannot_be_written():
    summand = Summand(table=Table((Variable("b", BOOL),), ((TRUE,),)))
    with pytest.raises(ValueError, match="expand the tables"):
        write_lps(starting_at(TRUE, (summand,)))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"act a; init a;", "not a binary mCRL2 file"),
        (b"\x00\x8b", "truncated"),
        (b"\x00\x8b\xaf\x83\x07rest", "older mCRL2.*regenerate"),
        (b"\x00\x8b\xaf\x83\x09rest", "newer than"),
        (lts_bytes(), r"holds a state space \(\.lts\), not a linear process"),
    ],
    ids=["empty", "text", "short", "older", "newer", "lts"],
)
def test_other_files_are_named_for_what_they_are(data, message):
    with pytest.raises(InputError, match=f"^model.lps .*{message}"):
        read_lps(data, "model.lps")


@pytest.mark.toolset
def test_an_equation_system_is_named_for_what_it_is(tmp_path):
    (tmp_path / "f.mcf").write_text("[true*]<true>true")
    (tmp_path / "s.lts").write_bytes(lts_bytes())
    pbes = tool("lts2pbes", "-f", tmp_path / "f.mcf", tmp_path / "s.lts", given=b"")
    with pytest.raises(InputError, match=r"\.pbes"):
        read_lps(pbes, "model.lps")


@pytest.mark.toolset
@pytest.mark.parametrize(
    ("process", "message"),
    [
        ("proc P = a@1 . P; init P;", "timed"),
        ("proc P(c: Bool) = c -> a . P(!c) + delta@2; init P(true);", "timed"),
        ("proc P(c: Bool) = a . dist b: Bool[1/2] . b -> a . P(b); init P(true);", "probabilistic"),
        ("proc P(c: Bool) = c -> a . P(c); init dist b: Bool[1/2] . P(b);", "probabilistic"),
    ],
)
def test_time_and_probability_are_refused(process, message):
    data = tool("mcrl22lps", "--timed", given=f"act a; {process}".encode())
    with pytest.raises(InputError, match=message):
        read_lps(data, "model.lps")


def assert_prints_the_same(data):
    rewritten = write_lps(read_lps(data, "model.lps"))
    assert tool("lpspp", given=rewritten) == tool("lpspp", given=data)


@pytest.mark.toolset
def test_every_shape_prints_the_same_after_a_round_trip(tmp_path):
    (tmp_path / "model.txt").write_text(EVERY_SHAPE)
    assert_prints_the_same(tool("txt2lps", tmp_path / "model.txt", given=b""))


@pytest.mark.toolset
@pytest.mark.parametrize("model", models("trap", "real", "speed", "large"))
def test_the_corpus_prints_the_same_after_a_round_trip(model):
    assert_prints_the_same(model["lps"].read_bytes())
