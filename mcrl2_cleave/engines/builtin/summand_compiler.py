"""Dividing summands into cells and levels, each of which reads as little as it can."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from mcrl2_cleave.data import sums
from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.values import flags_of
from mcrl2_cleave.data.vocabulary import Value
from mcrl2_cleave.engines.builtin.caches import Register
from mcrl2_cleave.engines.builtin.cells import Cell
from mcrl2_cleave.engines.builtin.labels import LabelNumbering
from mcrl2_cleave.engines.builtin.levels import Level
from mcrl2_cleave.engines.builtin.summands import CompiledSummand
from mcrl2_cleave.lps.operators import (
    conjunction,
    conjuncts,
    disjuncts,
    operands,
    operator_of,
)
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import Summand, Table
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import free_in, in_order

# A term that reads more variables than this is taken apart, if its outermost operator allows.
_MOST_READS = 3
_DEEPEST = 24

Bound = frozenset[Variable]
"""The sum variables and table variables in scope, which shadow parameters."""


class ConstantTest(NamedTuple):
    """A conjunct that compares a parameter with a constant, so that an index can decide it."""

    register: Register
    number: int
    equal: bool


class SummandOutline(NamedTuple):
    """What is worked out for every summand; the rest waits until it passes its tests."""

    tests: tuple[ConstantTest, ...]
    tested: list[Term]
    others: list[Term]
    conditions: tuple[Register, ...]
    """The parameters on which one of the others depends alone."""


class _TableLevel:
    """A table's level, with the rows that it has been given."""

    def __init__(self, level: Level) -> None:
        self.level = level
        self.rows: list[tuple[Term, ...]] = []


