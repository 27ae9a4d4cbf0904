"""The condition of `lps.membership`: that some values together are one of the listed rows."""

from __future__ import annotations

from functools import partial

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.values import IRREGULAR, OPEN, Operator, flags_of
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.membership import AMONG, among
from mcrl2_cleave.lps.operators import elements_of
from mcrl2_cleave.lps.sorts import BOOL, ContainerSort
from mcrl2_cleave.lps.terms import Term


def membership(evaluator: Interpreter, columns: tuple[Term, ...]) -> Code:
    listed = (map(evaluator.value, elements_of(column)) for column in columns)
    rows = frozenset(zip(*listed, strict=True))
    evaluator.meter.charge(500 * len(rows) * len(columns))
    sorts = [evaluator.signature.normalise(column.sort) for column in columns]
    domain = tuple(sort.element for sort in sorts if isinstance(sort, ContainerSort))
    pending = Operator(AMONG, domain, BOOL, partial(among, columns=columns), IRREGULAR)

    def contains(*values: Value) -> Value:
        # The solver asks with unknowns, whose values may yet turn out to be listed.
        if values in rows:
            return True
        return any(flags_of(value) & OPEN for value in values) and pending(*values)

    return contains
