"""The interfaces of a cleave: what each piece may receive, and the network that results."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple, cast

from mcrl2_cleave.cleave.component import Component, ComponentAction, Row, numbered
from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.ranges import Ranges
from mcrl2_cleave.cleave.separation import Cleave, PlacedPiece
from mcrl2_cleave.engines.interface import UNDEFINED
from mcrl2_cleave.errors import BudgetExceededError
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.specification import Action, LinearProcess, MultiAction, ordered
from mcrl2_cleave.lps.terms import Number, Term, Variable
from mcrl2_cleave.lts.composition.network import Network, Parts, Vector
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.close.join import JoinEntry, JoinRelation, Values, join, paced
from mcrl2_cleave.unfold.marks import MISSHAPEN


class Escape(NamedTuple):
    """A step of the product that shows a guess to be wrong. Without one, the product is exact."""

    kind: Literal["outside", "undefined", "broken", "misshapen"]
    summand: int | None
    components: tuple[int, ...]
    values: tuple[tuple[Variable, Term], ...] = ()


Outcome = MultiAction | Escape
"""What a result label of the network stands for."""


class CrowdedError(BudgetExceededError):
    """A component has too many states, or is sent too many values."""

    def __init__(
        self, components: Sequence[int], reason: str, reached: tuple[int, int] | None = None
    ) -> None:
        super().__init__(components, reason, reached)
        self.reached = reached
        """The states and transitions at which its exploration stood still, if it did."""
        self.components, self.reason = tuple(components), reason

    def __str__(self) -> str:
        return self.reason


class _DecodedLabels(NamedTuple):
    """The labels of an explored component, by the piece or offer that they belong to."""

    steps: dict[int, list[JoinEntry]]
    offers: dict[int, list[JoinEntry]]
    escapes: dict[int, tuple[tuple[Variable, Term], ...]]
    broken: list[int]


class Interfaces:
    """Rows only ever grow. They are *closed* when every value offered can be received."""

    def __init__(self, cleave: Cleave, invariant: Invariant, ranges: Ranges, pulse: Pulse) -> None:
        self.cleave, self.ranges = cleave, ranges
        self._invariant, self._pulse = invariant, pulse
        self.components = [
            Component(cleave, k, invariant, ranges) for k in range(len(cleave.partition))
        ]
        self.spaces: dict[int, StateSpace] = {}
        self._pieces: list[list[int]] = []
        for separation in cleave.separations:
            pulse(0, 0)
            self._pieces.append(
                [self.components[p.component].add(p.piece) for p in separation.parts]
            )
        self._rows: list[dict[int, list[Row]]] = [
            {piece: [] for piece in component.offer_of} for component in self.components
        ]
        self._known: set[tuple[int, int, Row]] = set()
        self._labels: dict[int, _DecodedLabels] = {}
        self._outdated = set(range(len(self.components)))
        self._unheard: set[int] = set()
        self._network: tuple[Network, list[Outcome]] | None = None
        self._joined: dict[int, list[tuple[Outcome, Parts]]] = {}
        """The vectors of each summand, which outlast an escape that spares its participants."""
        self._exchanges: list[list[int]] = [[] for _ in self.components]
        for index, separation in enumerate(cleave.separations):
            if any(part.received for part in separation.parts):
                for part in separation.parts:
                    self._exchanges[part.component].append(index)

    def widen(self, ranges: Ranges, parameters: Collection[Variable]) -> None:
        """Take wider ranges for these parameters. Rows, and all other components, stay valid."""
        self.ranges, self._network = ranges, None
        for k, component in enumerate(self.components):
            if not set(parameters).isdisjoint(component.parameters):
                self.components[k] = Component(self.cleave, k, self._invariant, ranges)
                for piece in component.pieces:
                    self.components[k].add(piece)
                self._outdated.add(k)

    def inherit(self, earlier: Interfaces) -> dict[int, int]:
        """Take over the components that a merge left as they were; give their former numbers."""
        former = {component.parameters: k for k, component in enumerate(earlier.components)}
        kept = {
            k: former[component.parameters]
            for k, component in enumerate(self.components)
            if component.parameters in former
            and component.pieces == earlier.components[former[component.parameters]].pieces
        }
        for k, was in kept.items():
            self._rows[k] = {piece: list(rows) for piece, rows in earlier._rows[was].items()}
            self.spaces[k], self._labels[k] = earlier.spaces[was], earlier._labels[was]
            self._known.update((k, i, row[1:]) for i, rows in self._rows[k].items() for row in rows)
            self._outdated.remove(k)
            self._unheard.update(self._exchanges[k])
        return kept

    def process(self, component: int) -> LinearProcess:
        return self.components[component].process(self._rows[component])

    def rows(self, summand: int, position: int) -> list[Row]:
        """What the participant at a position of a summand may receive."""
        component = self.cleave.separations[summand].parts[position].component
        return [row[1:] for row in self._rows[component][self._pieces[summand][position]]]

    def is_doubtful(self, summand: int, position: int) -> bool:
        """Whether that participant, alone, met an undefined condition."""
        part, piece = (
            self.cleave.separations[summand].parts[position],
            self._pieces[summand][position],
        )
        relations = [self._relation(part, piece, stepping) for stepping in (False, True)]
        return any(entry.doubtful for relation in relations for entry in relation.entries)

    def crossing(self, summand: int, position: int) -> Iterator[tuple[Term, Values]]:
        """Each expression that this participant sends, with the values that it took."""
        part, piece = (
            self.cleave.separations[summand].parts[position],
            self._pieces[summand][position],
        )
        entries = self._relation(part, piece, True).entries
        for column, term in enumerate(part.piece.offered + part.piece.computed, len(part.received)):
            yield term, tuple(entry.values[column] for entry in entries)

    def record(self, spaces: dict[int, StateSpace], most: int | None) -> None:
        """Take in newly explored components, and pass on what they offer."""
        self.spaces.update(spaces)
        self._network = None
        for index in list(self._joined):
            if any(part.component in spaces for part in self.cleave.separations[index].parts):
                del self._joined[index]
        for component, space in spaces.items():
            self._labels[component] = self._decode(component, space)
            self._outdated.discard(component)
            self._unheard.update(self._exchanges[component])
        for index in sorted(self._unheard):
            try:
                self._outdated.update(self._extend_rows(index, most))
            except BudgetExceededError as error:
                parts = self.cleave.separations[index].parts
                raise CrowdedError([p.component for p in parts if p.received], str(error)) from None
            self._unheard.remove(index)

    @property
    def closed(self) -> bool:
        return not self._outdated and not self._unheard

    def outdated(self) -> list[int]:
        """The components that have changed, or can receive more, since they were explored."""
        return sorted(self._outdated)

    def _extend_rows(self, index: int, most: int | None) -> Iterator[int]:
        parts = self.cleave.separations[index].parts
        for stage, receivers in self._stages(index):
            joined = self._join(index, stage, most)
            for position in receivers:
                part, piece = parts[position], self._pieces[index][position]
                rows = self._rows[part.component][piece]
                columns = [joined.slots.index(slot) for slot in part.received]
                for values, _, doubtful in joined.entries:
                    row = cast(Row, tuple([values[column] for column in columns]))
                    if not doubtful and (part.component, piece, row) not in self._known:
                        self._known.add((part.component, piece, row))
                        rows.append(numbered(len(rows), row))
                        yield part.component

    def _stages(self, index: int) -> list[tuple[set[int], list[int]]]:
        """Which participants show their real step, and who learns rows from that.

        First all show their offers. If a hub computes values from what it receives, the other
        receivers learn theirs in a second stage, from the hub's real steps.
        """
        parts = self.cleave.separations[index].parts
        receivers = [i for i, part in enumerate(parts) if part.received]
        wanted = {slot for part in parts for slot in part.received}
        hubs = [i for i, part in enumerate(parts) if not wanted.isdisjoint(part.computed)]
        if not hubs:
            return [(set(), receivers)] if receivers else []
        return [(set(), hubs), (set(hubs), [i for i in receivers if i not in hubs])]

    def _join(self, index: int, stepping: set[int], most: int | None) -> JoinRelation:
        self._pulse(0, 0)
        separation = self.cleave.separations[index]
        relations = [
            self._relation(part, piece, position in stepping)
            for position, (part, piece) in enumerate(
                zip(separation.parts, self._pieces[index], strict=True)
            )
        ]
        is_value = signature_of(self.cleave.process.data).is_value if separation.compared else bool
        return join(relations, separation.compared, is_value, most, self._pulse)

    def _relation(self, part: PlacedPiece, piece: int, stepping: bool) -> JoinRelation:
        labels = self._labels[part.component]
        if stepping or not part.received:
            return JoinRelation(
                part.received + part.offered + part.computed, labels.steps.get(piece, ())
            )
        offer = self.components[part.component].offer_of[piece]
        return JoinRelation(part.offered, labels.offers.get(offer, ()))

    def _decode(self, component: int, space: StateSpace) -> _DecodedLabels:
        labels = _DecodedLabels({}, {}, {}, [])
        signals = self.components[component].signals
        for label in space.lts.label_counts():
            actions = space.labels[label]
            action = next(action for action in actions if action != UNDEFINED)
            signal, arguments = signals[action.label.name], action.arguments
            if signal.kind in ("outside", "broken"):
                after = arguments[len(arguments) - len(signal.witnesses) :]
                labels.escapes[label] = tuple(zip(signal.witnesses, after, strict=False))
            if signal.kind == "broken":
                labels.broken.append(label)
            else:
                entry = JoinEntry(
                    self._values(component, signal, arguments), (label,), len(actions) > 1
                )
                target = labels.offers if signal.kind == "offer" else labels.steps
                target.setdefault(signal.number, []).append(entry)
        return labels

    def _values(
        self, component: int, signal: ComponentAction, arguments: tuple[Term, ...]
    ) -> Values:
        if signal.kind == "offer":
            width = self.components[component].offer_widths[signal.number]
            return arguments or (None,) * width
        piece = self.components[component].pieces[signal.number]
        sent = len(piece.offered) + len(piece.computed)
        if not arguments:
            return (None,) * (len(piece.received) + sent)
        if not piece.received:
            return arguments[:sent]
        row = self._rows[component][signal.number][cast(Number, arguments[0]).value]
        return row[1:] + arguments[1 : 1 + sent]

    def network(self, most: int | None = None) -> tuple[Network, list[Outcome]]:
        """The explored components with their vectors. The rows must be closed."""
        if self._network is None:
            self._network = self._build_network(most)
        return self._network

    def _build_network(self, most: int | None) -> tuple[Network, list[Outcome]]:
        results: dict[Outcome, int] = {(): 0}
        vectors: dict[Vector, None] = {}
        for outcome, parts in self._combinations(most):
            vectors[results.setdefault(outcome, len(results)), parts] = None
        systems = {component: self.spaces[component].lts for component in sorted(self.spaces)}
        return Network(systems, tuple(vectors)), list(results)

    def _combinations(self, most: int | None) -> Iterator[tuple[Outcome, Parts]]:
        for component, labels in self._labels.items():
            for label in labels.broken:
                escape = Escape("broken", None, (component,), labels.escapes[label])
                yield escape, ((component, label),)
        for index in range(len(self.cleave.separations)):
            # Only a range can be widened, so without one nothing is asked for twice.
            if not self.ranges.guesses:
                yield from self._vectors(index, most)
                continue
            if index not in self._joined:
                self._joined[index] = list(self._vectors(index, most))
            yield from self._joined[index]

    def _vectors(self, index: int, most: int | None) -> Iterator[tuple[Outcome, Parts]]:
        separation = self.cleave.separations[index]
        participants = tuple(part.component for part in separation.parts)
        # A doubtful offer has no rows, so it must escape at the stage where it shows.
        for stage, _ in self._stages(index):
            for entry in self._join(index, stage, most).entries:
                if entry.doubtful:
                    parts = tuple(zip(participants, entry.labels, strict=True))
                    yield cast(Escape, self._escape(index, parts, True)), parts
        joined = self._join(index, set(range(len(participants))), most)
        actions = [(a, [joined.slots.index(s) for s in slots]) for a, slots in separation.actions]
        misshapen = self.cleave.process.summands[index].actions == (MISSHAPEN,)
        for values, labels_taken, doubtful in paced(joined.entries, self._pulse):
            parts = tuple(zip(participants, labels_taken, strict=True))
            yield (
                (Escape("misshapen", index, participants) if misshapen else None)
                or self._escape(index, parts, doubtful)
                or ordered(
                    Action(label, cast(Row, tuple([values[column] for column in columns])))
                    for label, columns in actions
                ),
                parts,
            )

    def _escape(self, index: int, parts: Parts, doubtful: bool) -> Escape | None:
        for component, label in parts:
            if (values := self._labels[component].escapes.get(label)) is not None:
                return Escape("outside", index, (component,), values)
        return Escape("undefined", index, tuple(k for k, _ in parts)) if doubtful else None
