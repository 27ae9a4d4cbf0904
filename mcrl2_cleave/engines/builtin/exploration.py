"""One search through the states of one process."""

from __future__ import annotations

from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.vocabulary import refusal
from mcrl2_cleave.engines.builtin.cells import Register
from mcrl2_cleave.engines.builtin.planner import Planner, bound_in
from mcrl2_cleave.engines.builtin.search import Program, Search
from mcrl2_cleave.engines.builtin.states import Index, States
from mcrl2_cleave.engines.interface import Sample
from mcrl2_cleave.errors import InputError, UndefinedConditionError
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lts.space import StateSpace

_MOST_VALUES_SHOWN = 12


class Exploration:
    """Sets the search up, and answers it when it needs a summand, a label or a message."""

    def __init__(self, planner: Planner, process: LinearProcess, states: int | None) -> None:
        self._planner = planner
        self._evaluator = planner.evaluator
        self._process = process
        self._parameters = frozenset(process.parameters)
        self._registers = tuple(map(planner.register, process.parameters))
        self._labels: dict[MultiAction, int] = {(): 0}
        self._index = self._make_index()
        self._limit = states
        self._initial = [self._evaluator.value(term) for term in process.initial]

    def _make_index(self) -> Index:
        tests: dict[Register, list[tuple[int, int, bool]]] = {r: [] for r in self._registers}
        summands = self._process.summands
        for position, summand in enumerate(summands):
            for register, number, equal in self._planner.outline(summand).tests:
                if register not in tests:
                    self._require_declared(position)
                tests[register].append((position, number, equal))
        self._evaluator.meter.charge(10_000 + 1500 * len(summands) + 500 * len(tests))
        return Index(len(summands), {register: rows for register, rows in tests.items() if rows})

    def _search(self) -> Search:
        states = States(self._registers, self._initial, self._limit)
        return Search(self._evaluator.meter, states, self._index, self)

    def explore(self, tolerant: bool) -> StateSpace:
        lts = self._search().explore(tolerant)
        return StateSpace(lts, tuple(self._labels))

    def sample(self) -> Sample:
        states, numbers, columns, lts = self._search().sample()
        values = tuple(map(self._terms, self._process.parameters, numbers))
        whole = None if lts is None else StateSpace(lts, tuple(self._labels))
        return Sample(states, values, columns, whole)

    def _terms(self, parameter: Variable, numbers: list[int]) -> tuple[Term, ...]:
        sort = self._evaluator.signature.normalise(parameter.sort)
        values, spell = self._planner.register(parameter).values, self._evaluator.speller.term
        return tuple([spell(values[number], sort) for number in numbers])

    def _require_declared(self, position: int) -> None:
        summand = self._process.summands[position]
        if strangers := (summand.reads() | summand.writes()) - self._parameters:
            name = min(variable.name for variable in strangers)
            raise InputError(f"summand {position + 1} uses {name}, which is not declared")

    def program(self, position: int, indexed: bool) -> Program:
        self._require_declared(position)
        return self._planner.program(self._process.summands[position], indexed)

    def label(self, number: int, undefined: bool) -> int:
        actions, bound = self._planner.labels.spell(number, undefined)
        if bound and (clashes := bound & self._variables()):
            name = min(variable.name for variable in clashes)
            raise refusal(f"tell how mCRL2 renames {name} in a function that an action shows")
        return self._labels.setdefault(actions, len(self._labels))

    def _variables(self) -> frozenset[Variable]:
        return self._parameters.union(*map(bound_in, self._process.summands))

    def complaint(self, position: int, unsure: bool) -> Exception:
        summand = self._process.summands[position]
        bound = bound_in(summand)
        values = [
            self._show(parameter)
            for parameter in self._process.parameters
            if parameter in summand.condition.free and parameter not in bound
        ]
        if len(values) > _MOST_VALUES_SHOWN:
            values[_MOST_VALUES_SHOWN:] = ["..."]
        condition = f"the condition {quote(summand.condition)} of summand {position + 1}"
        where = f" when {', '.join(values)}" if values else ""
        if unsure:
            return refusal(f"decide {condition}{where}")
        return UndefinedConditionError(
            f"{condition} is neither true nor false{where}; "
            "guard the undefined term, or give equations for it"
        )

    def _show(self, parameter: Variable) -> str:
        register = self._planner.register(parameter)
        (term,) = self._terms(parameter, [register.current])
        return f"{parameter.name} = {quote(term)}"
