"""Shorthands for tests that start from mCRL2 text."""

import io
from pathlib import Path

import pytest

from mcrl2_cleave import Cut, Resources, reduce_process
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.formats.lps import read_lps, write_lps
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lts.minimiser.minimise import equivalent
from mcrl2_cleave.lts.pulse import no_pulse

EXAMPLES = Path(__file__).parents[2] / "examples"
BUILTIN = Resources(engine="builtin")
ENGINES = [
    "builtin",
    pytest.param("auto", marks=pytest.mark.toolset),
    pytest.param("mcrl2", marks=pytest.mark.toolset),
]


def parse(text):
    return read_specification(text, "model")


def load(path):
    data = Path(path).read_bytes()
    return parse(data.decode()) if Path(path).suffix == ".mcrl2" else read_lps(data, str(path))


def as_lps(text):
    """The text as a binary stream, so that mcrl22lps does not get to change it."""
    return io.BytesIO(write_lps(parse(text)))


def explore(process, states=100_000):
    return BuiltinEngine().explore(process, Budget(states=states), no_pulse)


def size(space):
    return space.lts.states, space.lts.transitions


def bisimilar(one, other):
    numbers = {label: i for i, label in enumerate(one.labels)}
    images = [[numbers.setdefault(label, len(numbers))] for label in other.labels]
    return equivalent(one.lts, other.lts.relabel(images), "bisim")


def reduced(text, *groups, engine="builtin", cut=None, **options):
    """A verified reduction that has to compose the given groups of parameters."""
    report = reduce_process(
        as_lps(text),
        cut=cut or Cut(parameters=[group.split(",") for group in groups]),
        resources=Resources(engine=engine),
        verify=True,
        **{"fallback": False, **options},
    )
    assert report.verified
    return report
