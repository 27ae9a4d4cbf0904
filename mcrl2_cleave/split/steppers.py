"""The state space of a process, or the steps of given states, by either engine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from time import monotonic
from typing import NamedTuple, Protocol

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import UNDEFINED, Budget
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.probe import Step, Valuation, steps_at
from mcrl2_cleave.errors import UndefinedConditionError
from mcrl2_cleave.lps.operators import conjunction, conjuncts, equality
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess, Summand, Table
from mcrl2_cleave.lps.terms import Number, Term, Variable
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace

_DEPTH = Variable("@depth", NAT)
_JUMP = ActionLabel("@jump", (NAT,))
_SLICE = Budget(work=20_000)


class Stepper(Protocol):
    @property
    def name(self) -> str: ...

    def explore(self, process: LinearProcess, seconds: float, pulse: Pulse) -> StateSpace:
        """As `Engine.explore`."""

    def steps(
        self, process: LinearProcess, states: Sequence[Valuation], seconds: float, pulse: Pulse
    ) -> Iterator[set[Step] | None]:
        """Of each state in turn while the time lasts; None if a condition is undefined there."""


class ToolsetStepper(NamedTuple):
    tools: ToolsetEngine

    @property
    def name(self) -> str:
        return self.tools.name

    def explore(self, process: LinearProcess, seconds: float, pulse: Pulse) -> StateSpace:
        return self.tools.explore(process, Budget(seconds=seconds), pulse)

    def steps(
        self, process: LinearProcess, states: Sequence[Valuation], seconds: float, pulse: Pulse
    ) -> Iterator[set[Step] | None]:
        # lps2lts does not say in which state it stopped, so none is confirmed then.
        with suppress(UndefinedConditionError):
            yield from steps_at(self.tools, process, states, seconds, pulse)


class BuiltinStepper:
    """Works out no more steps than are asked for."""

    name = "builtin"

    def explore(self, process: LinearProcess, seconds: float, pulse: Pulse) -> StateSpace:
        return BuiltinEngine().explore(process, Budget(work=round(seconds * 1e6)), pulse)

    def steps(
        self, process: LinearProcess, states: Sequence[Valuation], seconds: float, pulse: Pulse
    ) -> Iterator[set[Step] | None]:
        deadline = monotonic() + seconds
        exploration = BuiltinEngine(tolerant=True).begin(_jumping(process, states), pulse)

        def steps_of(state: int) -> list[tuple[int, int]] | None:
            while (steps := exploration.steps(state)) is None and monotonic() < deadline:
                exploration.advance(_SLICE, pulse)
            if exploration.trouble is not None:
                raise exploration.trouble
            return steps

        with closing(exploration):
            jumps, labels = steps_of(0) or [], exploration.labels
            targets = {labels[label][0].arguments[0]: target for label, target in jumps}
            valuations = _Valuations(exploration)
            for number in range(len(targets)):
                if (steps := steps_of(targets[Number(number, NAT)])) is None:
                    return
                if any(label >= len(labels) for label, _ in steps):
                    labels = exploration.labels
                found = {(labels[label], valuations.of(target)) for label, target in steps}
                yield None if any(UNDEFINED in label for label, _ in found) else found


def _jumping(process: LinearProcess, states: Sequence[Valuation]) -> LinearProcess:
    """A process that goes to any of these states, takes one of its own steps, and stops."""
    start, there, end = (Number(depth, NAT) for depth in range(3))
    number = Variable("@number", NAT)
    values = [Variable(f"@value{i}", p.sort) for i, p in enumerate(process.parameters)]
    jump = Summand(
        (),
        equality(_DEPTH, start),
        (Action(_JUMP, (number,)),),
        (*zip(process.parameters, values, strict=True), (_DEPTH, there)),
        Table((number, *values), tuple((Number(i, NAT), *state) for i, state in enumerate(states))),
    )
    summands = [
        summand._replace(
            condition=conjunction([equality(_DEPTH, there), *conjuncts(summand.condition)]),
            updates=(*summand.updates, (_DEPTH, end)),
        )
        for summand in process.summands
    ]
    return process._replace(
        parameters=(*process.parameters, _DEPTH),
        summands=(jump, *summands),
        initial=(*process.initial, start),
    )


class _Valuations:
    """Without the depth. Spelling a value is slow, and most states hold no new one."""

    def __init__(self, exploration: Exploration) -> None:
        self._exploration = exploration
        self._terms: list[dict[int, Term]] = [{} for _ in exploration.process.parameters[:-1]]

    def of(self, state: int) -> Valuation:
        row = self._exploration.row(state)
        try:
            return tuple(map(dict.__getitem__, self._terms, row))
        except KeyError:
            valuation = self._exploration.valuation(state)[:-1]
            for terms, number, term in zip(self._terms, row, valuation, strict=False):
                terms[number] = term
            return valuation
