"""Composing the state spaces of written components, by their tag and sync actions."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from mcrl2_cleave.cleave.wiring import Channel, Wiring, side_name
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.aut import in_label_order
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.specification import Action, ordered
from mcrl2_cleave.lps.terms import Number
from mcrl2_cleave.lts.composition.network import Network, Parts
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.close.join import JoinEntry, JoinRelation, join

A = TypeVar("A", bound=Hashable)


class ActionRepresentation(NamedTuple, Generic[A]):
    """How actions are represented: as terms (.lts) or as text (.aut)."""

    parts: Callable[[A], tuple[str, Hashable]]
    """An action's name, and its arguments."""
    order: Callable[[Iterable[A]], tuple[A, ...]]
    show: Callable[[tuple[A, ...]], str]


TERMS = ActionRepresentation[Action](
    lambda a: (a.label.name, a.arguments), ordered, show_multi_action
)
TEXT = ActionRepresentation[str](
    lambda action: action.partition("(")[::2],
    in_label_order,
    lambda actions: "|".join(actions) or "tau",
)


class Operand(NamedTuple, Generic[A]):
    """The state space of one written component, and where it came from."""

    source: str
    lts: Lts
    labels: Sequence[tuple[A, ...]]


def two_way_wiring(names: Iterable[str], prefix: str) -> Wiring:
    """The wiring that lpscleave's names imply, for the action names that occur."""
    pattern = re.compile(rf"{re.escape(prefix)}sync(?:left|right)_(\d+)")
    numbers = dict.fromkeys(found[1] for name in names if (found := pattern.fullmatch(name)))
    steps = [(Channel(tuple((k, side_name(prefix, k, 2, n)) for k in (0, 1))),) for n in numbers]
    return Wiring(f"{prefix}tag", tuple(steps))


def wired_network(
    operands: Sequence[Operand[A]],
    wiring: Wiring,
    spelling: ActionRepresentation[A],
    *,
    introduce_tags: bool,
) -> tuple[Network, list[tuple[A, ...]]]:
    """The network, and the multi-action that each of its result labels stands for."""
    ends = {
        name: (step, slot, component)
        for step, channels in enumerate(wiring.steps)
        for slot, channel in enumerate(channels)
        for component, name in channel.ends
    }
    values: dict[Hashable, Number] = {}
    entries: dict[tuple[int, int], list[JoinEntry]] = {}
    rests: dict[tuple[int, int], list[A]] = {}
    combinations: list[Parts] = []
    for k, (source, lts, labels) in enumerate(operands):
        for label in lts.label_counts():
            parsed = [(action, *spelling.parts(action)) for action in labels[label]]
            tags = [action for action, name, given in parsed if name == wiring.tag and not given]
            syncs = [(ends[name], given) for _, name, given in parsed if name in ends]
            syncs.sort(key=lambda sync: sync[0])
            rests[k, label] = [a for a, name, _ in parsed if name not in ends and a not in tags]
            shown = f"{source}: the label {spelling.show(labels[label])}"
            if any(component != k for (_, _, component), _ in syncs):
                raise InputError(f"{shown} belongs to the other side; give LEFT first, then RIGHT")
            if len(tags) + len({step for (step, _, _), _ in syncs}) > 1:
                raise InputError(f"{shown} has several tag or sync actions; check --prefix")
            if syncs:
                sent = tuple(
                    values.setdefault(given, Number(len(values), NAT)) for _, given in syncs
                )
                entries.setdefault((syncs[0][0][0], k), []).append(JoinEntry(sent, (label,), False))
            elif tags or introduce_tags:
                combinations.append(((k, label),))
            else:
                raise InputError(
                    f"{shown} has no tag or sync action; give the --prefix that the components "
                    "were split with, or --introduce-tags"
                )
    for step, channels in enumerate(wiring.steps):
        slots: dict[int, list[int]] = {}
        for slot, channel in enumerate(channels):
            for component, _ in channel.ends:
                slots.setdefault(component, []).append(slot)
        members = sorted(slots)
        relations = [JoinRelation(tuple(slots[k]), entries.get((step, k), ())) for k in members]
        joined = join(relations, (), bool, None)
        combinations += [tuple(zip(members, entry.labels, strict=True)) for entry in joined.entries]
    results: dict[tuple[A, ...], int] = {(): 0}
    vectors = tuple(
        (
            results.setdefault(
                spelling.order(a for part in parts for a in rests[part]), len(results)
            ),
            parts,
        )
        for parts in combinations
    )
    return Network({k: operand.lts for k, operand in enumerate(operands)}, vectors), list(results)
