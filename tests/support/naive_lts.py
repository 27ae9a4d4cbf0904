"""Slow twins of the compiled kernels, written straight from the definitions."""

import itertools

from mcrl2_cleave.lts.system import Lts

TAU = 0


def random_lts(rng, states, labels, transitions, tau_share=0.0):
    def label():
        return TAU if rng.random() < tau_share else rng.randrange(labels)

    return Lts(
        states,
        [(rng.randrange(states), label(), rng.randrange(states)) for _ in range(transitions)],
    )


def rows(lts):
    result = [[] for _ in range(lts.states)]
    for source, label, target in lts:
        result[source].append((label, target))
    return result


def product(components, vectors, escapes=()):
    """The reachable product, and the escape labels that it meets."""
    tables = [rows(component) for component in components]
    states = [(0,) * len(components)]
    numbers = {states[0]: 0}
    transitions, escaped = [], set()
    for source, state in enumerate(states):
        for result, parts in vectors:
            choices = [
                [(c, target) for label, target in tables[c][state[c]] if label == wanted]
                for c, wanted in parts
            ]
            for moves in itertools.product(*choices):
                if result in escapes:
                    escaped.add(result)
                    continue
                target = tuple(dict(moves).get(c, local) for c, local in enumerate(state))
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                transitions.append((source, result, numbers[target]))
    return Lts(len(states), transitions), escaped


def reachable(start, successors):
    seen, todo = {start}, [start]
    while todo:
        fresh = set(successors(todo.pop())) - seen
        seen |= fresh
        todo += fresh
    return seen


def signatures(table, blocks, equivalence, strong=()):
    """What each state can do after inert steps. Divergence is a tau step to the own block.

    A step with a strong label counts only for the state that has it.
    """
    if equivalence == "bisim":
        return [frozenset((label, blocks[target]) for label, target in row) for row in table]
    inert = [
        [target for label, target in row if label == TAU and blocks[target] == blocks[state]]
        for state, row in enumerate(table)
    ]
    closures = [reachable(state, inert.__getitem__) for state in range(len(table))]
    result = []
    for state, closure in enumerate(closures):
        steps = {
            (label, blocks[target])
            for via in closure
            for label, target in table[via]
            if via == state or label not in strong
        }
        diverges = any(via in closures[target] for via in closure for target in inert[via])
        if not (diverges and equivalence == "dpbranching-bisim"):
            steps.discard((TAU, blocks[state]))
        result.append(frozenset(steps))
    return result


def classes(lts, equivalence, strong=()):
    """A number for each state, equal exactly for equivalent states."""
    table, blocks = rows(lts), [0] * lts.states
    while True:
        numbers = {}
        keys = zip(blocks, signatures(table, blocks, equivalence, strong), strict=True)
        refined = [numbers.setdefault(key, len(numbers)) for key in keys]
        if refined == blocks:
            return blocks
        blocks = refined


def minimise(lts, equivalence, strong=()):
    blocks = classes(lts, equivalence, strong)
    steps = dict(zip(blocks, signatures(rows(lts), blocks, equivalence, strong), strict=True))
    kept = sorted(reachable(0, lambda block: (target for _, target in steps[block])))
    numbers = {block: number for number, block in enumerate(kept)}
    return Lts(len(kept), [(numbers[b], a, numbers[t]) for b in kept for a, t in steps[b]])


def equivalent(left, right, equivalence, strong=()):
    shifted = [(s + left.states, label, t + left.states) for s, label, t in right]
    blocks = classes(Lts(left.states + right.states, [*left, *shifted]), equivalence, strong)
    return blocks[0] == blocks[left.states]
