"""Text against the real tools, on the models of the corpus."""

import gzip

import pytest
from corpus import models
from text_tools import bisimilar, explored, parsed, run

from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.formats.text.writer import write_specification

pytestmark = pytest.mark.toolset

# For slower models the terms are compared, but the state spaces are not.
SECONDS_TO_EXPLORE = 1.0


def assert_same_behaviour(process, model, folder):
    if float(model["plain_seconds"]) <= SECONDS_TO_EXPLORE:
        minimal = folder / "minimal.aut"
        minimal.write_bytes(gzip.decompress(model["minimal"].read_bytes()))
        assert bisimilar(explored(process, folder), minimal)


def content(process):
    summands = [
        (s.variables, s.condition, set(s.actions), {(p, v) for p, v in s.updates if p is not v})
        for s in process.summands
    ]
    return summands, process.parameters, process.initial, process.action_labels


@pytest.mark.parametrize("model", models("trap", "real"))
def test_written_text_is_the_same_process(model, tmp_path):
    text = write_specification(read_lps(model["lps"].read_bytes(), "m"))
    process = parsed(text, tmp_path)
    assert content(read_specification(text, "m")) == content(process)
    assert_same_behaviour(process, model, tmp_path)
    assert_same_behaviour(parsed(text, tmp_path, "mcrl22lps", "-n"), model, tmp_path)


@pytest.mark.parametrize("model", models("trap", "real"))
def test_the_text_of_lpspp_is_the_same_process(model, tmp_path):
    text = run("lpspp", model["lps"])
    process = read_specification(text, "m")
    assert content(process) == content(parsed(text, tmp_path))
    assert_same_behaviour(process, model, tmp_path)
