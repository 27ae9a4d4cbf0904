"""A process as a search runs it: registers, compiled summands, and numbers for its labels."""

from __future__ import annotations

from collections.abc import Sequence

from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.vocabulary import Value, refusal
from mcrl2_cleave.engines.builtin.caches import Register
from mcrl2_cleave.engines.builtin.summand_compiler import SummandCompiler, bound_in
from mcrl2_cleave.engines.builtin.summands import CompiledSummand, SummandIndex
from mcrl2_cleave.errors import CleaveError, InputError, UndefinedConditionError
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lps.terms import Term, Variable

_MOST_VALUES_SHOWN = 12


class CompiledProcess:
    def __init__(self, compiler: SummandCompiler, process: LinearProcess) -> None:
        self.process = process
        self.current = process
        """The process whose summands run now: any with the same states and steps."""
        self.registers = tuple(map(compiler.register, process.parameters))
        self.labels: dict[MultiAction, int] = {(): 0}
        self._compiler, self._evaluator = compiler, compiler.evaluator
        self._parameters = frozenset(process.parameters)

    def initial(self) -> list[tuple[Register, Value]]:
        values = map(self._evaluator.value, self.process.initial)
        return list(zip(self.registers, values, strict=True))

    def index(self, process: LinearProcess) -> SummandIndex:
        tests: dict[Register, list[tuple[int, int, bool]]] = {r: [] for r in self.registers}
        conditions: dict[Register, list[int]] = {}
        summands = process.summands
        for position, summand in enumerate(summands):
            outline = self._compiler.outline(summand)
            for register in outline.conditions:
                conditions.setdefault(register, []).append(position)
            for register, number, equal in outline.tests:
                if register not in tests:
                    self._require_declared(process, position)
                tests[register].append((position, number, equal))
        self._evaluator.meter.charge(10_000 + 1500 * len(summands) + 500 * len(tests))
        return SummandIndex(
            len(summands),
            {register: rows for register, rows in tests.items() if rows},
            {register: rows for register, rows in conditions.items() if register in tests},
        )

    def term(self, parameter: Variable, number: int) -> Term:
        sort = self._evaluator.signature.normalise(parameter.sort)
        return self._evaluator.speller.term(self._compiler.register(parameter).values[number], sort)

    def _require_declared(self, process: LinearProcess, position: int) -> None:
        summand = process.summands[position]
        if undeclared := (summand.reads() | summand.writes()) - self._parameters:
            name = min(variable.name for variable in undeclared)
            raise InputError(f"summand {position + 1} uses {name}, which is not declared")

    def program(self, position: int, indexed: bool) -> CompiledSummand:
        self._require_declared(self.current, position)
        return self._compiler.program(self.current.summands[position], indexed)

    def label(self, number: int, undefined: bool) -> int:
        actions, bound = self._compiler.labels.spell(number, undefined)
        if bound and (clashes := bound & self._variables()):
            name = min(variable.name for variable in clashes)
            raise refusal(f"tell how mCRL2 renames {name} in a function that an action shows")
        return self.labels.setdefault(actions, len(self.labels))

    def _variables(self) -> frozenset[Variable]:
        return self._parameters.union(*map(bound_in, self.process.summands))

    def complaint(self, position: int, state: Sequence[Term], unsure: bool) -> CleaveError:
        """The error for a summand whose condition is neither true nor false in this state."""
        summand = self.current.summands[position]
        bound = bound_in(summand)
        values = [
            f"{parameter.name} = {quote(value)}"
            for parameter, value in zip(self.process.parameters, state, strict=True)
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
