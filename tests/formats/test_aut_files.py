import codecs
from array import array
from io import BytesIO

import pytest
from binary_samples import SPACE, SPACE_LABELS, Pipe, lts_bytes, steps

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.aut import AutWriter, read_aut, split_label, write_aut
from mcrl2_cleave.formats.limits import MAX_LINE_BYTES

CLEAN = 'des (0,3,3)\n(0,"café(1, 2)",1)\n(1,"tau",2)\n(2,"a|b",0)\n'
STEPS = {(0, "café(1, 2)", 1), (1, "tau", 2), (2, "a|b", 0)}

AS_SAVED = {
    "clean": CLEAN.encode(),
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "broken lines": CLEAN.replace(',"', ',\n"').replace('",', '"\r\n,').encode(),
    "end of transmission": f"{CLEAN}\x04des (0,0,1)".encode(),
    "blank lines": ("\n \n" + CLEAN.replace("\n", "\t\n\n")).encode(),
    "no final newline": CLEAN.rstrip().encode(),
    "spaces": CLEAN.replace(',"', ' , "').replace('",', '" ,\t').replace("\n(", "\n ( ").encode(),
    "bare labels": CLEAN.replace('"tau"', "tau").replace('"a|b"', " b | a ").encode(),
}


@pytest.mark.parametrize("opener", [BytesIO, Pipe])
@pytest.mark.parametrize("saved", AS_SAVED)
def test_files_as_users_save_them(saved, opener):
    lts, labels = read_aut(opener(AS_SAVED[saved]), "s.aut")
    assert (steps(lts, labels), labels[0]) == (STEPS, "tau")


def test_the_initial_state_becomes_state_zero():
    lts, labels = read_aut(BytesIO(b'des (2,2,3)\n(2,"a",1)\n(1,"b",0)\n'), "s.aut")
    assert steps(lts, labels) == {(0, "a", 1), (1, "b", 2)}


def test_multi_actions_are_sorted_outside_brackets_only():
    text = b'des (0,2,1)\n(0,"b(y || x)|a([] <| 1)",0)\n(0,"a([] <| 1)|b(y || x)",0)'
    lts, labels = read_aut(BytesIO(text), "s.aut")
    assert (labels, lts.transitions) == (("tau", "a([] <| 1)|b(y || x)"), 1)
    assert split_label(labels[1]) == ["a([] <| 1)", "b(y || x)"]
    assert split_label("tau") == ["tau"]


@pytest.mark.parametrize(
    "field",
    [
        b'"gr\xfc\xdf"',
        b'"\xff(\x00)"',
        b"\"say('(')|x\"",
        b'"to@host"',
        b'"a(1) @ 2"',
        b'"a|tau"',
        b'"two\r\nlines"',
        b'say"no"',
    ],
)
def test_a_label_keeps_its_bytes(field):
    text, written = b"des (0,1,1)\n(0,%s,0)\n" % field, BytesIO()
    write_aut(written, *read_aut(Pipe(text), "s.aut"))
    assert written.getvalue() == text


def test_labels_are_one_only_if_they_are_for_mcrl2():
    spellings = ["é".encode(), "é".encode("latin-1"), b"b||a", b"|a|b", b"|tau"]
    text = b"des (0,5,1)\n" + b"".join(b'(0,"%s",0)\n' % label for label in spellings)
    assert read_aut(BytesIO(text), "s.aut")[1] == ("tau", "é", "\udce9", "a|b")


def test_a_transition_may_lie_across_two_blocks():
    text = b"des (0,30001,2)\n" + b'(0,\n"a\nb"\n,1)\n' * 30_000
    assert read_aut(BytesIO(text + b'(1,"c",0)'), "s.aut")[1] == ("tau", "a\nb", "c")
    with pytest.raises(InputError, match=":120002: state 2"):
        read_aut(BytesIO(text + b'(1,"c",2)'), "s.aut")


def test_writing_to_a_pipe():
    pipe = Pipe()
    write_aut(pipe, SPACE.lts, SPACE_LABELS)
    assert pipe.getvalue().startswith(b'des (0,6,4)\n(0,"send(0)",1)\n')
    assert steps(*read_aut(BytesIO(pipe.getvalue()), "s.aut")) == steps(SPACE.lts, SPACE_LABELS)


def test_a_streamed_file_is_unreadable_until_it_is_finished():
    states, stream = 30_000, BytesIO()
    triples = [(s, s % 4, (7 * s) % states) for s in range(states)]
    writer = AutWriter(stream, SPACE_LABELS)
    writer.add(array("I", [n for triple in triples for n in triple]).tobytes())
    with pytest.raises(InputError, match="expected 'des'"):
        read_aut(BytesIO(stream.getvalue()), "s.aut")
    writer.finish(states + 2)
    lts, labels = read_aut(BytesIO(stream.getvalue()), "s.aut")
    assert (lts.states, steps(lts, labels)) == (states + 2, steps(triples, SPACE_LABELS))


def test_a_label_with_a_quote_and_a_space_cannot_be_written():
    with pytest.raises(InputError, match="cannot hold"):
        write_aut(BytesIO(), SPACE.lts, ["tau", 'say("a b")'])


def test_billions_of_isolated_states_take_no_memory():
    text = b'des (4000000000,1,4000000001)\n(4000000000,"a",3999999999)\n'
    lts, _ = read_aut(BytesIO(text), "s.aut")
    assert (lts.states, list(lts)) == (2, [(0, 1, 1)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("digraph {}", ":1: expected 'des'"),
        ("des (0,0,0)", ":1: the initial state"),
        ("des (0,0,4294967296)", "more than .* states"),
        ("des (0,0,18446744073709551617)", "too large"),
        ("des (0,999999999999,1)", "has 0 transitions where its header says"),
        ('des (0,1,1)\n(0,"a",0)\n(0,"b",0)', "has 2 transitions where its header says 1"),
        ('des (0,1,2)\r\n\r\n(0,"a",2)', ":3: state 2 is not below"),
        ('des (0,1,2)\n(0,"a",4294967296)', ":2: state 4294967296 is not below"),
        ('des (0,1,2)\n(0,"a",-1)', ":2: expected a number"),
        ('des (0,1,2)\n(0,"a,1)', ":2: the label has no closing quote"),
        ('des (0,1,20)\n(0,"a",1', r":2: expected '\)'"),
        ('des (0,1,2)\n(0,"a",1) x', ":2: expected the end of the line"),
        ("des (0,1,2)\n(0,,1)", ":2: expected a label"),
        ('des (0,1,2)\n(0,"a|",1)', ":2: the label 'a|' is not a multi-action"),
        ('des (0,1,2)\n(0,"a)",1)', "not a multi-action"),
        ('des (0,1,2)\n(0,"a",0 1/2 1)', "probabilistic"),
        ("des (0 1/2 1,0,2)", "probabilistic"),
    ],
)
def test_faults_are_located(text, message):
    for opener in (BytesIO, Pipe):
        with pytest.raises(InputError, match=message):
            read_aut(opener(text.encode()), "s.aut")


def test_an_endless_line_is_refused():
    with pytest.raises(InputError, match="bytes in one line"):
        read_aut(BytesIO(b"x" * (MAX_LINE_BYTES + 1)), "s.aut")


def test_a_binary_file_is_named_for_what_it_is():
    with pytest.raises(InputError, match="binary mCRL2 file"):
        read_aut(BytesIO(lts_bytes()), "s.aut")
