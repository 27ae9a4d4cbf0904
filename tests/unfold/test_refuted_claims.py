"""A record that is defined at first, and turns out not to be, has no fields to take apart."""

import pytest
from models import BUILTIN, as_lps, bisimilar, explore, parse

from mcrl2_cleave import CleaveError, Cut, reduce_process
from mcrl2_cleave.engines.corrections import corrections_for
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.reduce.authority.step_comparison import DisagreementError, StepComparison
from mcrl2_cleave.unfold.marks import MISSHAPEN
from mcrl2_cleave.unfold.unfolding import unfold

PARCELS = """sort Parcel = struct parcel(weight: Nat, fragile: Bool);
    map is_packed: Parcel -> Bool; var n: Nat; b: Bool; eqn is_packed(parcel(n, b)) = true;
    act take, drop, ship; show: Parcel;
    proc P(held: Parcel, belt: List(Parcel)) = take . P(held = {taken})
      + (belt != []) -> drop . P(belt = tail(belt)) + {last} . P();
    init P(parcel(0, false), [parcel(5, true)]);"""
SHOWN = PARCELS.format(taken="head(belt)", last="show(held)")


def test_an_undefined_record_is_not_shown_as_one_with_undefined_fields():
    process = parse(SHOWN)
    whole = explore(process)
    assert whole.lts.states == 5
    if unfolding := unfold(process, no_pulse):
        space = explore(unfolding.process)
        assert bisimilar(space, whole) or ((MISSHAPEN,) in space.labels and not unfolding.proved)


def test_a_pattern_does_not_match_an_undefined_record():
    text = PARCELS.format(taken="head(belt)", last="is_packed(held) -> ship")
    with pytest.raises(CleaveError, match=r"neither true nor false|no parameter"):
        reduce_process(as_lps(text), cut=Cut(parameters=[["held_weight"]]), resources=BUILTIN)


def test_a_work_folder_serves_only_processes_whose_records_are_defined():
    assert corrections_for(parse(SHOWN)) == ["undefined records"]
    defined = SHOWN.replace("head(belt)", "parcel(1, true)").replace("tail(belt)", "[]")
    assert corrections_for(parse(defined)) == []


@pytest.mark.parametrize(
    ("sort", "one", "other", "same"),
    [
        ("Parcel", "head(none)", "parcel(weight(head(none)), fragile(head(none)))", False),
        ("Parcel", "head(none)", "parcel(0, true)", False),
        ("Parcel", "head(none)", "head(tail([parcel(0, true)]))", True),
        ("List(Set(Bool))", "[{ b: Bool | b }]", "[!{ b: Bool | !b }]", True),
        ("List(Set(Bool))", "[{ b: Bool | b }]", "[{ b: Bool | !b }]", False),
    ],
)
def test_the_spot_check_takes_no_undefined_equality_for_agreement(sort, one, other, same):
    process = parse(f"""sort Parcel = struct parcel(weight: Nat, fragile: Bool);
        map none: List(Parcel); eqn none = [];
        act a; proc P(x, y: {sort}) = a . P(); init P({one}, {other});""")
    comparison = StepComparison(process, ("one", "the other"), no_pulse)
    steps = [{((), (value, value))} for value in process.initial]
    if same:
        assert comparison.confirms(process.initial, *steps)
    else:
        with pytest.raises(DisagreementError, match="only one has the step tau"):
            comparison.confirms(process.initial, *steps)
