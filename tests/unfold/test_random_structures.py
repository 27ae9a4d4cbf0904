from collections import Counter

import pytest
import text_tools
from models import bisimilar, parse
from random_structures import structured_model

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import BudgetExceededError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.formats.text.writer import write_specification
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.unfold.marks import MISSHAPEN
from mcrl2_cleave.unfold.unfolding import unfold


def explore(process, work):
    """None for an undefined condition."""
    try:
        return BuiltinEngine().explore(process, Budget(work=work), no_pulse)
    except UndefinedConditionError:
        return None


def is_noticed(process):
    """The search may be endless, since it goes on past a step out of the shape."""
    exploration = BuiltinEngine().begin(process)
    exploration.advance(Budget(work=200_000), no_pulse)
    undefined = isinstance(exploration.trouble, UndefinedConditionError)
    return undefined or (MISSHAPEN,) in exploration.labels


def compare(seed):
    """How the unfolding of a random model went, and both processes."""
    original = parse(structured_model(seed))
    try:
        expected = explore(original, 60_000)
    except (BudgetExceededError, UnsupportedError):
        return "too hard", original, None
    if (unfolding := unfold(original, no_pulse)) is None:
        return "stays", original, None
    if not unfolding.proved and is_noticed(unfolding.process):
        return "noticed", original, None
    found = explore(unfolding.process, 5_000_000)
    assert (found is None) == (expected is None), seed
    if found is None:
        return "undefined", original, None
    assert found.lts.states == expected.lts.states, seed
    assert bisimilar(found, expected), seed
    return "equal", original, unfolding.process


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_an_unfolding_has_the_states_and_steps_of_its_original(first):
    outcomes = Counter(compare(seed)[0] for seed in range(first, first + 40))
    assert outcomes["equal"] >= 12


def test_the_result_is_repeatable():
    def written(seed):
        unfolding = unfold(parse(structured_model(seed)), no_pulse)
        return unfolding and unfolding.proved and write_specification(unfolding.process)

    texts = list(map(written, range(12)))
    assert any(texts)
    assert texts == list(map(written, range(12)))


@pytest.mark.toolset
def test_lps2lts_agrees_on_the_unfolding_as_a_file_and_as_text(tmp_path):
    pairs = [(a, b) for outcome, a, b in map(compare, range(10)) if outcome == "equal"]
    assert len(pairs) >= 4
    for original, unfolded in pairs:
        expected = text_tools.explored(original, tmp_path, "original.aut")
        for process in (unfolded, parse(write_specification(unfolded))):
            assert text_tools.bisimilar(expected, text_tools.explored(process, tmp_path))
