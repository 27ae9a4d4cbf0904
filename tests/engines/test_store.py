import pytest
from binary_samples import SEND, SPACE, every_shape

from mcrl2_cleave.engines.interface import UNDEFINED, Budget
from mcrl2_cleave.engines.store import Store, key_of
from mcrl2_cleave.engines.stored import StoredEngine
from mcrl2_cleave.errors import BudgetExceededError, InputError
from mcrl2_cleave.lps.operators import FALSE, TRUE, call
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT
from mcrl2_cleave.lps.specification import Action, Summand, Table
from mcrl2_cleave.lps.terms import Number, Variable
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.system import Lts

STUCK = (UNDEFINED, Action(SEND))


class CountingEngine:
    name = "counting"

    def __init__(self, last_label=STUCK):
        self.space = SPACE._replace(labels=(*SPACE.labels[:3], last_label))
        self.calls = 0

    def explore(self, process, budget, pulse):
        self.calls += 1
        return self.space

    def minimise(self, lts, equivalence, pulse, strong=()):
        self.calls += 1
        return Lts(1, [(0, self.calls, 0)])


def explore(engine, folder, process=None, fingerprint="", states=None):
    stored = StoredEngine(engine, Store(folder), fingerprint)
    space = stored.explore(process or every_shape(), Budget(states), no_pulse)
    assert (list(space.lts), space.labels) == (list(SPACE.lts), engine.space.labels)


def test_keys_keep_their_inputs_apart():
    assert len({key_of("ab", "c"), key_of("a", "bc"), key_of("abc"), key_of("abc", "")}) == 4


def test_the_layout_is_versioned(tmp_path):
    store, key = Store(tmp_path / "work"), key_of("input")
    assert store.get(key) is None
    store.put(key, b"result")
    assert Store(tmp_path / "work").get(key) == b"result"
    assert list((tmp_path / "work").glob("*/*")) == [tmp_path / "work" / "v1" / key]


def test_an_entry_under_another_name_is_not_believed(tmp_path):
    store = Store(tmp_path)
    store.put(key_of("one"), b"result")
    (tmp_path / "v1" / key_of("one")).rename(tmp_path / "v1" / key_of("two"))
    assert store.get(key_of("two")) is None


def test_a_file_cannot_be_the_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="--work-dir"):
        Store(tmp_path / "file")


def test_an_exploration_is_reused_with_its_undefined_steps(tmp_path):
    engine = CountingEngine()
    explore(engine, tmp_path)
    explore(engine, tmp_path, states=4)
    with pytest.raises(BudgetExceededError):
        explore(engine, tmp_path, states=3)
    assert engine.calls == 1


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-1], lambda data: data[:-1] + b"\1"]
)
def test_a_damaged_entry_is_redone_once(tmp_path, damage):
    engine = CountingEngine()
    explore(engine, tmp_path)
    (entry,) = tmp_path.glob("*/*")
    entry.write_bytes(damage(entry.read_bytes()))
    explore(engine, tmp_path)
    explore(engine, tmp_path)
    assert engine.calls == 2


def test_labels_that_would_read_back_differently_are_not_kept(tmp_path):
    engine = CountingEngine((Action(SEND, (call("@cInt", INT, Number(1, NAT)),)),))
    explore(engine, tmp_path)
    explore(engine, tmp_path)
    assert engine.calls == 2


def test_the_key_covers_tables_and_settings(tmp_path):
    engine, listed = CountingEngine(), (Variable("c", BOOL),)
    tables = [None, *(Table(listed, rows) for rows in [(), ((TRUE,),), ((FALSE,),)])]
    for table in tables * 2:
        process = every_shape()._replace(summands=(Summand(table=table),))
        for fingerprint in ("qlimit 10", "qlimit 20"):
            explore(engine, tmp_path, process, fingerprint)
    assert engine.calls == 8


def test_a_quotient_is_kept_for_its_system_and_equivalence(tmp_path):
    stored = StoredEngine(CountingEngine(), Store(tmp_path), "")
    asked = [(SPACE.lts, "bisim"), (SPACE.lts, "branching-bisim"), (Lts(1, []), "bisim")]
    answers = [list(stored.minimise(*question, no_pulse)) for question in asked * 2]
    assert answers == [[(0, call, 0)] for call in (1, 2, 3)] * 2
