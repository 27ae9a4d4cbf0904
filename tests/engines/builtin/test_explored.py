from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lts.pulse import no_pulse

GRID = """
act a, b;
proc P(x, y: Nat) = (x < 9) -> a . P(x = x + 1) + (y < 9) -> b . P(y = y + 1);
init P(0, 0);
"""


def test_the_part_explored_so_far_marks_the_states_that_wait():
    exploration = BuiltinEngine().begin(read_specification(GRID, "grid"))
    for states, diversify in ((10, False), (40, True), (60, False)):
        exploration.advance(Budget(states), no_pulse, diversify=diversify)
        lts, labels = exploration.explored()
        rows = {state: exploration.steps(state) for state in range(exploration.states)}
        assert None in rows.values()
        assert set(lts) == {
            (state, *step)
            for state, row in rows.items()
            for step in ([(len(labels), state)] if row is None else row)
        }
    exploration.advance(Budget(), no_pulse)
    assert list(exploration.explored().lts) == list(exploration.space().lts)
    assert list(exploration.explored().lts) == list(exploration.space().lts)
