from itertools import count

import pytest

from mcrl2_cleave import Heuristic, check_heuristic


@pytest.mark.parametrize("name", ["control-flow", "process", "dependency"])
def test_the_built_in_heuristics_conform(name):
    assert check_heuristic(name, "abp.lps") is None


def alternating(process, calls=count()):  # noqa: B008 - the state between calls is the fault
    return [[parameter.name for parameter in process.parameters[: next(calls) % 2]]]


def by_the_order_of_a_set(process):
    return [list(summand.writes)[:1] for summand in process.summands[:1]]


@pytest.mark.parametrize(
    ("propose", "message"),
    [
        (lambda process: [[process.parameters[0].name]], "no parameters.*IndexError"),
        (lambda process: [["nobody"]], "no parameter 'nobody'"),
        (lambda process: [["x"]] * (len(process.parameters) == 10), r"on abp\.lps"),
        (alternating, "and then"),
        (by_the_order_of_a_set, "sort a set"),
    ],
)
def test_a_fault_is_explained(propose, message):
    with pytest.raises(AssertionError, match=message):
        check_heuristic(Heuristic("mine", propose), "abp.lps")
