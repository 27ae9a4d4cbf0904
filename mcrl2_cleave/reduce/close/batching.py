"""Exploring several tiny components in one run of a tool, where starting it is most of the cost.

The joint process first chooses a component and then behaves as that one alone, so its state
space is the components' side by side, under one extra initial state.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import cast

from mcrl2_cleave.lps.operators import conjunction, equality
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess, Summand
from mcrl2_cleave.lps.terms import Number, Term, Variable
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

_CHOSEN = Variable("@chosen", NAT)
_CHOOSE = ActionLabel("@choose", (NAT,))

# Every state of a batch is tested against the summands of all its members.
_MOST_TESTS = 100_000
_MOST_TRANSITIONS = 5_000


def batches(processes: Mapping[int, LinearProcess], sizes: Mapping[int, Lts]) -> list[list[int]]:
    """Group the components whose size is known to be tiny; each other one stays alone."""
    groups: list[list[int]] = [[k] for k in processes if k not in sizes]
    states = summands = transitions = 0
    for k in sorted(sizes.keys() & processes.keys(), key=lambda k: (sizes[k].transitions, k)):
        own = sizes[k].states, len(processes[k].summands), sizes[k].transitions
        fresh = not states
        states, summands, transitions = states + own[0], summands + own[1], transitions + own[2]
        if fresh or states * summands > _MOST_TESTS or transitions > _MOST_TRANSITIONS:
            states, summands, transitions = own
            groups.append([])
        groups[-1].append(k)
    return groups


def side_by_side(processes: Sequence[LinearProcess]) -> LinearProcess:
    """The processes must share their data, and the initial values of any common parameters."""
    undecided = equality(_CHOSEN, Number(0, NAT))
    summands = []
    for index, process in enumerate(processes, start=1):
        number = Number(index, NAT)
        summands.append(Summand((), undecided, (Action(_CHOOSE, (number,)),), ((_CHOSEN, number),)))
        chosen = equality(_CHOSEN, number)
        summands += [
            s._replace(condition=conjunction([chosen, s.condition])) for s in process.summands
        ]
    initial: dict[Variable, Term] = {_CHOSEN: Number(0, NAT)} | {
        parameter: value
        for process in processes
        for parameter, value in zip(process.parameters, process.initial, strict=True)
    }
    labels = dict.fromkeys([_CHOOSE, *(a for process in processes for a in process.action_labels)])
    return LinearProcess(
        processes[0].data, tuple(labels), tuple(initial), tuple(summands), tuple(initial.values())
    )


def member_in(state: Sequence[Term]) -> int:
    """The position of the process that a state of `side_by_side` belongs to; -1 for the first."""
    return cast(Number, state[0]).value - 1


def taken_apart(space: StateSpace, count: int) -> list[StateSpace]:
    """The state space of each process in `side_by_side`."""
    moves: list[list[tuple[int, int]]] = [[] for _ in range(space.lts.states)]
    for source, label, target in space.lts:
        moves[source].append((label, target))
    roots = {space.labels[label][0].arguments[0]: target for label, target in moves[0]}
    return [_rooted(space, moves, roots[Number(i, NAT)]) for i in range(1, count + 1)]


def _rooted(space: StateSpace, moves: list[list[tuple[int, int]]], root: int) -> StateSpace:
    states, order, labels = {root: 0}, [root], {0: 0}
    transitions = []
    for state in order:
        for label, target in moves[state]:
            if target not in states:
                states[target] = len(order)
                order.append(target)
            transitions.append(
                (states[state], labels.setdefault(label, len(labels)), states[target])
            )
    return StateSpace(Lts(len(order), transitions), tuple(space.labels[label] for label in labels))
