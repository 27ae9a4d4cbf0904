import subprocess
from array import array
from io import BytesIO

import pytest
from binary_samples import SEND, SPACE, SPACE_LABELS, TICK, Pipe, every_shape, lts_bytes, steps

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.aut import read_aut
from mcrl2_cleave.formats.lps import write_lps
from mcrl2_cleave.formats.lts import LtsWriter, read_lts, write_lts
from mcrl2_cleave.formats.text.printer import show_term
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


def generated(folder, text, *options):
    (folder / "m.txt").write_text(text)
    run(folder, "txt2lps", "m.txt", "m.lps")
    run(folder, "lps2lts", *options, "m.lps", "m.lts")
    return BytesIO((folder / "m.lts").read_bytes())


def test_a_round_trip_through_pipes_keeps_steps_and_declarations():
    data, pipe = every_shape().data, Pipe()
    write_lts(pipe, SPACE, data, (SEND, TICK))
    file = read_lts(Pipe(pipe.getvalue()), "s.lts")
    assert steps(*file.space) == steps(*SPACE)
    assert (file.data, file.action_labels, file.space.labels[0]) == (data, (SEND, TICK), ())


def test_a_single_state_needs_no_transition():
    space = read_lts(BytesIO(lts_bytes(StateSpace(Lts(1, []), ((),)))), "s.lts").space
    assert (space.lts.states, space.lts.transitions) == (1, 0)


def test_streaming_in_pieces_passes_the_size_of_a_buffer():
    states, stream = 60_000, BytesIO()
    writer = LtsWriter(stream, DataSpecification(), (SEND, TICK), SPACE.labels)
    triples = [(s, s % 4, (s + 1) % states) for s in reversed(range(states))]
    for start in range(0, states, 7_001):
        writer.add(array("I", [n for t in triples[start : start + 7_001] for n in t]).tobytes())
    writer.finish(states)
    space = read_lts(BytesIO(stream.getvalue()), "s.lts").space
    assert steps(*space) == steps(triples, SPACE.labels)


def test_the_order_in_a_multi_action_does_not_matter():
    both = SPACE.labels[2]
    twice = StateSpace(Lts(1, [(0, 1, 0), (0, 2, 0)]), ((), both[::-1], both))
    space = read_lts(BytesIO(lts_bytes(twice)), "s.lts").space
    assert (space.labels, list(space.lts)) == (((), both), [(0, 1, 0)])


def test_a_writer_refuses_what_does_not_fit():
    writer = LtsWriter(BytesIO(), DataSpecification(), (), [()])
    with pytest.raises(ValueError, match="label 1"):
        writer.add(array("I", [0, 1, 0]).tobytes())
    writer.add(array("I", [0, 0, 5]).tobytes())
    with pytest.raises(ValueError, match="5 states"):
        writer.finish(5)


def test_a_process_is_not_a_state_space():
    with pytest.raises(InputError, match="holds a linear process"):
        read_lts(BytesIO(write_lps(every_shape())), "s.lts")


def test_absent_state_labels_are_reported():
    with pytest.raises(InputError, match="lacks state labels"):
        read_lts(BytesIO(lts_bytes()), "s.lts", state_labels=True)


@pytest.mark.toolset
def test_the_tools_take_our_file(tmp_path):
    (tmp_path / "s.lts").write_bytes(lts_bytes())
    assert "Number of states: 4." in run(tmp_path, "ltsinfo", "s.lts")
    run(tmp_path, "ltsconvert", "--no-reach", "s.lts", "s.aut")
    with (tmp_path / "s.aut").open("rb") as stream:
        assert steps(*read_aut(stream, "s.aut")) == steps(SPACE.lts, SPACE_LABELS)
    for value, answer in [(0, "true"), (1, "false")]:
        (tmp_path / "f.mcf").write_text(f"<send({value}).tau.tick>true")
        run(tmp_path, "lts2pbes", "-f", "f.mcf", "s.lts", "s.pbes")
        assert run(tmp_path, "pbessolve", "s.pbes").split()[0] == answer


@pytest.mark.toolset
@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_state_labels_give_each_parameter_its_value(tmp_path, count):
    declared = ", ".join(f"p{i}: Nat" for i in range(count))
    updated = ", ".join(f"(p{i} + 10) mod 30" for i in range(count))
    initial = ", ".join(map(str, range(count)))
    text = f"act a; proc P({declared}) = a . P({updated}); init P({initial});".replace("()", "")
    labels = read_lts(generated(tmp_path, text), "m.lts", state_labels=True).state_labels
    found = [[values[n].value for n in column] for values, column in zip(*labels, strict=True)]
    assert found == [[i, i + 10, i + 20] for i in range(count)]


@pytest.mark.toolset
def test_state_labels_follow_a_renumbered_initial_state(tmp_path):
    generated(tmp_path, "act a: Nat; proc P(n: Nat) = (n < 4) -> a(n) . P(n + 1); init P(0);")
    run(tmp_path, "ltsconvert", "-ebisim", "m.lts", "q.lts")
    file = read_lts(BytesIO((tmp_path / "q.lts").read_bytes()), "q.lts", state_labels=True)
    (values,), (column,) = file.state_labels
    assert show_term(values[column[0]]) == "0"
    for source, (action,), _ in steps(*file.space):
        assert action.arguments == (values[column[source]],)


@pytest.mark.toolset
@pytest.mark.parametrize(
    ("process", "message"),
    [
        ("a@1 . P(c); init P(true);", "timed"),
        ("a . dist b: Bool[1/2] . P(b); init P(true);", "probabilistic"),
        ("a . P(c); init dist b: Bool[1/2] . P(b);", "probabilistic"),
    ],
)
def test_time_and_probability_are_refused(tmp_path, process, message):
    stream = generated(tmp_path, f"act a; proc P(c: Bool) = {process}")
    with pytest.raises(InputError, match=message):
        read_lts(stream, "m.lts")