class SummandCompiler:
    """Shares its cells between all summands and processes, whatever their other parameters."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.labels = LabelNumbering(evaluator)
        self._meter = evaluator.meter
        self._registers: dict[tuple[Variable, bool], Register] = {}
        self._tests: dict[Term, ConstantTest | None] = {}
        self._outlines: dict[tuple[Term, Bound], SummandOutline] = {}
        self._cells: dict[Hashable, Cell] = {}
        self._levels: dict[Hashable, Level] = {}
        self._tables: dict[Hashable, list[_TableLevel]] = {}
        self._programs: dict[Hashable, CompiledSummand] = {}

    def register(self, variable: Variable, bound: bool = False) -> Register:
        if (variable, bound) not in self._registers:
            self._registers[variable, bound] = Register(len(self._registers))
        return self._registers[variable, bound]

    def _reads(self, variables: Iterable[Variable], bound: Bound) -> tuple[Register, ...]:
        return tuple([self.register(variable, variable in bound) for variable in variables])

    def outline(self, summand: Summand) -> SummandOutline:
        key = condition, bound = summand.condition, bound_in(summand)
        if key not in self._outlines:
            tests: dict[Register, ConstantTest] = {}
            tested: list[Term] = []
            others: list[Term] = []
            for term in conjuncts(condition):
                test = self._test(term) if bound.isdisjoint(term.free) else None
                if test and test.register not in tests:
                    tests[test.register] = test
                    tested.append(term)
                else:
                    others.append(term)
            alone = [v for term in others if len(term.free) == 1 for v in term.free - bound]
            conditions = tuple(map(self.register, dict.fromkeys(alone)))
            self._outlines[key] = SummandOutline(tuple(tests.values()), tested, others, conditions)
            self._meter.charge(3000 + 1500 * (len(tested) + len(others)))
        return self._outlines[key]

    def _test(self, term: Term) -> ConstantTest | None:
        if term not in self._tests:
            self._tests[term] = self._new_test(term) if len(term.free) == 1 else None
        return self._tests[term]

    def _new_test(self, term: Term) -> ConstantTest | None:
        (parameter,) = term.free
        register, equal = self.register(parameter), True
        while negated := operands(term, "!"):
            term, equal = negated[0], not equal
        if term is parameter:
            return (
                ConstantTest(register, register.number(True), equal) if term.sort is BOOL else None
            )
        sides = operands(term, "==") or operands(term, "!=")
        if parameter not in sides:
            return None
        value = self.evaluator.literal(sides[sides[0] is parameter])
        if value is None or flags_of(value):
            return None
        return ConstantTest(register, register.number(value), equal is (operator_of(term) == "=="))

    def program(self, summand: Summand, indexed: bool) -> CompiledSummand:
        """`indexed` says that the summand's tests are known to hold."""
        key = summand, indexed
        if summand.table is None and key in self._programs:
            return self._programs[key]
        bound, outline = bound_in(summand), self.outline(summand)
        pending = outline.others if indexed else [*outline.tested, *outline.others]
        self._meter.charge(10_000 + 1000 * (len(pending) + len(summand.updates)))
        guard, levels = self._choices(summand, pending, bound)
        updates = [
            (target := self.register(parameter), self._cell(value, bound, target))
            for parameter, value in summand.updates
            if value is not parameter or parameter in bound
        ]
        rows = len(summand.table.rows) if summand.table else None
        bare = self.labels.bare(summand.actions)
        label = self._label(summand, bound)
        program = CompiledSummand(guard, levels, rows, label, bare, updates, len(self._registers))
        if summand.table is None:
            self._programs[key] = program
        return program

    def _guard(self, terms: Sequence[Term], bound: Bound, depth: int = 0) -> Cell:
        parts = tuple([self._cell(term, bound, None, depth) for term in terms])
        return Cell.all_of(parts) if parts else Cell.fixed(True, None)

    def _cell(self, term: Term, bound: Bound, target: Register | None, depth: int = 0) -> Cell:
        key = term, target, bound & term.free
        if key not in self._cells:
            if (value := self.evaluator.literal(term)) is not None:
                cell: Cell | None = Cell.fixed(value, target)
            elif len(term.free) > _MOST_READS and depth < _DEEPEST:
                cell = self._divided(term, bound, target, depth + 1)
            else:
                cell = None
            self._meter.charge(3000)
            self._cells[key] = cell or self._whole(term, bound, target)
        return self._cells[key]

    def _whole(self, term: Term, bound: Bound, target: Register | None) -> Cell:
        variables = in_order(term.free)
        recipe = partial(self.evaluator.compiler.compile, term, variables, True)
        return Cell.computed(self._reads(variables, bound), recipe, target)

    def _divided(
        self, term: Term, bound: Bound, target: Register | None, depth: int
    ) -> Cell | None:
        name = self.evaluator.standard_name(term)
        if name == "if":
            condition, *cases = operands(term, name)
            test = self._cell(condition, bound, None, depth)
            then, otherwise = [self._cell(case, bound, target, depth) for case in cases]
            return Cell.branch(test, then, otherwise, self._whole(term, bound, target))
        if name not in ("&&", "||", "=>", "!") or term.sort is not BOOL:
            return None
        if target is not None:
            test = self._cell(term, bound, None, depth)
            then, otherwise = Cell.fixed(True, target), Cell.fixed(False, target)
            return Cell.branch(test, then, otherwise, self._whole(term, bound, target))
        if name == "&&":
            return self._guard(conjuncts(term), bound, depth)
        terms = disjuncts(term) if name == "||" else operands(term, name)
        parts = [self._cell(part, bound, None, depth) for part in terms]
        if name != "||":
            parts[0] = Cell.negation(parts[0])
        return parts[0] if name == "!" else Cell.any_of(tuple(parts))

    def _label(self, summand: Summand, bound: Bound) -> Cell:
        actions = summand.actions
        free = free_in([argument for action in actions for argument in action.arguments])
        key = actions, bound & free
        if key not in self._cells:
            variables = in_order(free)
            recipe = partial(self.labels.compile, actions, variables)
            reads = self._reads(variables, bound)
            self._cells[key] = Cell.computed(reads, recipe, self.labels.register)
        return self._cells[key]

    def _choices(
        self, summand: Summand, pending: list[Term], bound: Bound
    ) -> tuple[Cell, list[Level]]:
        """The guard, then the table, each variable with few values, and the solver for the rest.

        Each conjunct is checked as soon as all its variables have values.
        """
        table = summand.table
        if not bound and table is None:
            return self._guard(pending, bound), []
        shown = free_in(summand.terms()[1:])
        used = (free_in(pending) | shown).difference(table.variables if table else ())
        variables = [v for v in dict.fromkeys(summand.variables) if v in used]
        tried, solved = sums.divide(self.evaluator, variables, pending)
        pending, hard = _ready(pending, solved)
        for term in hard:
            pending += conjuncts(sums.consequence(self.evaluator, term, solved))
        first, pending = _ready(pending, bound)
        levels, unset = [], list(tried)
        if table:
            ready, pending = _ready(pending, unset)
            levels.append(self._table(table, ready, bound))
        for variable, values in tried.items():
            unset.remove(variable)
            ready, pending = _ready(pending, unset)
            levels.append(self._enumeration(variable, values, ready, bound))
        if solved:
            levels.append(self._solver(solved, conjunction(hard), shown, bound))
        return self._guard(first, bound), levels

    def _filter(self, variables: tuple[Variable, ...], terms: list[Term], bound: Bound) -> Level:
        reads = self._reads(in_order(free_in(terms).difference(variables)), bound)
        own = self._reads(variables, bound)
        return Level(own, reads, self._guard(terms, bound), None)

    def _enumeration(
        self, variable: Variable, values: Sequence[Value], terms: list[Term], bound: Bound
    ) -> Level:
        key = variable, tuple(values), tuple(terms), bound & free_in(terms)
        if key not in self._levels:
            level = self._filter((variable,), terms, bound)
            for value in values:
                level.add_row((value,))
            self._levels[key] = level
        return self._levels[key]

    def _table(self, table: Table, terms: list[Term], bound: Bound) -> Level:
        """A level whose rows start with the table's, so that one that grows keeps its cache."""
        key = table.variables, tuple(terms), bound & free_in(terms), table.rows[:1]
        known, rows = self._tables.setdefault(key, []), list(table.rows)
        for entry in reversed(known):
            if entry.rows[: len(rows)] == rows[: len(entry.rows)]:
                break
        else:
            known.append(entry := _TableLevel(self._filter(table.variables, terms, bound)))
        for row in rows[len(entry.rows) :]:
            self._meter.charge(500 + 300 * len(row))
            entry.level.add_row([self.evaluator.value(term) for term in row])
            entry.rows.append(row)
        return entry.level

    def _solver(
        self, variables: tuple[Variable, ...], condition: Term, shown: Bound, bound: Bound
    ) -> Level:
        needed = {variable: variable in shown for variable in variables}
        key = tuple(needed.items()), condition, bound & condition.free
        if key not in self._levels:
            others = in_order(condition.free.difference(variables))
            solve = partial(sums.solve, self.evaluator, condition, others, needed)
            own, reads = self._reads(variables, bound), self._reads(others, bound)
            self._levels[key] = Level(own, reads, None, solve)
        return self._levels[key]


def bound_in(summand: Summand) -> Bound:
    return frozenset((*summand.variables, *(summand.table.variables if summand.table else ())))


def _ready(terms: list[Term], unset: Collection[Variable]) -> tuple[list[Term], list[Term]]:
    """The terms that mention none of the unset variables, and the others."""
    ready = [term for term in terms if term.free.isdisjoint(unset)]
    return ready, [term for term in terms if not term.free.isdisjoint(unset)]
