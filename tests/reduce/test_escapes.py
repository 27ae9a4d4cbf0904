"""After an escape, only what it touches is explored, joined, minimised and grouped again."""

import pytest
from models import ENGINES, reduced

from mcrl2_cleave import Size
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.bound import learning, remedies
from mcrl2_cleave.reduce.close.exploring import Explorer
from mcrl2_cleave.reduce.close.interfaces import Interfaces
from mcrl2_cleave.reduce.compose import exactness, group_attempts

LAMPS = " + ".join(f"{x} -> off . P({x} = false) + !{x} -> on . P({x} = true)" for x in "xyz")
COUNTER = f"""act up, down: Nat; on, off;
    proc P(n, room: Nat, x, y, z: Bool) = {LAMPS}
      + (room > 0) -> up(n) . P(n = n + 1, room = Int2Nat(room - 1))
      + (room == 0) -> down(n) . P(n = 0, room = 40);
    init P(0, 40, false, false, false);"""


@pytest.fixture
def rounds(monkeypatch):
    """What was done before the first escape, and after each."""
    done = [[]]

    def spy(owner, name, note):
        original = getattr(owner, name)

        def noting(*arguments, **options):
            note(*arguments)
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, noting)

    def explored(explorer, jobs, *rest):
        done[-1] += [("explore", p.name) for job, _ in jobs.values() for p in job.parameters]

    def joined(interfaces, index, most):
        done[-1].append(("join", interfaces.cleave.process.summands[index].actions[0].label.name))

    def grouped(group, *rest):
        done[-1].append(("group", max(lts.states for lts in group.components.values())))

    spy(exactness, "_mend", lambda *arguments: done.append([]))
    spy(Explorer, "explore", explored)
    spy(Interfaces, "_vectors", joined)
    spy(BuiltinEngine, "minimise", lambda _, lts, *rest: done[-1].append(("minimise", lts.states)))
    spy(group_attempts, "_compose", grouped)
    monkeypatch.setattr(budgets, "SAMPLE_STATES", 1)
    monkeypatch.setattr(budgets, "FIRST_PRODUCT_STATES", 2)
    monkeypatch.setattr(learning, "REMEDIES", (remedies.confine_values,))
    return done


@pytest.mark.parametrize("engine", ENGINES)
def test_a_wider_range_spares_the_lamps(engine, rounds):
    assert reduced(COUNTER, "n", "room", "x", "y", engine=engine).result == Size(164, 410)
    first, *later = map(set, rounds)
    assert {("explore", "x"), ("join", "on"), ("group", 2)} <= first
    assert all(("explore", "n") in done for done in later)
    assert {("explore", "x"), ("join", "on")}.isdisjoint(set().union(*later))
    # The very first product may escape before the group of two lamps is complete.
    assert later[1:]
    assert {("group", 2), ("minimise", 4)}.isdisjoint(set().union(*later[1:]))


def test_a_merge_spares_the_other_components(rounds):
    text = f"""act a, b, on, off; proc P(q, r: List(Bool), x, y, z: Bool) = {LAMPS}
          + ([head(q)] == r) -> a . P(q = [], r = []) + (r == []) -> b . P([true], [true], x, y, z);
        init P([true], [true], false, false, false);"""
    report = reduced(text, "q", "r", "x", "y")
    assert report.result == Size(8, 20)
    assert report.components[0].parameters == ("q", "r")
    first, second = map(set, rounds)
    assert ("explore", "x") in first
    assert {name for what, name in second if what == "explore"} == {"q", "r"}
