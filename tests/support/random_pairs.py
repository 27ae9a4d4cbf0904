"""Seeded pairs of transition systems and of processes, of which many are related and many not."""

import random
import re

from random_processes import Generator

from mcrl2_cleave.lts.system import Lts

TAU = 0
LABELS = ["tau", "a", "b", "c"]


def lts_pair(seed):
    """A random system, and what a few small changes make of it. Half of them have no cycles."""
    rng = random.Random(seed)
    states, cyclic = rng.randint(3, 7), rng.random() < 0.5
    labels = rng.choice([[TAU, 1, 2], [TAU, 1, 2, 3], [TAU, TAU, 1, 2], [1, 1, 2]])
    steps = [(rng.randrange(state), rng.choice(labels), state) for state in range(1, states)]
    for _ in range(rng.randint(1, states + 2)):
        source, target = rng.sample(range(states), 2)
        source, target = (source, target) if cyclic else sorted((source, target))
        steps.append((source, rng.choice(labels), target))
    other = list(steps)
    for fresh in range(states, states + (changes := rng.randint(1, 3))):
        other = rng.choice(_CHANGES)(rng, other, fresh)
    pair = [Lts(states, steps), Lts(states + changes, other)]
    rng.shuffle(pair)
    return pair


def _out_of(state, steps):
    return [(label, target) for source, label, target in steps if source == state]


def _branch_to_part(rng, steps, fresh):
    """A step gets a twin, to a state with some of the same steps: that keeps similarity."""
    source, label, target = rng.choice(steps)
    some = [(fresh, *step) for step in _out_of(target, steps) if rng.random() < 0.6]
    return [*steps, (source, label, fresh), *some]


def _branch_to_one_of_each(rng, steps, fresh):
    """The twin's target keeps one step for each label: that keeps ready similarity."""
    source, label, target = rng.choice(steps)
    following = _out_of(target, steps)
    one_each = dict(rng.sample(following, len(following)))
    return [*steps, (source, label, fresh), *((fresh, *step) for step in one_each.items())]


def _choose_late(rng, steps, fresh):
    """All steps of one state with one label become a single one: that keeps traces."""
    source, label, _ = rng.choice(steps)
    merged = [step for step in steps if step[:2] == (source, label)]
    following = [(fresh, *step) for _, _, target in merged for step in _out_of(target, steps)]
    return [*(s for s in steps if s not in merged), (source, label, fresh), *following]


def _stutter(rng, steps, fresh):
    source, label, target = step = rng.choice(steps)
    return [*(s for s in steps if s != step), (source, label, fresh), (fresh, TAU, target)]


def _skip_a_tau(rng, steps, fresh):
    """A short cut over a tau step before or after another: that keeps weak bisimilarity."""
    cuts = [
        (source, first or second, end)
        for source, first, middle in steps
        for second, end in _out_of(middle, steps)
        if TAU in (first, second)
    ]
    return [*steps, rng.choice(cuts)] if cuts else steps


def _commit_gradually(rng, steps, fresh):
    """A tau step to a state with only some of the tau steps: that keeps coupled similarity."""
    source, _, _ = rng.choice(steps)
    some = [(fresh, TAU, target) for label, target in _out_of(source, steps) if label == TAU][:2]
    return [*steps, (source, TAU, fresh), *some] if some else steps


def _diverge(rng, steps, fresh):
    _, _, state = rng.choice(steps)
    return [*steps, (state, TAU, state)]


def _redirect(rng, steps, fresh):
    source, label, _ = step = rng.choice(steps)
    return [*(s for s in steps if s != step), (source, label, rng.choice(steps)[2])]


def _relabel(rng, steps, fresh):
    source, _, target = step = rng.choice(steps)
    return [*(s for s in steps if s != step), (source, rng.randrange(len(LABELS)), target)]


_CHANGES = [
    _branch_to_part,
    _branch_to_one_of_each,
    _choose_late,
    _stutter,
    _skip_a_tau,
    _skip_a_tau,
    _commit_gradually,
    _diverge,
    _redirect,
    _redirect,
    _relabel,
    _relabel,
]


def aut_text(lts, labels=LABELS):
    lines = [f'({source},"{labels[label]}",{target})\n' for source, label, target in lts]
    return f"des (0,{lts.transitions},{lts.states})\n{''.join(lines)}"


def process_pair(seed):
    """Two linear processes with data and multi-actions, as text, and some actions to hide."""
    generator = Generator(seed)
    rng, text = generator.random, generator.text()
    head, body, tail = re.fullmatch(r"(.*proc [^\n]*\n)(.*)(;\ninit .*)", text, re.S).groups()
    summands = body.split("\n + ")
    rng.shuffle(summands)
    change = rng.choice(["add", "drop", "swap", "diverge"])
    if change in ("drop", "swap"):
        summands.pop()
    if change in ("add", "swap"):
        summands.append(generator.summand())
    if change == "diverge":
        summands.append(f"({generator.term('Bool', generator.parameters, 1)}) -> h . P()")
    pair = [text, head + "\n + ".join(summands) + tail]
    rng.shuffle(pair)
    return *pair, ["h", *rng.sample("abndm", rng.randint(0, 3))]
