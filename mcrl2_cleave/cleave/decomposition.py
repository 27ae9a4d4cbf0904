"""The components of a cleave as linear processes with tag and sync actions."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from mcrl2_cleave.cleave.codes import Codes
from mcrl2_cleave.cleave.component import canonical
from mcrl2_cleave.cleave.domains import Domains
from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.ranges import Ranges
from mcrl2_cleave.cleave.rules import with_needed_rules
from mcrl2_cleave.cleave.separation import Cleave, PlacedPiece
from mcrl2_cleave.cleave.wiring import Channel, Wiring, side_name
from mcrl2_cleave.lps.names import all_names
from mcrl2_cleave.lps.operators import call, conjunction, equality
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.specification import (
    Action,
    ActionLabel,
    LinearProcess,
    MultiAction,
    Summand,
    Table,
    ordered,
)
from mcrl2_cleave.lps.tables import TableExpander
from mcrl2_cleave.lps.terms import Apply, Term, Variable


class ComponentBounds(NamedTuple):
    """What keeps the components finite. Nothing in them checks it, so it must be known to hold."""

    domains: Domains
    codes: Codes
    ranges: Ranges
    invariant: Invariant


class Decomposition(NamedTuple):
    """Components over one data specification, and what their composition needs to know."""

    components: tuple[LinearProcess, ...]
    wiring: Wiring
    allowed: tuple[tuple[int | None, tuple[str, ...]], ...]
    """For each summand, the number of its step (None for the tag) and its actions' names."""


def decompose(cleave: Cleave, bounds: ComponentBounds, prefix: str) -> Decomposition:
    """The cleave must have been made with whole actions."""
    builder = _DecompositionBuilder(cleave, bounds, prefix)
    tag = Action(ActionLabel(f"{prefix}tag"))
    step_of: dict[int, int] = {}
    steps: list[tuple[Channel, ...]] = []
    for indices in builder.synchronised():
        step_of.update(dict.fromkeys(indices, len(steps)))
        steps.append(builder.add_step(indices))
    for index, separation in enumerate(cleave.separations):
        if separation.independent:
            builder.add(index, 0, (tag,))
    allowed = dict.fromkeys(
        (step_of.get(index), tuple(sorted(action.label.name for action in summand.actions)))
        for index, summand in enumerate(cleave.process.summands)
    )
    wiring = Wiring(tag.label.name, tuple(steps))
    return Decomposition(builder.processes(wiring), wiring, tuple(allowed))


