"""Linear processes in parallel under `comm`, `allow` and `hide`, as one linear process."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from mcrl2_cleave.lps.operators import conjunction, conjuncts, equality
from mcrl2_cleave.lps.specification import Action, LinearProcess, Summand
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.lps.traversal import substitute


class Parallel(NamedTuple):
    """Processes over one data specification, each of whose summands has a `restricted` action.

    The actions that communicate are not allowed by themselves, and their results are hidden.
    """

    processes: Sequence[LinearProcess]
    communications: Mapping[str, Sequence[str]]
    """For each result, the names of the actions that give it."""
    allowed: Sequence[Sequence[str]]
    restricted: frozenset[str]
    """The names that `allowed` is about. Any other action may come with any multi-action."""
    hidden: frozenset[str]


class _Choice(NamedTuple):
    """Some summands of one process: those with these restricted actions."""

    process: int
    names: tuple[str, ...]


def as_one_process(parallel: Parallel) -> LinearProcess:
    """Its parameters are those of each process in turn, under names of their own."""
    processes = [_renamed(process, k) for k, process in enumerate(parallel.processes)]
    summands: dict[_Choice, list[Summand]] = {}
    for k, process in enumerate(processes):
        for summand in process.summands:
            names = sorted(action.label.name for action in summand.actions)
            choice = _Choice(k, tuple(name for name in names if name in parallel.restricted))
            summands.setdefault(choice, []).append(summand)
    choices: dict[str, list[_Choice]] = {}
    for choice in summands:
        for name in dict.fromkeys(choice.names):
            choices.setdefault(name, []).append(choice)
    joined = []
    for allowed in parallel.allowed:
        wanted = Counter(
            end for name in allowed for end in parallel.communications.get(name, [name])
        )
        channels = [parallel.communications[n] for n in allowed if n in parallel.communications]
        for chosen in dict.fromkeys(tuple(sorted(way)) for way in _ways(wanted, choices, ())):
            for parts in product(*(summands[choice] for choice in chosen)):
                joined.append(_together(parts, channels, parallel.hidden))
    return LinearProcess(
        processes[0].data,
        tuple(dict.fromkeys(label for process in processes for label in process.action_labels)),
        tuple(parameter for process in processes for parameter in process.parameters),
        tuple(joined),
        tuple(value for process in processes for value in process.initial),
    )


def _renamed(process: LinearProcess, number: int) -> LinearProcess:
    variables = (*process.parameters, *(v for s in process.summands for v in s.variables))
    own = {v: Variable(f"@{number}_{v.name}", v.sort) for v in variables}

    def renamed(summand: Summand) -> Summand:
        summand = summand.map_terms(lambda term: substitute(term, own))
        return summand._replace(
            variables=tuple(own[variable] for variable in summand.variables),
            updates=tuple((own[parameter], value) for parameter, value in summand.updates),
        )

    return process._replace(
        parameters=tuple(own[parameter] for parameter in process.parameters),
        summands=tuple(map(renamed, process.summands)),
    )


def _ways(
    wanted: Counter[str], choices: Mapping[str, Sequence[_Choice]], chosen: tuple[_Choice, ...]
) -> Iterator[tuple[_Choice, ...]]:
    """The ways in which processes that have not chosen yet can perform just these actions."""
    if not wanted:
        yield chosen
        return
    for choice in min((choices.get(name, ()) for name in wanted), key=len):
        given = Counter(choice.names)
        if given <= wanted and all(choice.process != other.process for other in chosen):
            yield from _ways(wanted - given, choices, (*chosen, choice))


def _together(
    parts: Sequence[Summand], channels: Sequence[Sequence[str]], hidden: frozenset[str]
) -> Summand:
    actions = [action for part in parts for action in part.actions]
    tests = [test for part in parts for test in conjuncts(part.condition)]
    for names in channels:
        first, *others = [_take(actions, name) for name in names]
        for other in others:
            tests += map(equality, first.arguments, other.arguments)
    return Summand(
        tuple(variable for part in parts for variable in part.variables),
        conjunction(tests),
        tuple(action for action in actions if action.label.name not in hidden),
        tuple(update for part in parts for update in part.updates),
    )


def _take(actions: list[Action], name: str) -> Action:
    return actions.pop(next(i for i, action in enumerate(actions) if action.label.name == name))
