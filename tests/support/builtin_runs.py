"""Running the built-in engine on mCRL2 text."""

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lts.pulse import no_pulse

UNLIMITED = Budget()


def process(text):
    return read_specification(text, "test.mcrl2")


def explore(source, budget=UNLIMITED, engine=None, tolerant=False):
    linear = process(source) if isinstance(source, str) else source
    return (engine or BuiltinEngine(tolerant)).explore(linear, budget, no_pulse)


def steps(space):
    """Each transition as (source, label as text, target)."""
    return sorted((s, show_multi_action(space.labels[label]), t) for s, label, t in space.lts)


def labels(space):
    return {label for _, label, _ in steps(space)}


def value(expression, sort, declarations=""):
    """What lps2lts should print for a closed expression."""
    text = f"{declarations} act show: {sort}; proc P = show({expression}) . P; init P;"
    (label,) = labels(explore(text))
    return label.removeprefix("show(")[:-1]
