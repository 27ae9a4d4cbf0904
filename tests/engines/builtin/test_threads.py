"""The search on several threads finds, numbers and refuses exactly what one thread does."""

import pytest
from builtin_runs import UNLIMITED, process

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lts.pulse import no_pulse

# Wide enough for threads. New values, labels and cache misses of each kind come until the end.
DIALS = """act turn: Nat; pick: Nat; flip: Bool; odd;
    map spin: Nat -> Bool; var k: Nat; eqn spin(k) = !spin(k);
    proc P(x, y, z, w: Nat, b: Bool) =
        (x < 40) -> turn(x) . P(x = x + 1)
      + (y < 12) -> turn(x + y) . P(y = y + 1)
      + (x > 3 && z < 12) -> turn(0) . P(z = z + 1)
      + sum n: Nat . (n < 8 && n + z <= x && n != w) -> pick(n) . P(w = n)
      + sum c: Bool . (c != b || y == z) -> flip(c) . P(b = c)
      + (x == 30 && y > 5 && {odd}) -> odd . P();
    init P(0, 0, 0, 0, false);"""
PLAIN = DIALS.format(odd="z > w")
UNDEFINED = DIALS.format(odd="Int2Nat(w - z) > 0")
RUNAWAY = DIALS.format(odd="spin(z)")


def outcome(exploration):
    space = exploration.space()
    return space.lts.to_bytes(), space.labels, exploration.witnesses, exploration.deadlock


def swept(text, threads, budget=UNLIMITED, tolerant=False):
    exploration = BuiltinEngine(tolerant, threads).begin(process(text))
    while not exploration.advance(budget, no_pulse):
        pass
    return exploration


@pytest.mark.parametrize("budget", [UNLIMITED, Budget(seconds=0.003)])
@pytest.mark.parametrize("text", [PLAIN, UNDEFINED], ids=["plain", "undefined"])
def test_the_state_space_is_that_of_one_thread(text, budget):
    assert outcome(swept(text, 3, budget, True)) == outcome(swept(text, 1, tolerant=True))


def test_a_bound_on_the_states_stops_at_the_same_one():
    def stop(threads):
        exploration = BuiltinEngine(threads=threads).begin(process(PLAIN))
        exploration.advance(Budget(states=50_000), no_pulse)
        return exploration.states, exploration.expanded, exploration.labels

    assert stop(3) == stop(1)


def test_threads_sweep_past_the_states_that_the_diverse_order_has_expanded():
    def mixed(threads):
        exploration = BuiltinEngine(threads=threads).begin(process(PLAIN))
        exploration.advance(Budget(states=20_000), no_pulse, diversify=True)
        assert exploration.advance(UNLIMITED, no_pulse)
        return outcome(exploration)

    assert mixed(3) == mixed(1)


def test_the_first_undefined_condition_is_the_one_reported():
    alone, together = swept(UNDEFINED, 1), swept(UNDEFINED, 3)
    assert isinstance(alone.trouble, UndefinedConditionError)
    assert str(together.trouble) == str(alone.trouble)
    assert together.troubled_state == alone.troubled_state
    with pytest.raises(UndefinedConditionError) as raised:
        BuiltinEngine(threads=3).explore(process(UNDEFINED), UNLIMITED, no_pulse)
    assert str(raised.value) == str(alone.trouble)


def test_a_refusal_in_any_thread_reaches_the_caller():
    with pytest.raises(UnsupportedError, match="spin"):
        swept(RUNAWAY, 3)


def test_switching_between_equal_summands_changes_nothing():
    forms = [process(PLAIN), process(DIALS.format(odd="w < z && z > 0"))]
    exploration, turn = BuiltinEngine(threads=2).begin(forms[0]), 1
    while not exploration.advance(Budget(states=5000 * turn), no_pulse):
        exploration.switch(forms[turn % 2])
        turn += 1
    assert outcome(exploration)[:2] == outcome(swept(PLAIN, 1))[:2]
