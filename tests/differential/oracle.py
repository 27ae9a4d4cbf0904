"""The right answers, from the mCRL2 tools alone."""

import re
import subprocess
from pathlib import Path

from mcrl2_cleave.formats.aut import split_label

# What lps2lts does unasked, and we knowingly do not.
_EXACT = ("--confluence=none", "-Q1000")
_BOUND_NAME = re.compile(r"(?:lambda |\{ )([\w']+):")


class ToolFailedError(Exception):
    """A tool failed, or an exploration went beyond what a small model should need."""

    @property
    def undefined(self):
        return "does not rewrite to true or false" in str(self)


def tool(*command, seconds=2):
    """The limit is on processor time, so that a busy machine changes no verdict."""
    limited = ["sh", "-c", f'ulimit -t {seconds}; ulimit -c 0; exec "$@"', "sh", *map(str, command)]
    done = subprocess.run(limited, capture_output=True, text=True)
    if done.returncode:
        raise ToolFailedError(f"{command[0]} ({done.returncode}): {done.stderr[-600:]}")
    return done.stdout


def explore(model, most, *options, seconds=1):
    space = Path(model).with_suffix(".aut")
    tool("lps2lts", *_EXACT, f"--max={most}", *options, model, space, seconds=seconds)
    if size(space)[0] >= most:
        raise ToolFailedError(f"lps2lts: {model.name} has {most} states or more")
    return space


def size(space):
    with space.open() as stream:
        _, transitions, states = map(int, re.findall(r"\d+", stream.readline()))
    return states, transitions


def _actions(space):
    return {a for label in re.findall(r'"(.*)"', space.read_text()) for a in split_label(label)}


def _anonymous(label):
    for name in set(_BOUND_NAME.findall(label)):
        label = re.sub(rf"(?<![\w']){re.escape(name)}(?![\w'])", "_", label)
    return label


def _is_as_written(action):
    return set(_BOUND_NAME.findall(action)) <= {"v", "w"}


def respelt(ours, whole):
    """An action in which lps2lts keeps the model's names, and we have names of our own."""
    theirs = _actions(whole)
    for action in sorted(_actions(ours) - theirs):
        alike = [other for other in theirs if _anonymous(other) == _anonymous(action)]
        if len(alike) == 1 and _is_as_written(alike[0]) and not _is_as_written(action):
            return f"respelt: {action}, and the toolset has {alike[0]}"
    return None


def without_bound_names(space):
    """A copy in which all bound variables have one name; no label here nests two binders."""
    copy = space.with_suffix(".anonymous.aut")
    copy.write_text(re.sub(r'".*(?:lambda |\{ ).*"', lambda m: _anonymous(m[0]), space.read_text()))
    return copy


def difference(ours, whole, equivalence="bisim", hidden=(), minimal=False):
    """How our state space differs from the toolset's of the whole process, if it does."""
    expected = without_bound_names(whole)
    if hidden or minimal:
        hiding = [f"--tau={','.join(hidden)}"] if hidden else []
        reduced = ours.with_suffix(".expected.aut")
        tool("ltsconvert", f"-e{equivalence}", *hiding, expected, reduced)
        expected = reduced
    verdict = tool("ltscompare", f"-e{equivalence}", without_bound_names(ours), expected)
    if verdict.split()[-1] != "true":
        return f"not equivalent: {size(ours)}, and the toolset has {size(expected)}"
    if minimal and size(ours) != size(expected):
        return f"not minimal: {size(ours)}, and the toolset has {size(expected)}"
    return None
