"""Spelling a sum over listed values in plain mCRL2.

lps2lts counts through Nat in unary and cannot enumerate most other infinite sorts at all, so the
rows become the constants of a new sort, with one mapping per column.
"""

from __future__ import annotations

from mcrl2_cleave.lps.membership import MembershipExpander
from mcrl2_cleave.lps.names import FreshNames, all_names
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import Alternative, BasicSort, FunctionSort, Sort, StructuredSort
from mcrl2_cleave.lps.specification import DataSpecification, Equation, LinearProcess, Summand
from mcrl2_cleave.lps.terms import Apply, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import substitute

# The rewriter tries a mapping's equations one by one, so a long table is cut into summands.
_ROWS_PER_SUMMAND = 32


def expand_tables(process: LinearProcess) -> LinearProcess:
    """An equivalent process in plain mCRL2: without tables, and without `lps.membership`."""
    expander = TableExpander(process.data, all_names(process))
    summands = tuple(plain for summand in process.summands for plain in expander.expand(summand))
    return process._replace(data=expander.data(), summands=summands)


class TableExpander:
    """Expands summands and gathers their declarations; equal columns share one mapping."""

    def __init__(
        self, data: DataSpecification, names: FreshNames, *, by_equality: bool = False
    ) -> None:
        self._data = data
        self._names = names
        self._membership = MembershipExpander(signature_of(data), names, by_equality=by_equality)
        self._sorts: dict[int, tuple[BasicSort, StructuredSort]] = {}
        self._row_variables: dict[int, list[Variable]] = {}
        self._aliases: list[tuple[BasicSort, Sort]] = []
        self._columns: dict[tuple[Sort, tuple[Term, ...]], Symbol] = {}
        self._equations: list[Equation] = []

    def expand(self, summand: Summand) -> list[Summand]:
        summand = summand._replace(condition=self._membership.expand(summand.condition))
        if summand.table is None:
            return [summand]
        variables, rows = summand.table
        plain = summand._replace(table=None)
        return [
            self._sum_over(plain, variables, rows[start : start + _ROWS_PER_SUMMAND])
            for start in range(0, len(rows), _ROWS_PER_SUMMAND)
        ]

    def data(self) -> DataSpecification:
        """The data specification with the declarations that the summands so far need."""
        return self._data._replace(
            aliases=(*self._data.aliases, *self._aliases),
            mappings=(
                *self._data.mappings,
                *self._columns.values(),
                *self._membership.mappings,
            ),
            equations=(*self._data.equations, *self._equations, *self._membership.equations),
        )

    def _sum_over(
        self, summand: Summand, variables: tuple[Variable, ...], rows: tuple[tuple[Term, ...], ...]
    ) -> Summand:
        values: dict[Variable, Term] = dict(zip(variables, rows[0], strict=True))
        if len(rows) > 1:
            row = self._row_variable(len(rows), summand.variables)
            summand = summand._replace(variables=(row, *summand.variables))
            for variable, column in zip(variables, zip(*rows, strict=True), strict=True):
                if len(set(column)) > 1:
                    values[variable] = Apply(self._mapping(variable.sort, column), (row,))
        return summand.map_terms(lambda term: substitute(term, values))

    def _row_variable(self, size: int, taken: tuple[Variable, ...]) -> Variable:
        """Each table of a summand needs its own, or they would only take their rows in step."""
        known = self._row_variables.setdefault(size, [])
        if all(variable in taken for variable in known):
            known.append(Variable(self._names.fresh("row"), self._row_sort(size)[0]))
        return next(variable for variable in known if variable not in taken)

    def _row_sort(self, size: int) -> tuple[BasicSort, StructuredSort]:
        if size not in self._sorts:
            fresh = self._names.fresh
            constants = tuple(Alternative(fresh(f"row{i + 1}of{size}")) for i in range(size))
            name, rows = BasicSort(fresh(f"Rows{size}")), StructuredSort(constants)
            self._aliases.append((name, rows))
            self._sorts[size] = name, rows
        return self._sorts[size]

    def _mapping(self, sort: Sort, column: tuple[Term, ...]) -> Symbol:
        if (sort, column) not in self._columns:
            name, rows = self._row_sort(len(column))
            mapping = Symbol(self._names.fresh("column"), FunctionSort((name,), sort))
            self._columns[sort, column] = mapping
            for constant, value in zip(rows.alternatives, column, strict=True):
                left = Apply(mapping, (Symbol(constant.name, name),))
                self._equations.append(Equation((), TRUE, left, value))
        return self._columns[sort, column]
