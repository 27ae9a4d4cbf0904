"""An engine that keeps its results in a `Store`, so that a killed run resumes."""

from __future__ import annotations

import logging
from collections.abc import Collection, Sequence
from contextlib import suppress
from io import BytesIO
from typing import IO

from mcrl2_cleave.engines.corrections import corrections_for
from mcrl2_cleave.engines.interface import Budget, Engine
from mcrl2_cleave.engines.store import RESULTS_REVISION, Part, Store, key_of
from mcrl2_cleave.errors import BudgetExceededError, InputError
from mcrl2_cleave.formats.lps import write_lps
from mcrl2_cleave.formats.term_decoder import LTS_MARKER, TermDecoder
from mcrl2_cleave.formats.term_encoder import TermEncoder
from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

_log = logging.getLogger(__name__)

_LENGTH_BYTES = 8


class StoredEngine:
    """Keeps explorations and quotients. `fingerprint` must cover the settings of `engine`.

    Comparisons are the check on all else, so they are not kept.
    """

    def __init__(self, engine: Engine, store: Store, fingerprint: str) -> None:
        self.engine = engine
        self.store = store
        self.fingerprint = fingerprint

    @property
    def name(self) -> str:
        return self.engine.name

    def _key(self, *inputs: Part) -> str:
        return key_of(RESULTS_REVISION, self.name, self.fingerprint, *inputs)

    def exploration_key(self, process: LinearProcess) -> str:
        return self._key("explore", *_spell_process(process), *corrections_for(process))

    def recall(self, process: LinearProcess) -> StateSpace | None:
        key = self.exploration_key(process)
        if (space := self.store.read(key, _read_space)) is not None:
            _log.debug("reusing the exploration %s", key)
        return space

    def keep(self, process: LinearProcess, space: StateSpace) -> None:
        labels = _write_labels(space.labels)
        # Labels are matched by identity, so one that reads back respelt would lose steps.
        if _read_labels(labels) == space.labels:
            length = len(labels).to_bytes(_LENGTH_BYTES)
            self.store.put(self.exploration_key(process), length, labels, space.lts)

    def explore(self, process: LinearProcess, budget: Budget, pulse: Pulse) -> StateSpace:
        space = self.recall(process)
        if space is None:
            self.keep(process, space := self.engine.explore(process, budget, pulse))
        elif budget.states is not None and space.lts.states > budget.states:
            raise BudgetExceededError(f"there are more than {budget.states:,} states")
        return space

    def minimise(
        self, lts: Lts, equivalence: Equivalence, pulse: Pulse, *, strong: Collection[int] = ()
    ) -> Lts:
        sharp = [repr(sorted(strong))] if strong else []
        key = self._key("minimise", equivalence, lts, *sharp)
        quotient = self.store.read(key, Lts.read)
        if quotient is None:
            quotient = self.engine.minimise(lts, equivalence, pulse, strong=strong)
            self.store.put(key, quotient)
        else:
            _log.debug("reusing the quotient %s", key)
        return quotient

    def compare(self, left: Lts, right: Lts, equivalence: Equivalence, pulse: Pulse) -> bool:
        return self.engine.compare(left, right, equivalence, pulse)


def _spell_process(process: LinearProcess) -> tuple[bytes, bytes]:
    """The process without its tables, and the tables."""
    stream = BytesIO()
    encoder = TermEncoder(stream, "tables")
    for summand in process.summands:
        rows = (summand.table.variables, *summand.table.rows) if summand.table else ()
        encoder.put_counted([encoder.terms(row) for row in rows])
    encoder.writer.finish()
    summands = tuple(summand._replace(table=None) for summand in process.summands)
    return write_lps(process._replace(summands=summands)), stream.getvalue()


def _write_labels(labels: Sequence[MultiAction]) -> bytes:
    # Names and arguments go apart: beside UNDEFINED an action may lack its arguments.
    stream = BytesIO()
    encoder = TermEncoder(stream, LTS_MARKER)
    encoder.writer.put_integer(len(labels))
    for label in labels:
        encoder.writer.put(encoder.action_labels(action.label for action in label))
        for action in label:
            encoder.writer.put(encoder.terms(action.arguments))
    encoder.writer.finish()
    return stream.getvalue()


def _read_labels(data: bytes) -> tuple[MultiAction, ...] | None:
    with suppress(InputError):
        decoder = TermDecoder(BytesIO(data), "an entry", LTS_MARKER)
        return tuple(
            tuple(Action(name, decoder.listed(Term)) for name in decoder.listed(ActionLabel))
            for _ in range(decoder.reader.integer())
        )
    return None


def _read_space(entry: IO[bytes]) -> StateSpace | None:
    labels = _read_labels(entry.read(int.from_bytes(entry.read(_LENGTH_BYTES))))
    return None if labels is None else StateSpace(Lts.read(entry), labels)
