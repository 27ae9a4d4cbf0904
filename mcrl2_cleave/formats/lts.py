"""Binary .lts files."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.lts_body import BodyReader, BodyWriter
from mcrl2_cleave.formats.term_decoder import LTS_MARKER, NO_TIME, DecodedMultiAction, TermDecoder
from mcrl2_cleave.formats.term_encoder import TermEncoder
from mcrl2_cleave.lps.specification import ActionLabel, DataSpecification, MultiAction, ordered
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
from mcrl2_cleave.lts.space import StateSpace


class StateLabels(NamedTuple):
    """Parameter p has `values[p][columns[p][s]]` in state s (in the first that s merges)."""

    values: tuple[tuple[Term, ...], ...]
    columns: tuple[Sequence[int], ...]


class LtsFile(NamedTuple):
    space: StateSpace
    data: DataSpecification
    parameters: tuple[Variable, ...]
    action_labels: tuple[ActionLabel, ...]
    state_labels: StateLabels | None = None


def read_lts(
    stream: IO[bytes], source: str, *, state_labels: bool = False, pulse: Pulse = no_pulse
) -> LtsFile:
    """The contents, with the initial state as state 0 and `a|b` and `b|a` as one label."""
    decoder = TermDecoder(stream, source, LTS_MARKER)
    data = decoder.data_specification()
    parameters = decoder.listed(Variable)
    action_labels = decoder.listed(ActionLabel)
    numbers: dict[MultiAction, int] = {(): 0}

    def number_label(step: DecodedMultiAction) -> int:
        return numbers.setdefault(ordered(step.actions), len(numbers))

    body = BodyReader(decoder.reader, number_label, pulse)
    space = StateSpace(body.read(state_labels), tuple(numbers))
    if not state_labels:
        return LtsFile(space, data, parameters, action_labels)
    found = body.state_labels(len(parameters), space.lts.states)
    if found is None:
        raise InputError(f"{source} lacks state labels; run lps2lts without --no-info or --threads")
    if not all(isinstance(value, Term) for values, _ in found for value in values):
        raise decoder.reader.corrupt("a state holds something other than data")
    labels = StateLabels(
        tuple(values for values, _ in found), tuple(array("I", column) for _, column in found)
    )
    return LtsFile(space, data, parameters, action_labels, labels)


def declared_actions(stream: IO[bytes], source: str) -> tuple[ActionLabel, ...]:
    """Reads no further than the declarations."""
    decoder = TermDecoder(stream, source, LTS_MARKER)
    decoder.data_specification()
    decoder.listed(Variable)
    return decoder.listed(ActionLabel)


class LtsWriter(BodyWriter):
    """Streams an .lts file: `add` transitions, then `finish`."""

    def __init__(
        self,
        stream: IO[bytes],
        data: DataSpecification,
        action_labels: Sequence[ActionLabel],
        labels: Sequence[MultiAction],
        parameters: Sequence[Variable] = (),
    ) -> None:
        self._encoder = encoder = TermEncoder(stream, LTS_MARKER)
        writer = encoder.writer
        encoder.put_data_specification(data)
        writer.put(encoder.terms(parameters))
        writer.put(encoder.action_labels(action_labels))
        no_time = encoder.term(NO_TIME)

        def encode_label(label: int) -> int:
            return writer.term("TimedMultAct", encoder.actions(labels[label]), no_time)

        super().__init__(writer, len(labels), encode_label)

    def label_states(self, states: Iterable[Sequence[Term]]) -> None:
        """Before `finish`, give every state the values of the parameters."""
        writer = self._encoder.writer

        def tree(leaves: list[int]) -> int:
            half = (len(leaves) + 1) // 2
            if len(leaves) == 1:
                return leaves[0]
            return writer.term("@node@", tree(leaves[:half]), tree(leaves[half:]))

        for values in states:
            leaves = list(map(self._encoder.term, values))
            if len(leaves) > 1:
                root = tree(leaves)
            else:
                root = writer.term("@single_node@" if leaves else "@empty@", *leaves)
            writer.put(writer.list_of([root]))


def write_lts(
    stream: IO[bytes],
    space: StateSpace,
    data: DataSpecification,
    action_labels: Sequence[ActionLabel],
    pulse: Pulse = no_pulse,
) -> None:
    writer = LtsWriter(stream, data, action_labels, space.labels)
    writer.add_all(space.lts, pulse)
    writer.finish(space.lts.states)