class _DecompositionBuilder:
    def __init__(self, cleave: Cleave, bounds: ComponentBounds, prefix: str) -> None:
        self._cleave, self._bounds, self._prefix = cleave, bounds, prefix
        data = bounds.codes.declared_in(cleave.process.data)
        names = all_names(cleave.process._replace(data=data))
        data = with_needed_rules(data, cleave.process, names)
        self._expander = TableExpander(data, names, by_equality=True)
        self._summands: list[list[tuple[int, Summand]]] = [[] for _ in cleave.partition]

    def synchronised(self) -> list[list[int]]:
        """The dependent summands, grouped into those that can share their sync actions.

        Two sides may share a label when every left piece under it pairs with every right one.
        """
        dependent = [i for i, s in enumerate(self._cleave.separations) if not s.independent]
        if len(self._cleave.partition) != 2:
            return [[index] for index in dependent]
        sides = {index: (self._side(index, 0), self._side(index, 1)) for index in dependent}

        def grouped_by_partners(of: int) -> list[list[int]]:
            partners: dict[Hashable, set[Hashable]] = {}
            for pair in sides.values():
                partners.setdefault(pair[of], set()).add(pair[1 - of])
            frozen = {side: frozenset(others) for side, others in partners.items()}
            groups: dict[Hashable, list[int]] = {}
            for index, pair in sides.items():
                groups.setdefault(frozen[pair[of]], []).append(index)
            return list(groups.values())

        return min(map(grouped_by_partners, (0, 1)), key=len)

    def _slot_values(self, index: int, part: PlacedPiece) -> dict[int, Term]:
        """What a participant's sync actions carry for each slot."""
        values = dict(zip(part.received, part.piece.received, strict=True)) | part.sent()
        codes = self._bounds.codes.of_slot
        return {
            slot: Apply(codes[index, slot], (value,)) if (index, slot) in codes else value
            for slot, value in values.items()
        }

    def _side(self, index: int, position: int) -> Hashable:
        """All that decides how a participant behaves in a summand, but for variables' names."""
        part = self._cleave.separations[index].parts[position]
        slots = list(self._slot_values(index, part))
        tables = self._bounds.domains[index, position]
        return (
            canonical(
                part.piece._replace(
                    condition=(*part.piece.condition, self._restriction(index, part))
                )
            ),
            tuple(slots.index(slot) for slot in sorted(slots)),
            tuple(self._bounds.codes.of_slot.get((index, slot)) for slot in slots),
            tuple((tuple(map(part.piece.received.index, t.variables)), t.rows) for t in tables),
        )

    def add_step(self, indices: list[int]) -> tuple[Channel, ...]:
        written: set[Hashable] = set()
        channels: dict[Channel, None] = {}
        for index in indices:
            parts = self._cleave.separations[index].parts
            syncs: list[list[Action]] = [[] for _ in parts]
            for channel, positions, slots in self._channels(index, indices[0]):
                channels[channel] = None
                for (_, name), position in zip(channel.ends, positions, strict=True):
                    carried = self._slot_values(index, parts[position])
                    values = tuple(carried[slot] for slot in slots)
                    syncs[position].append(Action(ActionLabel(name, channel.sorts), values))
            for position, actions in enumerate(syncs):
                side = position, self._side(index, position) if len(indices) > 1 else None
                if side not in written:
                    written.add(side)
                    self.add(index, position, tuple(actions))
        return tuple(channels)

    def _channels(
        self, index: int, number: int
    ) -> Iterator[tuple[Channel, tuple[int, ...], list[int]]]:
        """One channel per set of participants that share slots, with its positions and slots."""
        parts = self._cleave.separations[index].parts
        values = [self._slot_values(index, part) for part in parts]
        shared: dict[tuple[int, ...], list[int]] = {}
        for slot in sorted({slot for known in values for slot in known}):
            shared.setdefault(
                tuple(i for i, known in enumerate(values) if slot in known), []
            ).append(slot)
        if not all(values):
            shared.setdefault(tuple(range(len(parts))), [])
        for serial, (positions, slots) in enumerate(shared.items()):
            suffix = f"{number}_{serial}" if len(shared) > 1 else number
            members = [parts[position].component for position in positions]
            count = len(self._cleave.partition)
            ends = tuple((k, side_name(self._prefix, k, count, suffix)) for k in members)
            yield (
                Channel(ends, tuple(values[positions[0]][s].sort for s in slots)),
                positions,
                slots,
            )

    def _restriction(self, index: int, part: PlacedPiece) -> Term:
        """The invariant, as far as it speaks of what this participant has or is sent."""
        invariant, process = self._bounds.invariant, self._cleave.process
        sent = frozenset(part.piece.received).intersection(process.parameters)
        if invariant.next_state:
            sent -= process.summands[index].writes()
        return invariant.restriction(
            sent.union(self._cleave.partition[part.component]), part.piece.updates
        )

    def add(self, index: int, position: int, markers: MultiAction) -> None:
        part = self._cleave.separations[index].parts[position]
        piece, tables = part.piece, self._bounds.domains[index, position]
        listed = {variable for table in tables for variable in table.variables}
        summed = tuple(variable for variable in piece.received if variable not in listed)
        inside = self._bounds.ranges.checks(
            piece.updates, self._cleave.partition[part.component]
        ).values()
        summands = [
            Summand(
                piece.variables + summed + piece.late_variables,
                conjunction(
                    [*piece.guard, self._restriction(index, part), *piece.condition, *inside]
                ),
                ordered(piece.actions + markers),
                tuple((p, self._respelt(p, value)) for p, value in piece.updates),
            )
        ]
        for table in tables or [None]:
            summands = [plain for summand in summands for plain in self._expand(summand, table)]
        self._summands[part.component] += [(index, summand) for summand in summands]

    def _respelt(self, parameter: Variable, value: Term) -> Term:
        """Plain mCRL2 can only test a set or function for an equal one, so store the listed one."""
        ranges = self._bounds.ranges
        canonical_sort = signature_of(self._cleave.process.data).is_canonical(parameter.sort)
        if canonical_sort or not ranges.lacks((parameter,), (value,)):
            return value
        *others, (result,) = ranges.values((parameter,))
        for (other,) in reversed(others):
            result = call("if", parameter.sort, equality(value, other), other, result)
        return result

    def _expand(self, summand: Summand, table: Table | None) -> list[Summand]:
        return self._expander.expand(summand._replace(table=table))

    def processes(self, wiring: Wiring) -> tuple[LinearProcess, ...]:
        cleave, data = self._cleave, self._expander.data()
        channels = [channel for step in wiring.steps for channel in step]
        return tuple(
            LinearProcess(
                data,
                (
                    *cleave.process.action_labels,
                    ActionLabel(wiring.tag),
                    *(ActionLabel(n, c.sorts) for c in channels for j, n in c.ends if j == k),
                ),
                parameters,
                tuple(
                    summand for _, summand in sorted(self._summands[k], key=lambda pair: pair[0])
                ),
                cleave.initial(k),
            )
            for k, parameters in enumerate(cleave.partition)
        )
