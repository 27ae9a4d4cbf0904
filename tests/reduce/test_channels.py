"""Queues and bags that grow alone are confined by their size, all that look alike at once."""

import logging

import pytest
from models import ENGINES, parse, reduced

from mcrl2_cleave import Size
from mcrl2_cleave.lps.cardinality import cardinality_of
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.reduce import budgets

KINDS = {
    "List": ("[]", "{0} <| m", "{0} != [] && m == head({0})", "tail({0})"),
    "FSet": ("{}", "{0} + {{m}}", "m in {0}", "{0} - {{m}}"),
    "Set": ("{}", "{0} + {{m}}", "m in {0}", "{0} - {{m}}"),
    "FBag": ("{:}", "{0} + {{m: 1}}", "m in {0}", "{0} - {{m: 1}}"),
    "Bag": ("{:}", "{0} + {{m: 1}}", "m in {0}", "{0} - {{m: 1}}"),
}


@pytest.fixture(autouse=True)
def small_budgets(monkeypatch, caplog):
    monkeypatch.setattr(budgets, "SAMPLE_STATES", 1)
    monkeypatch.setattr(budgets, "COMPONENT_STATES", 20)
    monkeypatch.setattr(budgets, "STATES_PER_SAMPLED", 0)
    values = Census.values
    monkeypatch.setattr(Census, "values", lambda census, parameter: values(census, parameter)[:2])
    caplog.set_level(logging.DEBUG)


def remedies(caplog):
    starts = ("confining", "merging", "splitting", "dropping")
    return [message for message in caplog.messages if message.startswith(starts)]


@pytest.mark.parametrize(
    ("engine", "kind"),
    [
        *(("builtin", kind) for kind in KINDS),
        *(pytest.param("auto", kind, marks=pytest.mark.toolset) for kind in ("Set", "FBag")),
        pytest.param("mcrl2", "Bag", marks=pytest.mark.toolset),
    ],
)
def test_two_channels_share_one_capacity_that_grows(engine, kind, caplog):
    empty, put, has, take = KINDS[kind]
    summands = " + ".join(
        f"""sum m: Nat. (m == next && n < 3) -> put . P({c} = {put.format(c)}, n = n + 1,
                                                        next = (next + 1) mod 5)
          + sum m: Nat. (m < 5 && {has.format(c)}) -> get(m)
                . P({c} = {take.format(c)}, n = Int2Nat(max(0, n - 1)))"""
        for c in "cd"
    )
    text = f"""act put; get: Nat; proc P(c, d: {kind}(Nat), n, next: Nat) = {summands};
        init P({empty}, {empty}, 0, 0);"""
    report = reduced(text, "c", "d", engine=engine)
    assert remedies(caplog) == ["confining c, d to a size of 1"]
    assert "left the guessed ranges" in caplog.text
    assert {c.engine for c in report.components} == {"builtin" if engine == "builtin" else "mcrl2"}


def test_a_queue_that_becomes_undefined_loses_its_capacity(caplog):
    text = """act put, drop; proc P(q: List(Bool), n: Nat) =
          (n == 0) -> put . P(q <| true, 1) + (n == 1 || n == 2) -> drop . P(tail(q), n + 1);
        init P([], 0);"""
    assert reduced(text, "q").result == Size(4, 3)
    assert "dropping its capacity" in remedies(caplog)


def test_counters_that_look_alike_are_merged_at_once(caplog):
    summands = " + ".join(
        f"""(room_{x} > 0) -> up . P({x} = {x} + 1, room_{x} = Int2Nat(room_{x} - 1))
          + (room_{x} == 0) -> down . P({x} = 0, room_{x} = 2)"""
        for x in "abc"
    )
    text = f"""act up, down; proc P(a, b, c, room_a, room_b, room_c: Nat) = {summands};
        init P(0, 0, 0, 2, 2, 2);"""
    report = reduced(text, "a", "b", "c", "room_a", "room_b")
    assert [c.parameters for c in report.components] == [(x, f"room_{x}") for x in "abc"]
    assert len(remedies(caplog)) == 1


def test_a_merge_in_vain_is_not_tried_on_those_alike(caplog):
    text = """act up, down; proc P(a, b, c, n: Nat, busy: Bool) = {}; init P(0, 0, 0, 0, false);"""
    summands = " + ".join(
        f"""!busy -> up . P({x} = {x} + 1, busy = true)
          + ({x} > 0) -> down . P({x} = Int2Nat({x} - 1), n = 1)"""
        for x in "abc"
    )
    summands += " + (n == 1) -> down . P(n = 0, busy = false)"
    assert reduced(text.format(summands), "a", "b", "c", "n").result == Size(3, 3)
    assert remedies(caplog) == [
        "merging into a, busy",
        "merging did not bound it; parting it again",
        "confining a, b, c to sampled values",
    ]


@pytest.mark.parametrize("engine", ENGINES[:2])
def test_channels_in_records_of_their_own_sorts_look_alike(engine, caplog):
    summands = " + ".join(
        f"""(n < 3) -> put . P({c} = {c}_of(true, {c}_held({c}) + {{n: 1}}, {c}_sent({c})),
                              n = n + 1)
          + (n == 3) -> clear . P({c} = {c}_of(false, {{:}}, [true]))"""
        for c in "cd"
    )
    sorts = " ".join(
        f"{c.upper()} = struct {c}_none | {c}_of(Bool, {c}_held: Bag(Nat), {c}_sent: List(Bool));"
        for c in "cd"
    )
    text = f"""sort {sorts} act put, clear; proc P(c: C, d: D, n: Nat) = {summands};
        init P(c_of(false, {{:}}, []), d_of(false, {{:}}, []), 0);"""
    reduced(text, "c", "d", engine=engine)
    assert remedies(caplog) == ["confining c, d to a size of 1"]


def test_registers_that_turn_undefined_alone_are_confined_at_once(caplog):
    summands = " + ".join(
        f"""(turn == {i}) -> down . P({x} = Int2Nat({x} - 1), turn = {i + 1}) + show({x}) . P()"""
        for i, x in enumerate("ab")
    )
    text = f"act down; show: Nat; proc P(a, b, turn: Nat) = {summands}; init P(1, 1, 0);"
    assert reduced(text, "a", "b").result == Size(3, 6)
    assert remedies(caplog) == ["confining a, b to sampled values"]


@pytest.mark.parametrize(("value", "count"), [("1 |> 1 |> []", 2), ("1 |> tail([1])", None)])
def test_only_a_normal_form_has_a_cardinality(value, count):
    process = parse(f"proc P(x: List(Nat)) = delta; init P({value});")
    assert cardinality_of(process.initial[0], signature_of(process.data)) == count
