"""One search through the states of one process."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import overload

from mcrl2_cleave.data.meter import ExhaustedError
from mcrl2_cleave.data.vocabulary import refusal
from mcrl2_cleave.engines.builtin.compiled import CompiledProcess
from mcrl2_cleave.engines.builtin.search import Search
from mcrl2_cleave.engines.builtin.summand_compiler import SummandCompiler
from mcrl2_cleave.engines.builtin.summands import CompiledSummand
from mcrl2_cleave.engines.interface import Budget, Column, Sample
from mcrl2_cleave.errors import CleaveError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace

_ALL_STATES = 2**32


@contextmanager
def shallow() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise refusal("evaluate sorts or binders that are nested this deeply") from None


class _Spelt(Sequence[Term]):
    """Values that become terms only when they are looked at."""

    def __init__(self, numbers: list[int], spell: Callable[[int], Term]) -> None:
        self._numbers, self._spell = numbers, spell

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> Term: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Term]: ...
    def __getitem__(self, index: int | slice) -> Term | Sequence[Term]:
        if isinstance(index, slice):
            return _Spelt(self._numbers[index], self._spell)
        return self._spell(self._numbers[index])


class Exploration:
    """Can be advanced, looked at and advanced again. Until it is dropped it owns its compiler.

    A `tolerant` one marks a step with an undefined condition by `UNDEFINED`. A `lenient` one notes
    its first `trouble` and goes on without the steps in question, as a sample may.
    """

    def __init__(
        self,
        compiler: SummandCompiler,
        process: LinearProcess,
        *,
        tolerant: bool,
        lenient: bool,
        threads: int,
    ) -> None:
        self.process = process
        self.trouble: CleaveError | None = None
        self.troubled_state: int | None = None
        self._lenient = lenient
        self._compiled = compiled = CompiledProcess(compiler, process)
        self._meter = compiler.evaluator.meter
        self._budget_factor = 1
        index = compiled.index(process)
        self._indices = [(process, index)]
        self._search = Search(self._meter, compiled.initial(), index, self, tolerant, threads)

    @property
    def states(self) -> int:
        """How many have been found. They are numbered in that order, and 0 is initial."""
        return self._search.found

    @property
    def expanded(self) -> int:
        return self._search.expanded

    @property
    def transitions(self) -> int:
        return self._search.transitions

    @property
    def complete(self) -> bool:
        return self.expanded == self.states

    @property
    def labels(self) -> tuple[MultiAction, ...]:
        """Tau, and then those met so far."""
        return tuple(self._compiled.labels)

    @property
    def values(self) -> int:
        """How many values all parameters together have been seen to take."""
        return sum(len(register.values) for register in self._compiled.registers)

    @property
    def deadlock(self) -> int | None:
        return None if self.trouble else self._search.deadlock

    @property
    def witnesses(self) -> list[int]:
        """For each summand that has fired, a state in which it did."""
        return self._search.witnesses

    def advance(self, budget: Budget, pulse: Pulse, *, diversify: bool = False) -> bool:
        """Go on until there are more than `budget.states` in all, or this much effort is spent.

        A diverse order shows more values early; breadth first is faster. Says if it is complete.
        """
        before, meter, factor = self.expanded, self._meter, self._budget_factor
        meter.start(
            budget.work and budget.work * factor,
            budget.seconds and budget.seconds * factor,
            pulse,
        )
        try:
            with suppress(ExhaustedError), shallow():
                most = _ALL_STATES if budget.states is None else budget.states
                (self._search.diversify if diversify else self._search.sweep)(most)
        finally:
            meter.start(None, None, None)
        # A state that takes more than one budget starts again, so the next must be larger.
        self._budget_factor = 1 if self.expanded > before else 2 * factor
        return self.complete

    def switch(self, process: LinearProcess) -> None:
        """Go on with other summands that mean the same. Switching back again is free."""
        index = next((index for known, index in self._indices if known is process), None)
        if index is None:
            with shallow():
                index = self._compiled.index(process)
            self._indices.append((process, index))
        self._search.switch(index)
        self._compiled.current = process

    def finish(self, states: int | None) -> StateSpace:
        """The whole state space, under the budget that the meter was started with."""
        self._search.sweep(_ALL_STATES if states is None else states)
        if states is not None and self.states > states:
            raise ExhaustedError(f"the state space has more than {states} states")
        return self.space()

    def space(self) -> StateSpace:
        """The state space of a complete exploration."""
        if self.trouble is not None:
            raise self.trouble
        return StateSpace(self._search.take(), self.labels)

    def explored(self) -> StateSpace:
        """A copy of the part explored so far, with all the states that have been found.

        One that is not expanded yet has a single step: a loop with the label number `len(labels)`.
        """
        labels = self.labels
        return StateSpace(self._search.explored(len(labels)), labels)

    def close(self) -> None:
        """Free the states at once: the search refers back to this, so dropping it is not enough."""
        del self._search

    def sample(self) -> Sample:
        """The states found so far."""
        whole = self.space() if self.complete and not self.trouble else None
        return Sample(self.states, partial(self._column, self.states), whole)

    def _column(self, states: int, position: int, stride: int = 1) -> Column:
        numbers, column = self._search.column(position, states, stride)
        spell = partial(self._compiled.term, self.process.parameters[position])
        return _Spelt(numbers, spell), column

    def row(self, state: int) -> tuple[int, ...]:
        """For each parameter, a number that stands for its value."""
        return tuple(self._search.numbers_of(state))

    def valuation(self, state: int) -> tuple[Term, ...]:
        return tuple(map(self._compiled.term, self.process.parameters, self.row(state)))

    def successors(self, state: int) -> list[tuple[int, int]]:
        """As `steps`, expanding the state ahead of its turn if need be."""
        with shallow():
            self._search.visit(state)
        return self._search.steps_of(state) or []

    def steps(self, state: int) -> list[tuple[int, int]] | None:
        """The label number and the target of each step; None if the state is not yet expanded."""
        return self._search.steps_of(state)

    def path_to(self, state: int) -> list[tuple[int, int]]:
        """The steps of a shortest path among those found so far, as `steps` gives them."""
        path = self._search.path(state, False)
        assert path is not None, "every state is found by a step"
        return path

    def path_to_label(self, label: MultiAction) -> list[tuple[int, int]] | None:
        """As `path_to`, ending in a step with this label; None if none has been found."""
        number = self._compiled.labels.get(label)
        return None if number is None else self._search.path(number, True)

    def program(self, position: int, indexed: bool) -> CompiledSummand:
        return self._compiled.program(position, indexed)

    def label(self, number: int, undefined: bool) -> int:
        try:
            return self._compiled.label(number, undefined)
        except UnsupportedError as error:
            self._note(error, None)
            return 0

    def undefined(self, position: int, state: int, unsure: bool) -> None:
        if self.trouble is None:
            self._note(self._compiled.complaint(position, self.valuation(state), unsure), state)

    def _note(self, error: CleaveError, state: int | None) -> None:
        if not self._lenient:
            raise error
        if self.trouble is None:
            self.trouble, self.troubled_state = error, state
