"""One shard of the exploration of a process, and how the shards agree on values and labels."""

from __future__ import annotations

import pickle
from itertools import islice

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.engines.builtin.caches import Register
from mcrl2_cleave.engines.builtin.compiled import CompiledProcess
from mcrl2_cleave.engines.builtin.exploration import shallow
from mcrl2_cleave.engines.builtin.sharding import ProcessSearch
from mcrl2_cleave.engines.builtin.summand_compiler import SummandCompiler
from mcrl2_cleave.engines.builtin.summands import CompiledSummand
from mcrl2_cleave.engines.pickling import dumps
from mcrl2_cleave.errors import CleaveError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.shards.peers import Peers
from mcrl2_cleave.lts.shards.shard import Messenger


class UnshareableError(CleaveError):
    """Some value does not come back the same from its term, so it cannot travel between shards."""


class TroubledStateError(CleaveError):
    """Carries the error for a state with an undefined condition, and that state."""

    def __init__(self, trouble: CleaveError, state: tuple[Term, ...]) -> None:
        super().__init__(trouble, state)
        self.trouble, self.state = trouble, state


class ProcessShard:
    """Values travel as terms, once each. All shards number them in the order of their arrival."""

    def __init__(
        self, messenger: Messenger, peers: Peers, process: LinearProcess, summands: LinearProcess
    ) -> None:
        self.labels: dict[MultiAction, int] = {(): 0}
        """With their agreed numbers."""
        self._messenger, self._peers = messenger, peers
        meter = Meter()
        meter.start(None, None, peers.pulse)
        with shallow():
            self._evaluator = Evaluator(process.data, meter)
            self._compiled = compiled = CompiledProcess(SummandCompiler(self._evaluator), process)
            compiled.current = summands
            index, initial = compiled.index(summands), compiled.initial()
        self._agreed = tuple(Register(slot) for slot in range(len(initial)))
        self._equated: list[set[int]] = [set() for _ in initial]
        """For each parameter, the own numbers that have an agreed one."""
        self._values_told = [0] * len(initial)
        self._labels_told = 0
        self.search = ProcessSearch(messenger, meter, initial, self._agreed, index, self)
        for position, (register, value) in enumerate(initial):
            self._adopt(position, self._term(position, register.number(value)))

    def expand(self) -> None:
        with shallow():
            self.search.expand()
            self._agree()
        self.search.send()

    def valuation(self, state: int) -> tuple[Term, ...]:
        pairs = zip(self._agreed, self.search.numbers_of(state), strict=True)
        return tuple([terms.values[number] for terms, number in pairs])

    def _agree(self) -> None:
        values = self._new_values()
        labels = list(islice(self._compiled.labels, self._labels_told, None))
        if not self._messenger.total(len(values) + len(labels)):
            return
        for message in self._peers.exchange([dumps((values, labels))] * self._peers.size):
            their_values, their_labels = pickle.loads(message)
            for position, term in their_values:
                self._adopt(position, term)
            for label in their_labels:
                self.labels.setdefault(label, len(self.labels))
        for label in labels:
            self.search.equate_label(self._compiled.labels[label], self.labels[label])
        self._labels_told += len(labels)

    def _new_values(self) -> list[tuple[int, Term]]:
        values = []
        for position, register in enumerate(self._compiled.registers):
            for number in range(self._values_told[position], len(register.values)):
                if number not in self._equated[position]:
                    term = self._term(position, number)
                    if self._number(position, term) != number:
                        raise UnshareableError("two values have the same term")
                    values.append((position, term))
            self._values_told[position] = len(register.values)
        return values

    def _adopt(self, position: int, term: Term) -> None:
        """With the test in `_new_values`, this one makes terms and values match one to one."""
        number = self._number(position, term)
        if self._term(position, number) is not term:
            raise UnshareableError("two terms have the same value")
        self._equated[position].add(number)
        self.search.equate_value(position, number, self._agreed[position].number(term))

    def _term(self, position: int, number: int) -> Term:
        return self._compiled.term(self._compiled.process.parameters[position], number)

    def _number(self, position: int, term: Term) -> int:
        try:
            return self._compiled.registers[position].number(self._evaluator.value(term))
        except UnsupportedError as error:
            raise UnshareableError(str(error)) from None

    def program(self, position: int, indexed: bool) -> CompiledSummand:
        return self._compiled.program(position, indexed)

    def label(self, number: int, undefined: bool) -> int:
        return self._compiled.label(number, undefined)

    def undefined(self, position: int, state: int, unsure: bool) -> None:
        valuation = self.valuation(state)
        raise TroubledStateError(self._compiled.complaint(position, valuation, unsure), valuation)
